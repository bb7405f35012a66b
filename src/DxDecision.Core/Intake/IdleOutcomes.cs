using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Intake;

/// <summary>
/// Finds the diagnoses and reference results that were counted but verify no episode. To answer only "counted" would
/// let a sender believe that its outcomes reach the tallies.
/// </summary>
public sealed class IdleOutcomes(PathwaySet pathways, IEnumerable<EntryOutcome> outcomes)
{
    private readonly HashSet<string> keys =
    [
        .. outcomes.Where(outcome => IsCountedOutcome(pathways, outcome)).Select(outcome => outcome.Entry.Version!.Key),
    ];
    private readonly Dictionary<string, Problem> causes = [];

    public static bool IsCountedOutcome(PathwaySet pathways, EntryOutcome outcome) =>
        outcome is { Outcome: IntakeOutcome.Counted, Entry.Version: { } version }
        && version.Facts.Where(pathways.Uses).All(pathways.IsOutcome);

    /// <summary>Call for each patient whom the entries concern, once all of them are stored.</summary>
    public void Check(PatientRecord patient)
    {
        bool IsInQuestion(Fact fact) => keys.Contains(fact.Origin.Key);

        if (keys.Count == 0 || !(patient.Conditions.Any(IsInQuestion) || patient.Observations.Any(IsInQuestion)))
        {
            return;
        }

        foreach (var (key, cause) in OutcomeUse.Of(pathways, patient))
        {
            if (cause is not null && keys.Contains(key))
            {
                causes[key] = cause;
            }
        }
    }

    /// <summary>The same outcomes, each idle one with its cause.</summary>
    public IReadOnlyList<EntryOutcome> Annotate(IReadOnlyList<EntryOutcome> own) =>
        causes.Count == 0 ? own : [.. own.Select(Annotate)];

    private EntryOutcome Annotate(EntryOutcome outcome) =>
        outcome is { Outcome: IntakeOutcome.Counted, Entry.Version.Key: var key }
        && causes.TryGetValue(key, out var cause)
            ? outcome with
            {
                Problem = cause,
            }
            : outcome;
}
