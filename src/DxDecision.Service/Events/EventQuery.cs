using DxDecision.Core.Facts;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Storage.Events;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Events;

/// <summary>What polling and the stream both take.</summary>
/// <param name="After">A cursor, or <c>now</c>. Without one, the oldest event comes first.</param>
/// <param name="Type">
/// Types, with commas between them; <c>alarm</c>, <c>incident</c>, <c>stop</c> and <c>assessment</c> stand for all of theirs.
/// </param>
/// <param name="Pathway">Pathway ids, with commas between them.</param>
/// <param name="DecisionChanged">True leaves out the updates that left a decision as it was.</param>
/// <param name="Backfill">False leaves out what comes from loading or recomputing history.</param>
internal sealed record EventQuery(string? After, string? Type, string? Pathway, bool? DecisionChanged, bool? Backfill)
{
    public const string Now = "now";

    private static readonly string[] OfNoPatient =
    [
        .. EventFilter.TypesOf("alarm"),
        .. EventFilter.TypesOf("incident"),
        .. EventFilter.TypesOf("stop"),
    ];

    /// <summary>A misspelt name is an error: the silence that it would bring looks like good news.</summary>
    public async Task<EventFilter> ToFilterAsync(HttpContext context)
    {
        var types = Names(Type)
            ?.SelectMany(name =>
                EventFilter.TypesOf(name) is { Count: > 0 } found
                    ? found
                    : throw ApiException.BadRequest($"There is no event type {Problem.Quote(name)}.")
            )
            .ToList();
        var namesNoPatient = types?.TrueForAll(OfNoPatient.Contains) == true;
        context.User.Demand(namesNoPatient && context.User.Has(Right.ReadQa) ? Right.ReadQa : Right.ReadPatients);
        foreach (var pathway in Names(Pathway) ?? [])
        {
            if (
                (
                    await context
                        .RequestServices.GetRequiredService<PathwayCatalog>()
                        .VersionsAsync(pathway, context.RequestAborted)
                ).Count == 0
            )
            {
                throw ApiException.NotFound($"pathway {Problem.Quote(pathway)}");
            }
        }

        return new(types, Names(Pathway), DecisionChanged == true, Backfill != false);
    }

    public async Task<long?> PositionAsync(EventLog log, CancellationToken cancel) =>
        After switch
        {
            null or "" => null,
            Now => await log.HeadAsync(cancel),
            _ => EventLog.Position(After) ?? throw ApiException.BadRequest("That is not a cursor of this service."),
        };

    private static string[]? Names(string? list) =>
        list?.Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            is { Length: > 0 } names
            ? [.. names.Distinct().Select(name => Query.Text(name)!)]
            : null;
}
