using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Intake;

/// <summary>Decides what becomes of each entry of a submission, and adds what is kept to its resource's history.</summary>
/// <param name="histories">By resource key; one is added for each new resource.</param>
public sealed class Triage(PathwaySet pathways, Dictionary<string, ResourceHistory> histories, DateTimeOffset received)
{
    public IReadOnlyList<EntryOutcome> Admit(Submission submission)
    {
        var failure = submission.SenderIsTold ? IntakeOutcome.Refused : IntakeOutcome.Quarantined;
        Dictionary<AtomicUnit, Problem> failedUnits = [];
        foreach (var entry in submission.Entries)
        {
            if (entry.Unit is { } unit && RefusalOf(entry) is { } problem)
            {
                failedUnits.TryAdd(
                    unit,
                    problem with
                    {
                        Detail =
                            $"{entry.Type} {Problem.Quote(entry.Version?.Id)} fails the whole transaction: {problem.Detail}",
                    }
                );
            }
        }

        return
        [
            .. submission.Entries.Select(entry =>
                (entry.Unit is { } unit ? failedUnits.GetValueOrDefault(unit) : RefusalOf(entry)) is { } problem
                    ? new(entry, failure, problem)
                    : Admit(entry)
            ),
        ];
    }

    private Problem? RefusalOf(IntakeEntry entry) =>
        entry.Version?.Facts.Any(pathways.Uses) == false ? null : entry.Refusal;

    private EntryOutcome Admit(IntakeEntry entry)
    {
        if (entry.Version is not { } version)
        {
            return new(entry, IntakeOutcome.Unused);
        }

        var used = version.Facts.Where(pathways.Uses).ToList();
        var known = histories.TryGetValue(version.Key, out var history);
        if (used.Count == 0 && !known && !version.Revises)
        {
            return new(entry, IntakeOutcome.Unused);
        }

        history ??= histories[version.Key] = new([]);
        var replacesContent = history.Current?.Facts.Count > 0;
        var admission = history.Add(
            version with
            {
                Facts = used,
                Patient = used.Count > 0 ? version.Patient : null,
            },
            received
        );
        var problem = used.Select(pathways.ProblemWith).FirstOrDefault(found => found is not null);
        var outcome = admission switch
        {
            _ when used.Count == 0
                    && !version.Stamp.IsDelete
                    && !(replacesContent && version.Stamp.Rank == StatusRank.Withdrawn) => IntakeOutcome.Unused,
            Admission.Duplicate => IntakeOutcome.Duplicate,
            Admission.Outdated => IntakeOutcome.Outdated,
            _ when version.Stamp.IsDelete || version.Stamp.Rank == StatusRank.Withdrawn => IntakeOutcome.Withdrawn,
            _ when problem is not null => IntakeOutcome.NotCounted,
            _ => used[0] is PatientFact or DeviceFact ? IntakeOutcome.Stored : IntakeOutcome.Counted,
        };
        return new(entry, outcome, outcome == IntakeOutcome.NotCounted ? problem : null) { IsNew = !known };
    }
}
