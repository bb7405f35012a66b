using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Service.Common;
using DxDecision.Service.Loads;
using DxDecision.Service.Pathways;
using DxDecision.Tables;

namespace DxDecision.Service.Cli;

/// <summary>What <c>import</c> says at its end. The counts come first, one a line, for scripts to read.</summary>
/// <param name="Report">Null when there was no table.</param>
/// <param name="Check">Null when there was no outcome.</param>
internal sealed record ImportSummary(
    LoadRun Run,
    IReadOnlyList<ChosenTable> Tables,
    LoadReport? Report,
    OutcomeCheck? Check
)
{
    private const int MaxCodesShown = 10;

    /// <summary>The store's folder, if the command named one.</summary>
    public string? Data { get; init; }

    /// <summary>Gives the exit code.</summary>
    public int Write(TextWriter output, TextWriter error)
    {
        foreach (var cause in Run.Failures.Concat(Check?.Causes ?? []))
        {
            error.WriteLine(cause);
        }

        var counts = Run.Account.Counts.Select(count => $"{count.Value, 12:N0}  {count.Key}");
        foreach (var line in counts.DefaultIfEmpty("Nothing to import.").Concat(Remarks()))
        {
            output.WriteLine(line);
        }

        return Run.FailureCount == 0 ? 0 : 1;
    }

    private static string Columns(TableChoices choices) =>
        string.Join(
            ", ",
            from field in choices.Fields
            where field.Group == FieldGroup.Column && choices[field.Name] is not null
            select $"{field.Name} = {Problem.Quote(choices.Column(field.Name).Name)}"
        );

    private IEnumerable<string> Remarks()
    {
        if (Check is { Total: > 0 })
        {
            yield return $"Outcomes: {Check.Verifying:N0} of {Check.Total:N0} {(Run.IsPreview ? "would verify" : "verified")} an episode.";
        }

        foreach (
            var remark in Tables
                .Select(table => $"Columns: {Columns(table.Choices)}.")
                .Distinct()
                .Concat(Report?.Warnings ?? [])
        )
        {
            yield return remark;
        }

        if (Run.Account.NewAssays > 0)
        {
            var list = Run.Pathways.Files.Last(file =>
                file.Id.StartsWith(AssayDraft.UsualId, StringComparison.Ordinal)
            );
            yield return $"Activated: {list.Id} {list.Version}; assays: {Run.Account.NewAssays}. `dxdecision serve` shows their charts.";
        }

        if (Report?.Tests.Where(test => test.Unused > 0).ToList() is [_, ..] unused)
        {
            yield return AdviceOn(unused);
        }

        foreach (var line in Run.IsPreview ? Preview(Report!) : Receipt())
        {
            yield return line;
        }
    }

    private static IEnumerable<string> Preview(LoadReport report) =>
        [
            report.Headline,
            .. report.Details,
            .. report.Tables.Select(table =>
                $"\n{table.Title}\n{TextTable.Of(table.Rows.Prepend(table.Headings).Select(row => row.ToArray()))}"
            ),
            "Nothing was stored.",
        ];

    private IEnumerable<string> Receipt()
    {
        var load = Data is null ? Run.Order.Id : $"--data \"{Data}\" {Run.Order.Id}";
        if (Run.Account.Unused > 0)
        {
            var rows = Wording.Count(Run.Account.Unused, "row");
            yield return $"To list the {rows} that it did not use: dxdecision loads rows {load}";
        }

        yield return $"To undo this load: dxdecision loads undo {load}";
    }

    private string AdviceOn(List<LoadedTest> unused)
    {
        var shown = string.Join(
            ", ",
            unused.Take(MaxCodesShown).Select(test => Problem.Quote(test.Code.TrimStart('|')))
        );
        var more = unused.Count > MaxCodesShown ? $" and {unused.Count - MaxCodesShown:N0} more" : "";
        var days = Run.Settings.Retention.UnusedDays;
        return $"""
            No pathway or assay uses these codes: {shown}{more}.
            To watch them all, import again with --watch. To choose, run these {(
                days > 0 ? $"within {Wording.Count(days, "day")}" : "and then import again"
            )}:
              dxdecision assays suggest --out assays.yaml
              dxdecision pathways activate assays.yaml
            """;
    }
}
