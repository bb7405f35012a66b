using System.CommandLine;
using System.Globalization;
using DxDecision.Core;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Pathways;
using DxDecision.Service.Common;
using DxDecision.Service.Pathways;

namespace DxDecision.Service.Cli;

internal static class BacktestCommand
{
    public static Command Create()
    {
        var file = new Argument<string>("FILE") { Description = "The draft pathway" };
        var sweep = new Option<string>("--thresholds")
        {
            Description = "The thresholds at which to compare net benefit",
            DefaultValueFactory = _ => string.Join(',', Backtests.UsualThresholds),
        };
        var json = SharedOptions.Json();
        var command = new Command("backtest", "Show what a draft pathway would do to the stored history")
        {
            file,
            sweep,
            json,
        }.WithStore();
        command.SetAction(
            async (parsed, cancel) =>
            {
                var draft = PathwayFolder.Load(parsed.GetRequiredValue(file)) is [Pathway only]
                    ? only
                    : throw new UsageException(
                        "Name one pathway file. A list of assays makes no decisions to backtest."
                    );
                var thresholds = Core.Accuracy.DecisionCurve.ParseThresholds(parsed.GetRequiredValue(sweep))
                    ?? throw new UsageException($"--thresholds {Core.Accuracy.DecisionCurve.ThresholdsRule}");
                await using var database = await parsed.ExistingStoreAsync(cancel);
                var report = await Backtests.RunAsync(database, draft, thresholds, _ => Task.CompletedTask, cancel);
                if (parsed.GetValue(json))
                {
                    parsed.WriteJson(report);
                }
                else
                {
                    await parsed.Out().WriteLineAsync(Describe(report));
                }
            }
        );
        return command;
    }

    private static string Describe(BacktestReport report)
    {
        string[] Row(string label, Func<BacktestSide, object> figure) =>
            [label, report.Active is null ? "-" : $"{figure(report.Active)}", $"{figure(report.Draft)}"];
        static string Benefit(double? value) => value?.ToString("0.0000", CultureInfo.InvariantCulture) ?? "-";

        List<string> parts =
        [
            $"Backtest of {report.Pathway}; nothing was changed.",
            TextTable.Of([
                ["", "active", "draft"],
                Row("Version", side => side.Version),
                Row("Episodes", side => side.Episodes),
                Row("  rule-out", side => side.RuleOut),
                Row("  test", side => side.Test),
                Row("  treat", side => side.Treat),
                Row("Verified diseased", side => side.Diseased),
                Row("  missed (ruled out)", side => side.Missed),
                Row("Verified disease-free", side => side.DiseaseFree),
                Row("  at treat", side => side.Overtreated),
            ]),
            $"Decisions changed: {report.Changes.Sum(change => change.Episodes)}"
                + string.Concat(
                    report.Changes.Select(change =>
                        $"\n  {change.From?.Name() ?? "no episode"} -> {change.To?.Name() ?? "no episode"}: "
                        + $"{change.Episodes}"
                    )
                ),
            report.Draft.Curve.Count == 0
                ? "No episode is verified, so there is no net benefit to show."
                : "Net benefit of acting at or above each threshold, per patient:\n"
                    + TextTable.Of([
                        ["threshold", "active", "draft", "treat all"],
                        .. report.Draft.Curve.Select(
                            (point, i) =>
                                new[]
                                {
                                    $"{point.Threshold}",
                                    Benefit(report.Active?.Curve.ElementAtOrDefault(i)?.NetBenefit),
                                    Benefit(point.NetBenefit),
                                    Benefit(point.TreatAll),
                                }
                        ),
                    ]),
            string.Join('\n', report.Warnings.Select(warning => $"Warning: {warning.Detail}")),
        ];
        return string.Join("\n\n", parts).TrimEnd();
    }
}
