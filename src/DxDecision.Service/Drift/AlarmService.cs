using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Pathways;
using DxDecision.Service.Quality;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Drift;

internal enum AlarmAction
{
    Acknowledge,
    Clear,
    AcceptBaseline,
}

/// <param name="By">Who; a signed-in caller's own name stands instead.</param>
/// <param name="Baseline">For accepting a sensitivity or specificity: the figure, if not the observed one.</param>
/// <param name="FalseAlarm">For clearing: there was no fault, so the warnings go.</param>
internal sealed record Decided(string? By, string? Reason, double? Baseline, bool FalseAlarm = false);

/// <summary>Which results to look back on.</summary>
/// <param name="InEveryFile">Also where other files list the same assay.</param>
public sealed record LookbackOrder(QualityFilter Filter, string Test, bool InEveryFile = false)
{
    /// <summary>A person named the lot or device, and may have misspelt it.</summary>
    public bool IsTyped { get; private init; } = true;

    public static LookbackOrder Of(Alarm alarm) =>
        new(Lookback.FilterOf(alarm), alarm.Test, InEveryFile: !alarm.Signal.NeedsOutcomes()) { IsTyped = false };
}

/// <summary>What people do with alarms, for the API and the console alike.</summary>
internal sealed class AlarmService(
    Alarms alarms,
    Lookback lookback,
    QualityReports reports,
    PathwayCatalog catalog,
    Auditor auditor
)
{
    public async Task<Alarm> RequireAsync(string id, CancellationToken cancel) =>
        await alarms.FindAsync(Query.PathId(id), cancel) ?? throw ApiException.NotFound("such alarm");

    public async Task<Alarm> ActAsync(string id, AlarmAction action, Decided decided, HttpContext context)
    {
        var cancel = context.RequestAborted;
        var signed = context.Sign(decided.By, decided.Reason);
        var alarm = await RequireAsync(id, cancel);
        if (action == AlarmAction.AcceptBaseline && alarm.IsOpen)
        {
            await AcceptAsync(Lookback.FilterOf(alarm), alarm.Test, alarm.Signal, decided, context);
            return await RequireAsync(id, cancel);
        }

        return await (
            action == AlarmAction.Acknowledge
                ? alarms.AcknowledgeAsync(id, signed, cancel)
                : alarms.ClearAsync(id, signed, decided.FalseAlarm, cancel)
        )
            ?? throw new ApiException(StatusCodes.Status409Conflict, "The alarm is no longer open.");
    }

    /// <summary>Gives the accepted figure; null for a signal that now learns its baseline anew.</summary>
    /// <param name="observed">The results whose corrected figure is accepted, unless one is given.</param>
    public async Task<double?> AcceptAsync(
        QualityFilter observed,
        string test,
        DriftSignal signal,
        Decided decided,
        HttpContext context
    )
    {
        var signed = context.Sign(decided.By, decided.Reason);

        var cancel = context.RequestAborted;
        await catalog.RequireAssayAsync(new(observed.Pathway, test), cancel);
        var baseline = signal.NeedsOutcomes()
            ? await FigureAsync(observed, test, signal, decided.Baseline, cancel)
            : (double?)null;
        if (signal == DriftSignal.Volume)
        {
            throw new ApiException(
                StatusCodes.Status422UnprocessableEntity,
                "A silence has no baseline to accept. Clear its alarm instead."
            );
        }

        if (baseline is null && decided.Baseline is not null)
        {
            throw new ApiException(
                StatusCodes.Status422UnprocessableEntity,
                $"The {signal.Name()} chart learns its baseline; give none."
            );
        }

        await alarms.AcceptBaselineAsync(observed.Pathway, test, signal, baseline, signed, context.RequestAborted);
        return baseline;
    }

    /// <param name="shown">The rows that the caller will see, if not all.</param>
    public async Task<IReadOnlyList<LookbackRow>> LookbackAsync(
        LookbackOrder order,
        CancellationToken cancel,
        Range? shown = null
    )
    {
        var name = new AssayName(order.Filter.Pathway, order.Test);
        var assay = await catalog.RequireAssayAsync(name, cancel);
        var listings = assay.Listings.Where(listing => order.InEveryFile || listing.Name == name).ToList();
        if (order.Filter.Site is not null && listings.Exists(listing => listing.File is AssayList))
        {
            throw ApiException.BadRequest("A list of assays keeps no site. Narrow by lot, device or period.");
        }

        var rows = await lookback.ReadAsync(assay, listings, order.Filter, cancel)
            ?? throw new ApiException(
                StatusCodes.Status422UnprocessableEntity,
                $"Over {Lookback.MaxRows:N0} results match. Ask the assay's look-back for a shorter period."
            );
        // For a misspelt lot, an empty list would read as "nobody was touched".
        var namesEquipment = order.IsTyped && order.Filter is not { Lot: null, Device: null };
        if (rows.Count == 0 && namesEquipment && !await lookback.KnowsAsync(assay, order.Filter, cancel))
        {
            throw new ApiException(
                StatusCodes.Status404NotFound,
                "This assay has never had a result from that lot or device. "
                    + "Its accuracy with `by=lot` or `by=device` lists the names."
            );
        }

        auditor.Concerns(rows.Take(shown ?? ..).Select(row => row.Patient));
        return rows;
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
