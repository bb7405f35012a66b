using System.Text;
using DxDecision.Core;
using DxDecision.Core.Facts;

namespace DxDecision.Tables;

/// <summary>What a person has said about how a table is written. What is null is taken from the file.</summary>
internal sealed record TableFormat
{
    public string? Sheet { get; init; }

    /// <summary>The line that holds the columns' names, from 1.</summary>
    public int? HeaderLine { get; init; }

    /// <summary>For text that is not Unicode.</summary>
    public Encoding? Encoding { get; init; }

    /// <summary>A .NET date format.</summary>
    public string? DateFormat { get; init; }

    public DecimalMark? Mark { get; init; }

    /// <summary>Values that stand for "no result", such as -999.</summary>
    public NamedValues Missing { get; init; } = NamedValues.None;

    public static Encoding? EncodingNamed(string? name) =>
        name is null
            ? null
            : TextDecoder.Named(name)
                ?? throw new UsageException(
                    $"There is no encoding {Problem.Quote(name)}. Give --encoding a name such as windows-1251."
                );
}
