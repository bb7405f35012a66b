using DxDecision.Core;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Storage.Incidents;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Incidents;

/// <summary>What is left out stays as it is.</summary>
/// <param name="Owner">Empty to take the entry from its owner.</param>
/// <param name="By">Who; a signed-in caller's own name stands instead.</param>
/// <param name="Version">The entry's, as it was read. With an older one, nothing is recorded.</param>
internal sealed record Recorded(RecallStatus? Status, string? Note, string? Owner, string? By, int? Version = null);

/// <summary>Reads and changes recall lists, for the API and the console alike.</summary>
internal sealed class RecallService(
    IncidentService incidents,
    RecallBook book,
    RecallRanking ranking,
    PatientNumbers numbers,
    Auditor auditor
)
{
    /// <summary>Most at risk first. The caller tells the audit trail which of the entries it shows.</summary>
    public async Task<RecallList> RankedAsync(Incident incident, CancellationToken cancel)
    {
        var (assay, list) = await ListAsync(incident, cancel);
        var known = await numbers.OfAsync(list.Left.Select(entry => entry.Patient), cancel);
        return new(
            await ranking.RankAsync(incident, assay, list.Entries, cancel),
            [.. list.Left.Select(entry => entry with { Identifier = known.GetValueOrDefault(entry.Patient) })]
        );
    }

    public List<RecallEntry> Shows(IEnumerable<RecallEntry> entries) => Shows(entries, entry => entry.Patient);

    public List<LeftEntry> Shows(IEnumerable<LeftEntry> entries) => Shows(entries, entry => entry.Patient);

    /// <summary>Nothing is recorded unless all the entries are on the list.</summary>
    public async Task<List<RecallEntry>> FindAsync(
        Incident incident,
        IReadOnlyCollection<string> ids,
        CancellationToken cancel
    )
    {
        var wanted = ids.ToHashSet();
        var found = (await ListAsync(incident, cancel))
            .List.Entries.Where(entry => wanted.Contains(entry.Entry))
            .ToList();
        return found.Count == wanted.Count
            ? found
            : throw ApiException.NotFound(
                "such entry on this incident's recall list. Its result may have been corrected, or the period moved"
            );
    }

    /// <summary>What is to be recorded, once it is known to be complete.</summary>
    public static RecallChange ChangeOf(Recorded recorded, HttpContext context)
    {
        var owner = Query.Text(recorded.Owner)?.Trim();
        var change = new RecallChange(
            context.Signer(recorded.By),
            recorded.Status,
            owner is RecallQuery.Nobody ? "" : owner,
            Signing.Prose(recorded.Note)
        );
        return change switch
        {
            { Status: null, Owner: null, Note: null } => throw ApiException.BadRequest(
                "Give a `status`, an `owner` or a `note`."
            ),
            { Owner.Length: > Signing.MaxName } => throw ApiException.BadRequest(
                $"An `owner` may have {Signing.MaxName} characters."
            ),
            { Note.Length: > Signing.MaxText } => throw ApiException.BadRequest(
                $"A `note` may have {Signing.MaxText:N0} characters."
            ),
            _ => change,
        };
    }

    /// <param name="versions">By entry, the version that the person saw.</param>
    public async Task<List<RecallEntry>> RecordAsync(
        Incident incident,
        List<RecallEntry> entries,
        Dictionary<string, int> versions,
        RecallChange change,
        CancellationToken cancel
    )
    {
        // A note may speak of the patient, so the audit trail gets only the status.
        auditor.Concerns(entries.Select(entry => entry.Patient));
        auditor.Target = $"id={incident.Id} entries={entries.Count} status={change.Status?.Name() ?? "unchanged"}";
        try
        {
            return await book.RecordAsync(incident, entries, versions, change, cancel);
        }
        catch (StaleEntryException stale)
        {
            var entry = stale.Entry;
            var name = (await numbers.OfAsync([entry.Patient], cancel)).GetValueOrDefault(entry.Patient, entry.Patient);
            var last = entry.Steps is [.., var step] ? $" {IncidentWords.Step(step).TrimEnd('.')}." : "";
            throw ApiException.Conflict(
                $"The entry of {name} has changed since it was read, and is now at version {entry.Version}.{last}"
            );
        }
    }

    private List<T> Shows<T>(IEnumerable<T> entries, Func<T, string> patient)
    {
        List<T> shown = [.. entries];
        auditor.Concerns(shown.Select(patient));
        return shown;
    }

    private async Task<(WatchedAssay Assay, RecallList List)> ListAsync(Incident incident, CancellationToken cancel)
    {
        var assay = await incidents.AssayOfAsync(incident, cancel)
            ?? throw new ApiException(
                StatusCodes.Status422UnprocessableEntity,
                "No active file lists this incident's assay any more, so its patients cannot be listed."
            );
        var list = await book.ListAsync(incident, assay, cancel)
            ?? throw new ApiException(
                StatusCodes.Status422UnprocessableEntity,
                $"The incident covers over {DoubtedResults.MaxRows:N0} results. Use the assay's look-back, a period at a time."
            );
        return (assay, list);
    }
}
