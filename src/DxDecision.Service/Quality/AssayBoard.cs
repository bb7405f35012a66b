using DxDecision.Core.Accuracy;
using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Service.Common;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Quality;

/// <summary>One assay's accuracy beside its claims and its open alarms.</summary>
public sealed record AssayAccuracy(
    Pathway Pathway,
    TestDefinition Test,
    AccuracyReport Report,
    AssayStatus Status,
    IReadOnlyList<Alarm> OpenAlarms
)
{
    public long Results => Report.Counts.All;

    public bool IsBelowClaim =>
        Report.Verdict is { Sensitivity: ClaimVerdict.BelowClaim } or { Specificity: ClaimVerdict.BelowClaim };
}

/// <summary>Whether one assay is watched, with the open alarms under all its names.</summary>
public sealed record AssayWatch(WatchedAssay Assay, AssayStatus Status, IReadOnlyList<Alarm> OpenAlarms);

/// <summary>Where the assays stand, for the console and the metrics.</summary>
internal sealed class AssayBoard(
    PathwayCatalog catalog,
    QualityReports reports,
    Alarms alarms,
    Measurements measurements
)
{
    private const int MaxAlarms = 1_000;

    /// <summary>Refuses a site that was never seen: its pages would read as "nothing wrong".</summary>
    public async Task<string?> RequireSiteAsync(string? site, CancellationToken cancel) =>
        site is null || await measurements.KnowsSiteAsync(site, cancel)
            ? site
            : throw new ApiException(
                StatusCodes.Status404NotFound,
                $"No result has ever had the site {Core.Facts.Problem.Quote(site)}."
            )
            {
                Field = "site",
            };

    /// <summary>Every assay, once. Those that need attention first.</summary>
    /// <param name="site">Leaves out the alarms of other sites.</param>
    public async Task<List<AssayWatch>> WatchesAsync(CancellationToken cancel, string? site = null)
    {
        var assays = (await catalog.CurrentAsync(cancel)).Set.Assays;
        var statuses = await measurements.StatusesAsync(assays, cancel);
        var open = await alarms.ListAsync(open: true, null, MaxAlarms, cancel);
        var watches = assays.Select(assay => new AssayWatch(
            assay,
            statuses[assay],
            [
                .. open.Where(alarm =>
                    assay.IsListedAs(new(alarm.Pathway, alarm.Test)) && alarm.Scope.Meets(new() { Site = site })
                ),
            ]
        ));
        return [.. watches.OrderBy(watch => (watch.OpenAlarms.Count == 0, watch.Status.Results == 0))];
    }

    /// <summary>Every test of every pathway. Those that need attention first.</summary>
    public async Task<List<AssayAccuracy>> AllAsync(
        PeriodEnd from,
        PeriodEnd to,
        CancellationToken cancel,
        string? site = null
    )
    {
        var watches = await WatchesAsync(cancel, site);
        List<AssayAccuracy> all = [];
        foreach (var pathway in (await catalog.CurrentAsync(cancel)).Set.All)
        {
            foreach (var test in pathway.Tests)
            {
                all.Add(await OneAsync(new(pathway.Id, from, to, Site: site), test.Id, null, watches, cancel));
            }
        }

        return [.. all.OrderBy(assay => (assay.OpenAlarms.Count == 0, !assay.IsBelowClaim, assay.Results == 0))];
    }

    public async Task<AssayAccuracy> OneAsync(
        QualityFilter filter,
        string test,
        StratifyBy? by,
        CancellationToken cancel
    ) => await OneAsync(filter, test, by, await WatchesAsync(cancel), cancel);

    private async Task<AssayAccuracy> OneAsync(
        QualityFilter filter,
        string test,
        StratifyBy? by,
        List<AssayWatch> watches,
        CancellationToken cancel
    )
    {
        var assay = await reports.AssayAsync(filter.Pathway, test, cancel);

        // A change is watched through its samples.
        var name = new AssayName(filter.Pathway, assay.Test.Change?.Of.Id ?? test);
        var watch = watches.Find(watch => watch.Assay.IsListedAs(name)) ?? throw ApiException.NotFound("such assay");

        // Sensitivity and specificity belong to one pathway. The other signals belong to the assay.
        var own = watch.OpenAlarms.Where(alarm => !alarm.Signal.NeedsOutcomes() || alarm.Concerns(name));
        return new(
            assay.Pathway,
            assay.Test,
            await reports.AccuracyAsync(filter, test, by, new(), cancel),
            watch.Status,
            [.. own]
        );
    }
}
