using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Intake;

/// <summary>
/// Decides what becomes of each entry of a submission, and adds what is kept to its resource's history.
/// </summary>
public sealed class Triage(PathwaySet pathways, StoredResources stored, DateTimeOffset received)
{
    /// <summary>Results that nothing uses are stored too. See <see cref="ResourceVersion.IsDormant"/>.</summary>
    public bool KeepsUnused { get; init; }

    /// <summary>In the order of the entries. One with an amendment may have any number of outcomes.</summary>
    public IReadOnlyList<EntryOutcome> Admit(Submission submission)
    {
        var failure = submission.SenderIsTold ? IntakeOutcome.Refused : IntakeOutcome.Quarantined;
        Dictionary<AtomicUnit, Problem> failedUnits = [];
        foreach (var entry in submission.Entries)
        {
            if (entry.Unit is { } unit && RefusalOf(entry) is { } problem)
            {
                var detail =
                    $"{entry.Type} {Problem.Quote(entry.Version?.Id)} fails the whole transaction: {problem.Detail}";
                failedUnits.TryAdd(unit, problem with { Detail = detail });
            }
        }

        List<EntryOutcome> outcomes = new(submission.Entries.Count);
        foreach (var entry in submission.Entries)
        {
            var refusal = entry.Unit is { } unit ? failedUnits.GetValueOrDefault(unit) : RefusalOf(entry);
            refusal ??= entry.Amendment?.Refusal(stored);
            if (refusal is not null)
            {
                outcomes.Add(new(entry, failure, refusal));
                continue;
            }

            var whole = entry.Amendment?.Apply(entry, stored) ?? [entry];
            outcomes.AddRange(whole.Select(Admit));
        }

        return outcomes;
    }

    private Problem? RefusalOf(IntakeEntry entry) =>
        entry is { Refusal: not null, Version: { } version } && Findings(version).Count == 0 ? null : entry.Refusal;

    // What a version says in its own right. A report with no conclusion leaves the speaking to the results that it
    // holds.
    private List<Fact> Findings(ResourceVersion version)
    {
        var holdsResults = version.Facts.Count > 1;
        bool OnlyWraps(Fact fact) =>
            holdsResults && fact is ObservationFact { IsReport: true, Measurements: [{ Answer: null }] };

        return [.. version.Facts.Where(fact => pathways.Uses(fact) && !OnlyWraps(fact))];
    }

    // A report's results may come after it, so its list of them is kept whatever they turn out to be.
    private List<Fact> FactsToKeep(IntakeEntry entry, ResourceVersion version) =>
        entry.Refusal is null ? [.. version.Facts.Where(fact => fact is ReportFact || pathways.Uses(fact))] : [];

    private bool IsUnusedResult(Fact fact) =>
        fact is ObservationFact and not { IsReport: true, Measurements: [{ Answer: null }] } && !pathways.Uses(fact);

    private ResourceVersion WithTimesChecked(ResourceVersion version)
    {
        var facts = version.Facts.Select(fact => ImplausibleTimes.OnReceipt(fact, received)).ToList();
        return facts.SequenceEqual<Fact>(version.Facts, ReferenceEqualityComparer.Instance)
            ? version
            : version with
            {
                Facts = facts,
            };
    }

    private EntryOutcome Admit(IntakeEntry entry)
    {
        if (entry.Version is not { } sent)
        {
            return new(entry, entry.IsOutdated ? IntakeOutcome.Outdated : IntakeOutcome.Unused, entry.WhyUnused);
        }

        var history = stored.Find(sent.Key);
        var before = history?.Standing;
        var version = WithTimesChecked(sent.SayingWhatItWithdraws(history?.Current));
        var used = FactsToKeep(entry, version);
        var holdsUnused =
            KeepsUnused
            && entry.Refusal is null
            && used.Count < version.Facts.Count
            && version.Facts.Any(IsUnusedResult);
        List<Fact> kept = holdsUnused
            ? [.. version.Facts.Where(fact => used.Contains(fact) || IsUnusedResult(fact))]
            : used;
        if (kept.Count == 0 && history is null && !version.Revises)
        {
            return new(entry, IntakeOutcome.Unused, entry.WhyUnused);
        }

        var admission = stored.Add(
            version with
            {
                Facts = kept,
                Patient = kept.Count > 0 ? version.Patient : null,
                IsDormant = holdsUnused && used.Count == 0,
            },
            received
        );

        var replacesContent = before is { Facts.Count: > 0, IsDormant: false } or { IsDamaged: true };
        var withdraws = version.Stamp.Rank == StatusRank.Withdrawn;
        var matters =
            used.Exists(pathways.Uses) || version.Stamp.IsDelete || (withdraws && (replacesContent || used.Count > 0));
        var outcome = admission switch
        {
            _ when !matters => new(entry, IntakeOutcome.Unused, entry.WhyUnused),
            Admission.Duplicate => new(entry, IntakeOutcome.Duplicate),
            Admission.Outdated => new(entry, IntakeOutcome.Outdated),
            _ when withdraws => new(entry, IntakeOutcome.Withdrawn),
            _ => OutcomeOfCurrent(entry, Findings(version)),
        };
        var isAdded = admission != Admission.Duplicate;
        return outcome with
        {
            IsNew = history is null && (used.Count > 0 || version.Revises),
            Arrival = (isAdded ? null : entry.Repeats) ?? stored.Find(sent.Key)!.ArrivalOf(version, admission),
            IsAdded = isAdded,
            HoldsUnused = holdsUnused && isAdded,
            Replaced = admission == Admission.Current && replacesContent ? before : null,
        };
    }

    private EntryOutcome OutcomeOfCurrent(IntakeEntry entry, List<Fact> findings)
    {
        if (findings.Select(pathways.ProblemWith).FirstOrDefault(found => found is not null) is { } problem)
        {
            return new(entry, IntakeOutcome.NotCounted, problem);
        }

        return new(
            entry,
            findings is [] or [not (ObservationFact { Control: null } or ConditionFact or EstimateFact), ..]
                ? IntakeOutcome.Stored
                : IntakeOutcome.Counted
        );
    }
}
