using System.CommandLine;
using DxDecision.Tables;

namespace DxDecision.Service.Cli;

/// <summary>
/// The options of <c>evaluate</c> and <c>import</c> that say what the values in a column of outcomes mean.
/// </summary>
/// <param name="description">Of <c>--truth</c>.</param>
internal sealed class TruthOptions(string description)
{
    private readonly Option<string> truth = SharedOptions.Text("--truth", "COLUMN=A,B", description);
    private readonly Option<string[]> diseaseFree = new("--disease-free")
    {
        HelpName = "A,B",
        Description = "The outcomes that mean disease-free, besides the usual words for no",
    };
    private readonly Option<string[]> unverified = new("--unverified")
    {
        HelpName = "A,B",
        Description = "The outcomes that mean not known yet, such as pending",
    };

    public IEnumerable<Option> All => [truth, diseaseFree, unverified];

    /// <param name="usual">For when <c>--truth</c> is not given.</param>
    public TruthColumn? Read(ParseResult parsed, TruthColumn? usual = null)
    {
        var column = parsed.GetValue(truth) is { } given ? TruthColumn.Parse(given) : usual;
        return column is null
            ? null
            : column with
            {
                DiseaseFree = new(parsed.GetValue(diseaseFree) ?? []),
                Unverified = new(parsed.GetValue(unverified) ?? []),
            };
    }
}
