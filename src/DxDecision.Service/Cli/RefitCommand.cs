using System.CommandLine;
using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Learning;
using DxDecision.Service.Common;
using DxDecision.Service.Views;
using DxDecision.Storage.Assessments;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Cli;

internal static class RefitCommand
{
    public static Command Create()
    {
        var id = new Argument<string>("PATHWAY") { Description = "The id of an active pathway" };
        var file = SharedOptions.Text("--out", "FILE", "Where to write the draft, if there is one");
        var json = SharedOptions.Json();
        var command = new Command(
            "refit",
            "Set a pathway against local outcomes, and draft a better one; it activates nothing"
        )
        {
            id,
            file,
            json,
        }.WithStore();
        command.SetAction(
            async (parsed, cancel) =>
            {
                var target = parsed.GetValue(file);
                if (
                    target is not null
                    && (Directory.Exists(target) || !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(target))))
                )
                {
                    throw new UsageException($"--out must name a file in a folder that exists, not {target}.");
                }

                await using var database = await parsed.ExistingStoreAsync(cancel);
                var active = (await new PathwayCatalog(database).CurrentAsync(cancel)).Set;
                var pathway = active.Find(parsed.GetRequiredValue(id))
                    ?? throw new UsageException(
                        $"No pathway {Problem.Quote(parsed.GetValue(id))} is active. These are: {string.Join(", ", active.All.Select(own => own.Id))}."
                    );
                var report = await Refits.RunAsync(database, pathway, _ => Task.CompletedTask, cancel);
                if (report.Draft is { } draft && target is not null)
                {
                    await File.WriteAllTextAsync(target, draft.Text, cancel);
                }

                if (parsed.GetValue(json))
                {
                    parsed.WriteJson(report);
                    return;
                }

                await parsed.Out().WriteLineAsync(string.Join("\n\n", Describe(report, target)));
            }
        );
        return command;
    }

    private static IEnumerable<string> Describe(RefitReport report, string? target)
    {
        yield return report.Summary;
        if (report.Published is { } published)
        {
            static string[] Row(FigureCheck figure, bool isShare)
            {
                string Written(double value) => isShare ? Show.Percent(value) : Show.Number(value);
                return
                [
                    figure.Title,
                    $"{figure.Episodes}",
                    Written(figure.Published),
                    Show.Interval(figure.Seen, isShare),
                    figure.Draft is { } changed ? Written(changed) : "",
                ];
            }

            var others = report.Ratios.Prepend(report.Overlap).OfType<FigureCheck>();
            yield return TextTable.Of([
                ["Figure", "Episodes", "Published", "Seen here", "Draft"],
                .. report.Priors.Select(prior => Row(prior, true)),
                .. others.Select(figure => Row(figure, false)),
            ]);
            yield return $"A calibration slope of 1 is right, and less is too sure. As published: {Show.Interval(published.Slope, isShare: false)}";
        }

        foreach (var rule in report.Rules)
        {
            yield return $"The rule \"{rule.Title}\" decided {rule.Episodes} episodes. Proved wrong: {Show.Interval(rule.Wrong).TrimEnd('.')}.";
        }

        foreach (var example in report.Draft?.Examples ?? [])
        {
            yield return $"The example \"{example.Title}\" gave {example.Was}, and now expects {example.Now}. Accept that before you activate.";
        }

        yield return (report.Draft, target) switch
        {
            (null, _) => "Nothing was written.",
            (_, null) => "Name a file with --out to have the draft written.",
            _ => $"Wrote {target}. Nothing was activated: read it, and run `dxdecision backtest` on it.",
        };
    }
}
