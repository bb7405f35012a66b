using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;

namespace DxDecision.Tables;

/// <summary>What the outcomes of an import came to.</summary>
/// <param name="Causes">Why each of the others verifies nothing, in sentences.</param>
public sealed record OutcomeCheck(int Total, int Verifying, IReadOnlyList<string> Causes);

/// <summary>
/// The diagnoses and reference results of one import. Whether they verify anything is known only at its end, when all
/// the results are in.
/// </summary>
internal sealed class ImportedOutcomes(PathwaySet pathways)
{
    private const int MaxShown = 100;
    private readonly Dictionary<string, (string Patient, string Place)> byKey = [];

    public List<string> Patients => [.. byKey.Values.Select(outcome => outcome.Patient).Distinct()];

    /// <param name="place">Where a person finds it, such as a file and a line.</param>
    public void Add(EntryOutcome outcome, string place)
    {
        // A table that is imported again is checked again, as after mending the feed's ids.
        var asIfNew =
            outcome.Outcome == IntakeOutcome.Duplicate && IsUsable(outcome)
                ? outcome with
                {
                    Outcome = IntakeOutcome.Counted,
                }
                : outcome;
        if (
            IdleOutcomes.IsCountedOutcome(pathways, asIfNew)
            && outcome.Entry.Version is { Patient: { } patient } version
        )
        {
            byKey[version.Key] = (patient, place);
        }
    }

    /// <param name="use">
    /// By resource key, why each outcome of <see cref="Patients"/> verifies nothing; null for one that does.
    /// </param>
    public OutcomeCheck Check(Dictionary<string, Problem?> use)
    {
        List<string> causes = [];
        var verifying = byKey.Keys.Count(key => use.TryGetValue(key, out var cause) && cause is null);
        var idle = byKey
            .Where(outcome => use.GetValueOrDefault(outcome.Key) is not null)
            .Select(outcome => (outcome.Value.Patient, outcome.Value.Place, Cause: use[outcome.Key]!))
            .ToList();
        foreach (var (_, place, cause) in idle.Take(MaxShown))
        {
            causes.Add($"{place}: {cause.Reason}. {cause.Detail}");
        }

        foreach (var (reason, count) in idle.Skip(MaxShown).CountBy(outcome => outcome.Cause.Reason))
        {
            causes.Add($"And {count:N0} more: {reason}.");
        }

        // The usual sign of a table keyed by record numbers where the feed uses ids, or of a spreadsheet that dropped
        // leading zeros.
        var strangers = idle.Where(outcome => outcome.Cause.Reason == Reasons.NoEpisode)
            .DistinctBy(outcome => outcome.Patient)
            .Count();
        if (strangers > 0)
        {
            causes.Add(
                $"{strangers:N0} of the {Patients.Count:N0} patients with an outcome have no assessment. "
                    + "Check that their ids are those of the feed."
            );
        }

        return new(byKey.Count, verifying, causes);
    }

    private bool IsUsable(EntryOutcome outcome) =>
        outcome.Entry.Version?.Facts.Where(pathways.Uses).All(fact => pathways.ProblemWith(fact) is null) == true;
}
