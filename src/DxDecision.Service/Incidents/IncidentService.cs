using System.Text.Json;
using DxDecision.Core.Facts;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Pathways;
using DxDecision.Storage;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Incidents;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Incidents;

/// <summary>What people do with incidents, for the API and the console alike.</summary>
internal sealed class IncidentService(
    IncidentBook book,
    IncidentDesk desk,
    Lookback lookback,
    Measurements measurements,
    PathwayCatalog catalog,
    Database database
)
{
    public async Task<Incident> RequireAsync(string id, CancellationToken cancel) =>
        await book.FindAsync(Query.PathId(id), cancel) ?? throw ApiException.NotFound("such incident");

    /// <summary>Null when no active file lists it any more.</summary>
    public async Task<WatchedAssay?> AssayOfAsync(Incident incident, CancellationToken cancel) =>
        incident.AssayIn((await catalog.CurrentAsync(cancel)).Set);

    public async Task<Incident> ActAsync(string id, IncidentAction action, Handled handled, HttpContext context)
    {
        var cancel = context.RequestAborted;
        var signature = context.Sign(handled.By, handled.Reason);
        var incident = await RequireAsync(id, cancel);
        return await Guards.GuardedAsync(
            action switch
            {
                IncidentAction.Acknowledge => desk.ActAsync(incident.Id, signature, IncidentActs.Acknowledged, cancel),
                IncidentAction.Close => desk.CloseAsync(
                    incident.Id,
                    handled.As,
                    signature,
                    handled.LeavePatientsOpen,
                    cancel
                ),
                _ => desk.ActAsync(incident.Id, signature, IncidentActs.Reopened, cancel),
            }
        );
    }

    public async Task<Incident> OpenAsync(NewIncident stated, HttpContext context)
    {
        var cancel = context.RequestAborted;
        var signature = context.Sign(stated.By, stated.Reason);
        if (stated is not { Pathway: { } pathway, Test: { } test })
        {
            throw ApiException.BadField("assay", "Name the assay by its `pathway` and `test`.");
        }

        var assay = await catalog.RequireAssayAsync(new(Query.Text(pathway)!, Query.Text(test)!), cancel);
        var bounds = InOrder(await BoundsAsync(stated, assay, cancel), estimatedStart: null);
        return BoundsWords.Narrows(bounds)
            ? await Guards.GuardedAsync(desk.OpenAsync(assay, bounds, signature, cancel))
            : throw ApiException.BadRequest(
                "Give a `lot`, a `device`, a `site` or `since`. Otherwise it would doubt every result that the assay ever had."
            );
    }

    public async Task<Incident> BoundAsync(string id, StatedFault stated, HttpContext context)
    {
        var cancel = context.RequestAborted;
        var signature = context.Sign(stated.By, stated.Reason);
        var incident = await RequireAsync(id, cancel);
        var said = await BoundsAsync(stated, await AssayOfAsync(incident, cancel), cancel);
        if (said == FaultBounds.None && !stated.UseEstimate)
        {
            throw ApiException.BadRequest(
                "Change at least one of `since`, `until`, `lot`, `device`, `site` and `bias`."
            );
        }

        Incident Bound(Incident own, Act act)
        {
            var start = own.OpenedFor is null && !stated.UseEstimate ? own.Since : (DateTime?)null;
            return own.Bounded(InOrder((stated.UseEstimate ? FaultBounds.None : own.Set).With(said), start), act);
        }

        return await Guards.GuardedAsync(desk.ActAsync(incident.Id, signature, Bound, cancel));
    }

    private static FaultBounds InOrder(FaultBounds bounds, DateTime? estimatedStart) =>
        bounds.Until < (bounds.Since ?? estimatedStart)
            ? throw ApiException.BadField("until", "The fault would end before it began. Move its start too.")
            : bounds;

    private static Bias? BiasOf(JsonElement? sent)
    {
        if (sent is null or { ValueKind: JsonValueKind.Null })
        {
            return null;
        }

        return Bias.Parse($"{sent}".Trim()) is { } bias and not { IsRelative: true, Size: <= -1 }
            ? bias
            : throw ApiException.BadRequest(
                "`bias` must be a number in the assay's unit, or a share above -100%, such as 6%."
            );
    }

    // A forgotten percent sign would mend most values to below zero.
    private async Task<Bias?> PossibleAsync(Bias? bias, WatchedAssay? assay, CancellationToken cancel)
    {
        var latest =
            bias is { IsRelative: false } && assay is not null
                ? await measurements.LatestAsync(assay, new(assay.Name.Pathway), 500, cancel)
                : [];
        var values = latest.Select(result => result.Value).OfType<double>().ToList();
        return values.Count > 0 && values.Min() >= 0 && Math.Abs(bias!.Size) > values.Max()
            ? throw ApiException.BadRequest("That `bias` is larger than any recent result. For a share, add %.")
            : bias;
    }

    private async Task<FaultBounds> BoundsAsync(StatedFault stated, WatchedAssay? assay, CancellationToken cancel)
    {
        var since = Query.Start(stated.Since, "since");
        if (since > database.Now)
        {
            throw ApiException.BadRequest("`since` lies in the future, so no result would be in doubt.");
        }

        return new()
        {
            Since = since?.UtcDateTime,
            Until = Query.End(stated.Until, "until")?.UtcDateTime,
            GoesOn = stated.Until is "" ? true : null,
            Lot = await KnownAsync("lot", stated.Lot, name => new(name, null, null, null, null)),
            Device = await KnownAsync("device", stated.Device, name => new(null, name, null, null, null)),
            Site = await KnownAsync("site", stated.Site, name => new(null, null, name, null, null)),
            Bias = await PossibleAsync(BiasOf(stated.Bias), assay, cancel),
        };

        // For a misspelt lot, an empty list would read as "nobody was touched".
        async Task<string?> KnownAsync(string field, string? typed, Func<string, Doubt> doubt)
        {
            if (Query.Text(typed)?.Trim() is not { Length: > 0 } name || assay is null)
            {
                return typed?.Trim();
            }

            var isInCalendar = field == "lot" && assay.Calendar.Changes.Any(change => change.Lot == name);
            return isInCalendar || await lookback.KnowsAsync(assay, doubt(name).AsFilter(assay.Name.Pathway), cancel)
                ? name
                : throw new ApiException(
                    StatusCodes.Status422UnprocessableEntity,
                    $"This assay has never had a result with the `{field}` {Problem.Quote(name)}."
                );
        }
    }
}
