using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Pathways;
using DxDecision.Service.Quality;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Incidents;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Incidents;

internal enum AlarmAction
{
    Acknowledge,
    Clear,
    AcceptBaseline,
}

/// <param name="By">Who; a signed-in caller's own name stands instead.</param>
/// <param name="Baseline">For accepting a sensitivity or specificity: the figure, if not the observed one.</param>
/// <param name="FalseAlarm">For clearing: there was no fault, so the warnings go.</param>
/// <param name="LeavePatientsOpen">If this ends the incident's last alarm, close it although its recall is not settled.</param>
internal sealed record Decided(
    string? By,
    string? Reason,
    double? Baseline,
    bool FalseAlarm = false,
    bool LeavePatientsOpen = false
);

/// <summary>Turns what is asked of an alarm or a baseline into acts on incidents, and looks back on results.</summary>
internal sealed class AlarmService(
    Alarms alarms,
    IncidentBook book,
    IncidentDesk desk,
    Measurements measurements,
    Lookback lookback,
    QualityReports reports,
    PathwayCatalog catalog,
    Auditor auditor
)
{
    public async Task<Alarm> RequireAsync(string id, CancellationToken cancel) =>
        await alarms.FindAsync(Query.PathId(id), cancel) ?? throw ApiException.NotFound("such alarm");

    public async Task<Incident> IncidentOfAsync(string alarm, CancellationToken cancel) =>
        await book.OfAlarmAsync((await RequireAsync(alarm, cancel)).Id, cancel)
        ?? throw new OutageException("The alarm has not been given its incident yet. Try again in a moment.");

    public async Task<Alarm> ActAsync(string id, AlarmAction action, Decided decided, HttpContext context)
    {
        var cancel = context.RequestAborted;
        var signature = context.Sign(decided.By, decided.Reason);
        var alarm = await RequireAsync(id, cancel);
        if (action == AlarmAction.AcceptBaseline && alarm.IsOpen)
        {
            var observed = new Doubt(alarm.Lot, alarm.Device, alarm.Site, alarm.Since, alarm.Until).AsFilter(
                alarm.Pathway
            );
            await AcceptAsync(
                observed,
                alarm.Test,
                alarm.Signal,
                other => other.Scope == alarm.Scope,
                decided,
                context
            );
            return await RequireAsync(id, cancel);
        }

        var incident = await IncidentOfAsync(id, cancel);
        var closure = decided.FalseAlarm ? Closure.FalseAlarm : Closure.Fault;
        var acting =
            action == AlarmAction.Acknowledge
                ? desk.ActAsync(incident.Id, signature, (own, act) => own.WithAlarmAcknowledged(alarm.Id, act), cancel)
                : desk.EndAsync(
                    incident.Id,
                    signature,
                    decided.LeavePatientsOpen,
                    (own, act) => own.WithAlarmEnded(alarm.Id, closure, act),
                    cancel
                );
        return (await Guards.GuardedAsync(acting)).Evidence.First(own => own.Id == alarm.Id);
    }

    /// <summary>Gives the accepted figure; null for a signal that now learns its baseline anew.</summary>
    /// <param name="observed">
    /// The results whose corrected figure is accepted, unless one is given. It ends the alarms on their lot, or else on
    /// the lot in use, since another lot's level is not the one that is accepted.
    /// </param>
    public async Task<double?> AcceptAsync(
        QualityFilter observed,
        string test,
        DriftSignal signal,
        Decided decided,
        HttpContext context
    )
    {
        var assay = await catalog.RequireAssayAsync(new(observed.Pathway, test), context.RequestAborted);
        var latest = await measurements.LatestAsync(
            assay,
            new(observed.Pathway, Device: observed.Device),
            1,
            context.RequestAborted
        );
        var lot = observed.Lot ?? latest.FirstOrDefault()?.Lot;
        return await AcceptAsync(
            observed,
            test,
            signal,
            alarm => alarm.Scope.Meets(new(lot, observed.Device)),
            decided,
            context
        );
    }

    /// <summary>The results on an incident's recall list.</summary>
    /// <param name="shown">The rows that the caller will see, if not all.</param>
    public async Task<IReadOnlyList<LookbackRow>> LookbackAsync(
        Incident incident,
        CancellationToken cancel,
        Range? shown = null
    )
    {
        var assay = incident.AssayIn((await catalog.CurrentAsync(cancel)).Set)
            ?? await catalog.RequireAssayAsync(incident.Assay, cancel);
        return await ReadAsync(
            assay,
            assay.Listings,
            [.. incident.Recalled.Select(doubt => doubt.AsFilter(incident.Pathway))],
            shown,
            cancel
        );
    }

    /// <summary>The results that a person has picked, in one file's episodes.</summary>
    public async Task<IReadOnlyList<LookbackRow>> LookbackAsync(
        QualityFilter filter,
        string test,
        CancellationToken cancel,
        Range? shown = null
    )
    {
        var name = new AssayName(filter.Pathway, test);
        var assay = await catalog.RequireAssayAsync(name, cancel);
        var rows = await ReadAsync(
            assay,
            [.. assay.Listings.Where(listing => listing.Name == name)],
            [filter],
            shown,
            cancel
        );

        // For a misspelt lot, an empty list would read as "nobody was touched".
        var isUnknown =
            rows.Count == 0
            && filter is not { Lot: null, Device: null }
            && !await lookback.KnowsAsync(assay, filter, cancel);
        return isUnknown
            ? throw new ApiException(
                StatusCodes.Status404NotFound,
                "This assay has never had a result from that lot or device. Its accuracy with `by=lot` or `by=device` lists the names."
            )
            : rows;
    }

    private async Task<List<LookbackRow>> ReadAsync(
        WatchedAssay assay,
        IReadOnlyList<AssayListing> listings,
        List<QualityFilter> filters,
        Range? shown,
        CancellationToken cancel
    )
    {
        var rows = await lookback.ReadAsync(assay, listings, filters, cancel)
            ?? throw new ApiException(
                StatusCodes.Status422UnprocessableEntity,
                $"Over {DoubtedResults.MaxRows:N0} results match. Ask the assay's look-back for a shorter period."
            );
        auditor.Concerns(rows.Take(shown ?? ..).Select(row => row.Patient));
        return rows;
    }

    private async Task<double?> AcceptAsync(
        QualityFilter observed,
        string test,
        DriftSignal signal,
        Func<Alarm, bool> isFor,
        Decided decided,
        HttpContext context
    )
    {
        var signature = context.Sign(decided.By, decided.Reason);
        var cancel = context.RequestAborted;
        var name = new AssayName(observed.Pathway, test);
        await catalog.RequireAssayAsync(name, cancel);
        var baseline = signal.NeedsOutcomes()
            ? await FigureAsync(observed, test, signal, decided.Baseline, cancel)
            : (double?)null;
        var whyNot = signal switch
        {
            DriftSignal.Volume => "A silence has no baseline to accept. Clear its alarm instead.",
            DriftSignal.Control => "Controls have targets, and no baseline. Set those on the assay's page of controls.",
            DriftSignal.LotStep => "Close its incident, or name the faulty lot there.",
            _ when baseline is null && decided.Baseline is not null =>
                $"The {signal.Name()} chart learns its baseline; give none.",
            _ => null,
        };
        if (whyNot is not null)
        {
            throw new ApiException(StatusCodes.Status422UnprocessableEntity, whyNot);
        }

        await desk.AcceptBaselineAsync(name, signal, baseline, isFor, signature, decided.LeavePatientsOpen, cancel);
        return baseline;
    }

    // An alarm's results are recent, so the young ones are taken too. Only a firm figure is accepted unasked.
    private async Task<double> FigureAsync(
        QualityFilter observed,
        string test,
        DriftSignal signal,
        double? given,
        CancellationToken cancel
    )
    {
        var readings = (
            await reports.AccuracyAsync(observed with { IncludesMaturing = true }, test, null, new(), cancel)
        ).Readings;
        var measure = signal == DriftSignal.Sensitivity ? readings.Sensitivity : readings.Specificity;
        return (given ?? measure.Supported.Value) is > 0 and < 1 and var figure
            ? figure
            : throw new ApiException(
                StatusCodes.Status422UnprocessableEntity,
                "Give a `baseline` above 0 and below 1: the verified results do not give a firm one."
            );
    }
}
