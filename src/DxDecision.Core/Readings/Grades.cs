using System.Text.RegularExpressions;
using DxDecision.Core.Facts;

namespace DxDecision.Core.Readings;

/// <summary>
/// Reads graded results, as of a dipstick or a smear. Every grade is a positive, and they are ordered.
/// </summary>
public static partial class Grades
{
    public const decimal Trace = 0.5m;
    private const int MaxLength = 40;

    private static readonly Dictionary<Code, decimal> Coded = new()
    {
        [new(Code.Snomed, "260405006")] = Trace,
        [new(Code.Snomed, "260347006")] = 1,
        [new(Code.Snomed, "260348001")] = 2,
        [new(Code.Snomed, "260349009")] = 3,
        [new(Code.Snomed, "260350009")] = 4,
    };

    /// <summary>
    /// 0.5 for a trace, and 1 to 4 for <c>+</c> to <c>++++</c> or <c>1+</c> to <c>4+</c>; otherwise null.
    /// </summary>
    public static decimal? Of(string text)
    {
        if (text.Length > MaxLength || Shape().Match(text.Trim()) is not { Success: true } match)
        {
            return null;
        }

        if (match.Groups["digit"] is { Success: true } digit)
        {
            return digit.Value[0] - '0';
        }

        return match.Groups["plus"] is { Success: true } plus ? plus.Captures.Count : Trace;
    }

    /// <summary>The grade that its codes and words state; null when they state none, or several.</summary>
    public static decimal? Of(Concept? concept)
    {
        if (concept is null)
        {
            return null;
        }

        var byCode = concept.Codes.Where(Coded.ContainsKey).Select(code => Coded[code]);
        var byWords = concept.Words.Select(Of).OfType<decimal>();
        return byCode.Union(byWords).ToList() is [var only] ? only : null;
    }

    // The word "positive" may stand before or after the grade, as in "Positive (2+)".
    [GeneratedRegex(
        """
            ^(pos(itive)?[\s,:]*)?
            (?<open>\()?
            ((?<digit>[1-4])\s?\+|((?<plus>\+)\s?){1,4}|traces?|tr|±|\+/?-)
            (?(open)\))
            ([\s,]+pos(itive)?)?$
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Shape();
}
