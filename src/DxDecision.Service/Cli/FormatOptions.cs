using System.CommandLine;
using DxDecision.Tables;

namespace DxDecision.Service.Cli;

/// <summary>The options of <c>evaluate</c> and <c>import</c> that say how a table is written.</summary>
internal sealed class FormatOptions
{
    private readonly Option<DecimalMark?> mark = new("--decimal")
    {
        Description = "The decimal mark of the results, where the file does not show it",
    };
    private readonly Option<string[]> missing = new("--missing")
    {
        HelpName = "A,B",
        Description = "The values that stand for a missing result, such as -999",
    };
    private readonly Option<string> encoding = SharedOptions.Text(
        "--encoding",
        "NAME",
        "The code page of a table that is not Unicode or Western European, such as windows-1251"
    );
    private readonly Option<string> sheet = SharedOptions.Sheet();

    public IEnumerable<Option> All => [mark, missing, encoding, sheet];

    public TableFormat Read(ParseResult parsed) =>
        new()
        {
            Sheet = parsed.GetValue(sheet),
            Encoding = TableFormat.EncodingNamed(parsed.GetValue(encoding)),
            Mark = parsed.GetValue(mark),
            Missing = new(parsed.GetValue(missing) ?? []),
        };
}
