using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Storage.Incidents;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Incidents;

internal enum IncidentAction
{
    Acknowledge,
    Close,
    Reopen,
}

/// <param name="By">Who; a signed-in caller's own name stands instead.</param>
/// <param name="As">For closing: <c>fault</c>, <c>false-alarm</c> or <c>new-baseline</c>.</param>
/// <param name="LeavePatientsOpen">For closing: do so although the recall is not settled.</param>
internal sealed record Handled(string? By, string? Reason, Closure As = Closure.Fault, bool LeavePatientsOpen = false);

/// <summary>What people do with incidents, for the API and the console alike.</summary>
internal sealed class IncidentService(IncidentBook book, RecallBook recalls, PathwayCatalog catalog)
{
    public async Task<Incident> RequireAsync(string id, CancellationToken cancel) =>
        await book.FindAsync(Query.PathId(id), cancel) ?? throw ApiException.NotFound("such incident");

    /// <summary>Null when no active file lists it any more.</summary>
    public async Task<WatchedAssay?> AssayOfAsync(Incident incident, CancellationToken cancel)
    {
        var active = (await catalog.CurrentAsync(cancel)).Set;
        return incident.Lead.Names.Select(active.FindAssay).FirstOrDefault(assay => assay is not null);
    }

    /// <summary>
    /// Null when the patients cannot be counted: the assay is gone, or they are too many for one list.
    /// </summary>
    public async Task<RecallProgress?> ProgressAsync(Incident incident, CancellationToken cancel)
    {
        var entries = await AssayOfAsync(incident, cancel) is { } assay
            ? await recalls.EntriesAsync(incident, assay, cancel)
            : null;
        if (entries is null)
        {
            return null;
        }

        var missed = RecallProgress.Of(entries.Where(entry => entry.Missed).Select(entry => entry.Status));
        return RecallProgress.Of(entries.Select(entry => entry.Status)) with
        {
            Missed = missed.All > 0 ? missed : null,
        };
    }

    /// <summary>What to ask before an incident is closed so; null when there is nothing to ask.</summary>
    public async Task<string?> DoubtAboutClosingAsync(Incident incident, Handled handled, CancellationToken cancel)
    {
        if (handled.LeavePatientsOpen || !incident.CastsDoubt || incident.State == IncidentState.Closed)
        {
            return null;
        }

        var fate =
            handled.As == Closure.Fault
                ? "Their results keep their warning, and the list stays, "
                    + "but only the page of incidents will remind anyone of it."
                : "Their results will lose their warning.";
        return await ProgressAsync(incident, cancel) switch
        {
            null => $"The patients of this incident cannot be counted, so some may not have been dealt with. {fate}",
            var progress when progress.Settled < progress.All =>
                $"{progress.All - progress.Settled:N0} of the {progress.All:N0} on the recall list are neither "
                    + $"retested nor marked as needing no action.{IncidentWords.Missed(progress)} {fate}",
            _ => null,
        };
    }

    public async Task<Incident> ActAsync(string id, IncidentAction action, Handled handled, HttpContext context)
    {
        var cancel = context.RequestAborted;
        var signed = context.Sign(handled.By, handled.Reason);
        var incident = await RequireAsync(id, cancel);
        if (action == IncidentAction.Close && await DoubtAboutClosingAsync(incident, handled, cancel) is { } doubt)
        {
            throw new ApiException(
                StatusCodes.Status409Conflict,
                $"{doubt} To close it all the same, set `leavePatientsOpen`."
            );
        }

        var acting = action switch
        {
            IncidentAction.Acknowledge => book.AcknowledgeAsync(incident.Id, signed, cancel),
            IncidentAction.Close => book.CloseAsync(incident.Id, handled.As, signed, cancel),
            _ => book.ReopenAsync(incident.Id, signed, cancel),
        };
        return await acting
            ?? throw new ApiException(
                StatusCodes.Status409Conflict,
                action == IncidentAction.Reopen
                    ? "The incident is not closed."
                    : "The incident is closed. Reopen it first."
            );
    }
}
