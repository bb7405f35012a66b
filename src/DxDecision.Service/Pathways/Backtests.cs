using DxDecision.Core.Accuracy;
using DxDecision.Core.Pathways;
using DxDecision.Storage;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Pathways;

/// <summary>Runs a draft over the stored patients, for the command line and the console alike.</summary>
internal static class Backtests
{
    public static IReadOnlyList<double> UsualThresholds { get; } =
    [0.01, 0.02, 0.03, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];

    /// <summary>The patients and the active version are those of one moment.</summary>
    public static Task<BacktestReport> RunAsync(
        Database database,
        Pathway draft,
        IReadOnlyList<double> thresholds,
        Func<double, Task> progress,
        CancellationToken cancel
    ) =>
        database.SnapshotAsync(
            async db =>
            {
                var active = await new PathwayCatalog(database).CurrentAsync(db, cancel);
                var backtest = new Backtest(draft, active.Set.Find(draft.Id), database.Now);
                await Census.VisitAsync(db, backtest.Add, progress, cancel);
                return backtest.Report(thresholds);
            },
            cancel
        );
}
