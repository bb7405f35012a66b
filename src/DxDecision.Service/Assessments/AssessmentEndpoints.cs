using System.Globalization;
using DxDecision.Core.Assessments;
using DxDecision.Service.Hosting;
using DxDecision.Service.Pathways;
using DxDecision.Storage;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Assessments;

/// <param name="Cursor">Pass it as <c>after</c> for the next page; absent on the last.</param>
internal sealed record Worklist(IReadOnlyList<Assessment> Assessments, string? Cursor);

internal static class AssessmentEndpoints
{
    public static void MapAssessments(this RouteGroupBuilder api)
    {
        var routes = api.MapGroup("").WithTags("Assessments");
        routes.MapGet("/patients/{id}/assessments", (string id, AssessmentQueries queries, CancellationToken cancel) => queries.OfPatientsAsync([Query.PathId(id)], cancel))
            .WithSummary("A patient's assessments, newest episode first")
            .WithDescription("The id is the Patient's, that of one merged into it, or an identifier written `system|value`.");
        routes.MapGet("/assessments", WorklistAsync).RefuseUnknownParameters().WithSummary("Assessments by pathway, decision and episode start, newest first");
        routes.MapGet("/assessments/{id}", async (string id, AssessmentQueries queries, CancellationToken cancel) =>
                await queries.FindAsync(Query.PathId(id), cancel) ?? throw ApiException.NotFound("such assessment, or it was withdrawn"))
            .WithSummary("One assessment");
        routes.MapGet("/assessments/{id}/revisions", async (string id, AssessmentQueries queries, CancellationToken cancel) =>
                await queries.HistoryAsync(Query.PathId(id), cancel) ?? throw ApiException.NotFound("such assessment"))
            .WithSummary("Every revision, with the pathway version and the facts that it used");
    }

    private static async Task<Worklist> WorklistAsync(
        string? pathway, string? decision, string? from, string? to, string? after, int? limit, AssessmentQueries queries, PathwayCatalog catalog, CancellationToken cancel)
    {
        static DateTimeOffset? Instant(PeriodEnd end, TimeOnly time) => end.Day is { } day ? Database.Storable(new(day, time, TimeSpan.Zero)) : end.Instant;

        var size = Query.Limit(limit, 50, 1_000);
        var filter = new WorklistFilter(
            pathway is null ? [.. (await catalog.CurrentAsync(cancel)).Set.All.Select(active => active.Id)] : [(await catalog.RequireAsync(pathway, cancel)).Id],
            Query.Choice<Decision>(decision, nameof(decision)),
            Instant(Query.Time(from, nameof(from)), TimeOnly.MinValue),
            Instant(Query.Time(to, nameof(to)), TimeOnly.MaxValue),
            after is null ? null : Position(after),
            size + 1);
        var found = await queries.WorklistAsync(filter, cancel);
        return new([.. found.Take(size)], found.Count > size ? $"{found[size - 1].EpisodeStart.Ticks}-{found[size - 1].Id}" : null);
    }

    private static (DateTimeOffset, string) Position(string cursor) =>
        Query.Text(cursor)?.Split('-') is [var start, var id] && long.TryParse(start, NumberStyles.None, CultureInfo.InvariantCulture, out var ticks) && ticks <= DateTime.MaxValue.Ticks
            ? (new DateTimeOffset(ticks, TimeSpan.Zero), id)
            : throw ApiException.BadRequest("`after` is not a cursor of this route.");
}
