using System.Globalization;
using DxDecision.Core.Assessments;
using DxDecision.Core.Pathways;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Pathways;
using DxDecision.Storage.Assessments;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Assessments;

internal sealed record WorklistQuery(
    string? Pathway,
    string? Decision,
    string? From,
    string? To,
    string? After,
    int? Limit
);

/// <param name="Cursor">Pass it as <c>after</c> for the next page; absent on the last.</param>
internal sealed record Worklist(IReadOnlyList<Assessment> Assessments, string? Cursor);

/// <summary>Reads assessments for the API, FHIR and the console, and tells the audit trail whose they are.</summary>
internal sealed class AssessmentService(
    AssessmentQueries queries,
    PatientNumbers numbers,
    PatientRecords records,
    PathwayCatalog catalog,
    Auditor auditor
)
{
    public async Task<IReadOnlyList<Assessment>> OfPatientsAsync(
        IReadOnlyList<string> patients,
        CancellationToken cancel
    )
    {
        auditor.Concerns(patients);
        return auditor.Shows(await queries.OfPatientsAsync(patients, cancel));
    }

    /// <summary>Everyone whom a hospital number or an id may mean, typed bare and in any case.</summary>
    public async Task<List<PatientMatch>> FindAsync(string? typed, CancellationToken cancel)
    {
        var number = Query.Text(typed)?.Trim() is { Length: > 0 } given
            ? given
            : throw ApiException.BadRequest("Give a patient's hospital number or id as `id`.");
        var matches = await numbers.FindAsync(number, cancel);
        auditor.Concerns(matches.Select(match => match.Patient));
        return matches;
    }

    public async Task<Assessment> RequireAsync(string id, CancellationToken cancel)
    {
        var found = await queries.FindAsync(Query.PathId(id), cancel)
            ?? throw ApiException.NotFound("such assessment, or it was withdrawn");
        auditor.Concerns(found.Patient);
        return found;
    }

    /// <summary>The results behind an assessment, with what the lab said beside them.</summary>
    public async Task<IReadOnlyList<SentResult>> ResultsAsync(Assessment assessment, CancellationToken cancel)
    {
        var pathway = (await catalog.CurrentAsync(cancel)).Set.Find(assessment.Pathway);
        var record = await records.FindAsync(assessment.Patient, cancel);
        return pathway is null || record is null ? [] : SentResult.Of(assessment, pathway, record);
    }

    public async Task<AssessmentHistory> HistoryAsync(string id, CancellationToken cancel)
    {
        var history = await queries.HistoryAsync(Query.PathId(id), cancel)
            ?? throw ApiException.NotFound("such assessment");
        auditor.Shows(history.Revisions.Select(revision => revision.Assessment));
        return history;
    }

    public async Task<Worklist> WorklistAsync(WorklistQuery query, CancellationToken cancel)
    {
        var size = Query.Limit(query.Limit, 50, 1_000);
        var filter = new WorklistFilter(
            query.Pathway is null
                ? [.. (await catalog.CurrentAsync(cancel)).Set.All.Select(active => active.Id)]
                : [(await catalog.RequireAsync(query.Pathway, cancel)).Id],
            Query.Choice<Decision>(query.Decision, "decision"),
            Query.Start(query.From),
            Query.End(query.To),
            query.After is null ? null : Position(query.After),
            size + 1
        );
        var found = await queries.WorklistAsync(filter, cancel);
        return new(
            auditor.Shows(found.Take(size).ToList()),
            found.Count > size ? $"{found[size - 1].EpisodeStart.Ticks}-{found[size - 1].Id}" : null
        );
    }

    private static (DateTimeOffset, string) Position(string cursor) =>
        Query.Text(cursor)?.Split('-') is [var start, var id]
        && long.TryParse(start, NumberStyles.None, CultureInfo.InvariantCulture, out var ticks)
        && ticks <= DateTime.MaxValue.Ticks
            ? (new DateTimeOffset(ticks, TimeSpan.Zero), id)
            : throw ApiException.BadRequest("`after` is not a cursor of this route.");
}
