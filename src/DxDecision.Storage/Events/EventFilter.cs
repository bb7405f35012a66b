using DxDecision.Contracts;
using DxDecision.Storage.Model;

namespace DxDecision.Storage.Events;

/// <summary>Which events a subscriber wants. Null takes all.</summary>
/// <param name="DecisionChanged">Leave out the updates that left a decision as it was.</param>
public sealed record EventFilter(
    IReadOnlyList<string>? Types = null,
    IReadOnlyList<string>? Pathways = null,
    bool DecisionChanged = false,
    bool Backfill = true
)
{
    public static EventFilter All { get; } = new();

    internal IQueryable<EventRow> Apply(IQueryable<EventRow> rows)
    {
        rows = Types is null ? rows : rows.Where(row => Types.Contains(row.Type));
        rows = Pathways is null ? rows : rows.Where(row => Pathways.Contains(row.Pathway));
        rows = DecisionChanged
            ? rows.Where(row => row.Type != EventTypes.AssessmentUpdated || row.Decision != row.PreviousDecision)
            : rows;
        return Backfill ? rows : rows.Where(row => !row.IsBackfill || row.Type == EventTypes.AssessmentErased);
    }

    /// <summary>
    /// The types that a name stands for, with or without its <c>dxdecision.</c>; none for a misspelt one.
    /// </summary>
    public static IReadOnlyList<string> TypesOf(string name) =>
        [
            .. EventTypes.All.Where(type =>
                new[] { name, $"dxdecision.{name}" }.Any(start =>
                    $"{type}.".StartsWith($"{start}.", StringComparison.Ordinal)
                )
            ),
        ];
}
