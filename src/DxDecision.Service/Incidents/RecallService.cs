using DxDecision.Core;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Incidents;

namespace DxDecision.Service.Incidents;

/// <summary>What is left out stays as it is.</summary>
/// <param name="Owner">Empty to take the entry from its owner.</param>
/// <param name="By">Who; a signed-in caller's own name stands instead.</param>
internal sealed record Recorded(RecallStatus? Status, string? Note, string? Owner, string? By);

/// <param name="Entries">Most at risk first.</param>
internal sealed record RecallList(FaultEffect Effect, List<RecallEntry> Entries);

/// <summary>Reads and changes recall lists, for the API and the console alike.</summary>
internal sealed class RecallService(
    IncidentService incidents,
    RecallBook book,
    IncidentBias bias,
    RecallRanking ranking,
    Auditor auditor
)
{
    /// <summary>The caller tells the audit trail which of the entries it shows.</summary>
    public async Task<RecallList> RankedAsync(Incident incident, CancellationToken cancel)
    {
        var (assay, entries) = await EntriesAsync(incident, cancel);
        var effect = await bias.EffectAsync(incident, assay, cancel);
        return new(effect, await ranking.RankAsync(incident, assay, effect, entries, cancel));
    }

    public List<RecallEntry> Shows(IEnumerable<RecallEntry> entries)
    {
        List<RecallEntry> shown = [.. entries];
        auditor.Concerns(shown.Select(entry => entry.Patient));
        return shown;
    }

    /// <summary>Nothing is recorded unless all the entries are on the list.</summary>
    public async Task<List<RecallEntry>> FindAsync(
        Incident incident,
        IReadOnlyCollection<string> ids,
        CancellationToken cancel
    )
    {
        var wanted = ids.ToHashSet();
        var found = (await EntriesAsync(incident, cancel)).Entries.FindAll(entry => wanted.Contains(entry.Entry));
        return found.Count == wanted.Count
            ? found
            : throw ApiException.NotFound(
                "such entry on this incident's recall list. Its result may have been corrected"
            );
    }

    public async Task<List<RecallEntry>> RecordAsync(
        Incident incident,
        List<RecallEntry> entries,
        Recorded recorded,
        HttpContext context
    )
    {
        var owner = Query.Text(recorded.Owner)?.Trim();
        var change = new RecallChange(
            context.Signer(recorded.By),
            recorded.Status,
            owner is RecallQuery.Nobody ? "" : owner,
            Signing.Prose(recorded.Note)
        );
        if (change is { Status: null, Owner: null, Note: null })
        {
            throw ApiException.BadRequest("Give a `status`, an `owner` or a `note`.");
        }

        if (change.Owner?.Length > Signing.MaxName || change.Note?.Length > Signing.MaxText)
        {
            throw ApiException.BadRequest(
                $"An `owner` may have {Signing.MaxName} characters, and a `note` {Signing.MaxText:N0}."
            );
        }

        // A note may speak of the patient, so the audit trail gets only the status.
        auditor.Concerns(entries.Select(entry => entry.Patient));
        auditor.Target = $"id={incident.Id} entries={entries.Count} status={change.Status?.Name() ?? "unchanged"}";
        return await book.RecordAsync(incident, entries, change, context.RequestAborted);
    }

    private async Task<(WatchedAssay Assay, List<RecallEntry> Entries)> EntriesAsync(
        Incident incident,
        CancellationToken cancel
    )
    {
        var assay = await incidents.AssayOfAsync(incident, cancel)
            ?? throw new ApiException(
                StatusCodes.Status422UnprocessableEntity,
                "No active file lists this incident's assay any more, so its patients cannot be listed."
            );
        var entries = await book.EntriesAsync(incident, assay, cancel)
            ?? throw new ApiException(
                StatusCodes.Status422UnprocessableEntity,
                $"The incident covers over {Lookback.MaxRows:N0} results. "
                    + "Use the assay's look-back, a period at a time."
            );
        return (assay, entries);
    }
}
