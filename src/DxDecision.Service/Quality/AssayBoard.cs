using DxDecision.Core.Accuracy;
using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Quality;

/// <summary>One assay's accuracy beside its claims and its open alarms.</summary>
public sealed record AssayStanding(
    Pathway Pathway,
    TestDefinition Test,
    AccuracyReport Report,
    IReadOnlyList<Alarm> OpenAlarms
)
{
    public long Results => Report.Counts.All;

    public bool IsBelowClaim =>
        Report.Verdict is { Sensitivity: ClaimVerdict.BelowClaim } or { Specificity: ClaimVerdict.BelowClaim };
}

/// <summary>Where the assays stand, for the console and the metrics.</summary>
internal sealed class AssayBoard(PathwayCatalog catalog, QualityReports reports, Alarms alarms)
{
    private const int MaxAlarms = 1_000;

    /// <summary>Those that need attention first.</summary>
    public async Task<List<AssayStanding>> AllAsync(PeriodEnd from, PeriodEnd to, CancellationToken cancel)
    {
        var open = await alarms.ListAsync(open: true, null, MaxAlarms, cancel);
        List<AssayStanding> all = [];
        foreach (
            var (pathway, test) in (await catalog.CurrentAsync(cancel)).Set.All.SelectMany(
                pathway => pathway.Tests,
                (pathway, test) => (pathway.Id, test.Id)
            )
        )
        {
            all.Add(await OneAsync(new(pathway, from, to), test, null, open, cancel));
        }

        return [.. all.OrderBy(assay => (assay.OpenAlarms.Count == 0, !assay.IsBelowClaim, assay.Results == 0))];
    }

    public async Task<AssayStanding> OneAsync(
        QualityFilter filter,
        string test,
        StratifyBy? by,
        CancellationToken cancel
    ) =>
        await OneAsync(filter, test, by, await alarms.ListAsync(open: true, filter.Pathway, MaxAlarms, cancel), cancel);

    private async Task<AssayStanding> OneAsync(
        QualityFilter filter,
        string test,
        StratifyBy? by,
        IReadOnlyList<Alarm> open,
        CancellationToken cancel
    )
    {
        var assay = await reports.AssayAsync(filter.Pathway, test, cancel);
        return new(
            assay.Pathway,
            assay.Test,
            await reports.AccuracyAsync(filter, test, by, new(), cancel),
            [.. open.Where(alarm => alarm.Pathway == filter.Pathway && alarm.Test == test)]
        );
    }
}
