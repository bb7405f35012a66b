using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Cli;

/// <summary>
/// The diagnoses and reference results of one import. Whether they verify anything is known only at its end, when all
/// the results are in.
/// </summary>
internal sealed class ImportedOutcomes(PathwaySet pathways)
{
    private const int MaxShown = 100;
    private readonly Dictionary<string, (string Patient, string Place)> byKey = [];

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

    /// <summary>Writes the cause of each that verifies nothing, and gives the total in a sentence; null when there were none.</summary>
    public async Task<string?> CheckAsync(AssessmentQueries queries, TextWriter causes, CancellationToken cancel)
    {
        if (byKey.Count == 0)
        {
            return null;
        }

        var patients = byKey.Values.Select(outcome => outcome.Patient).Distinct().ToList();
        var use = await queries.OutcomeUseAsync(pathways, patients, cancel);
        var verifying = byKey.Keys.Count(key => use.TryGetValue(key, out var cause) && cause is null);
        var idle = byKey
            .Where(outcome => use.GetValueOrDefault(outcome.Key) is not null)
            .Select(outcome => (outcome.Value.Patient, outcome.Value.Place, Cause: use[outcome.Key]!))
            .ToList();
        foreach (var (_, place, cause) in idle.Take(MaxShown))
        {
            await causes.WriteLineAsync($"{place}: {cause.Reason}. {cause.Detail}");
        }

        foreach (var (reason, count) in idle.Skip(MaxShown).CountBy(outcome => outcome.Cause.Reason))
        {
            await causes.WriteLineAsync($"And {count:N0} more: {reason}.");
        }

        // The usual sign of a table keyed by record numbers where the feed uses ids, or of a spreadsheet that dropped leading zeros.
        var strangers = idle.Where(outcome => outcome.Cause.Reason == Reasons.NoEpisode)
            .DistinctBy(outcome => outcome.Patient)
            .Count();
        if (strangers > 0)
        {
            await causes.WriteLineAsync(
                $"{strangers:N0} of the {patients.Count:N0} patients with an outcome have no assessment. Check that their ids are those of the feed."
            );
        }

        return $"Outcomes: {verifying:N0} of {byKey.Count:N0} verified an episode.";
    }

    private bool IsUsable(EntryOutcome outcome) =>
        outcome.Entry.Version?.Facts.Where(pathways.Uses).All(fact => pathways.ProblemWith(fact) is null) == true;
}
