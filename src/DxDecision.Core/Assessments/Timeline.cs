using DxDecision.Core.Diagnoses;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Assessments;

/// <summary>Look-ups in one patient's record, indexed once so that many episodes do not each scan it all.</summary>
/// <param name="isIgnored">Reference results to treat as never sent.</param>
internal sealed class Timeline(PatientRecord patient, Pathway pathway, Func<ObservationFact, bool>? isIgnored = null)
{
    // What is known when a sample is taken may be written down a little later.
    private static readonly TimeSpan Charting = TimeSpan.FromHours(6);

    private readonly Dictionary<ResultReader, List<ObservationFact>> observations = new(
        ReferenceEqualityComparer.Instance
    );
    private readonly Dictionary<CodeSet, List<ConditionFact>> conditions = [];
    private List<EstimateFact>? estimates;

    public PatientRecord Patient => patient;

    public Pathway Pathway => pathway;

    public DiseaseHistory History => field ??= new(pathway, patient, isIgnored);

    /// <summary>Counted results from some time before the episode's start to its end, latest first.</summary>
    public IEnumerable<ObservationFact> Observations(ContextObservation part, Episode episode)
    {
        if (!observations.TryGetValue(part.Reader, out var found))
        {
            observations[part.Reader] = found = [
                .. patient.Observations.Where(fact => fact.StatusCounts && part.Reader.Takes(fact)),
            ];
        }

        return Around(found, episode, part.Within ?? pathway.Episode);
    }

    /// <summary>
    /// Counted estimates of this disease from one episode length before the start to the end, latest first.
    /// </summary>
    public IEnumerable<EstimateFact> Estimates(Episode episode)
    {
        estimates ??=
        [
            .. patient.Estimates.Where(estimate =>
                estimate.StatusCounts && estimate.Predictions.Any(p => pathway.Condition.HasAny(p.Outcome))
            ),
        ];
        return Around(estimates, episode, pathway.Episode);
    }

    /// <summary>Unrefuted Conditions dated by the episode's start, earliest first.</summary>
    public IEnumerable<ConditionFact> Conditions(CodeSet codes, Episode episode) =>
        Conditions(codes)
            .TakeWhile(fact => fact.When.Beside(episode.Start).Start <= episode.Start.End)
            .Where(fact => fact.Problem is null);

    /// <summary>
    /// Some such Condition is unreadable or undated, so it may have been there at any episode's start.
    /// </summary>
    public bool HasDoubtful(CodeSet codes) =>
        Conditions(codes).Exists(fact => fact.Problem is not null || fact.Time is null);

    /// <summary>Unrefuted Conditions that had not ended by the episode's start, and may have begun by then.</summary>
    public IEnumerable<ConditionFact> LastingConditions(CodeSet codes, Episode episode)
    {
        bool MayHaveBegun(ConditionFact fact) =>
            fact.Time is null
            || (fact.Onset is null && fact.When.Beside(episode.Start).Start <= episode.Start.End + Charting)
            || fact.When.Beside(episode.Start).Start <= episode.Start.End
            || fact.Onset?.Span(patient.Born, episode.Start)?.Earliest <= episode.Start.End;

        bool HadEnded(ConditionFact fact) =>
            fact.Abatement?.Span(patient.Born, episode.Start) is { } end
                ? end.Latest < episode.Start.Start
                : fact.ClinicalStatus == ClinicalStatus.Ended;

        return Conditions(codes).Where(fact => MayHaveBegun(fact) && !HadEnded(fact));
    }

    private List<ConditionFact> Conditions(CodeSet codes)
    {
        if (!conditions.TryGetValue(codes, out var found))
        {
            conditions[codes] = found = [
                .. patient.Conditions.Where(fact =>
                    fact.Verification != Verification.Refuted && codes.HasAny(fact.Codes)
                ),
            ];
        }

        return found;
    }

    private static IEnumerable<T> Around<T>(List<T> facts, Episode episode, TimeSpan before)
        where T : Fact
    {
        var earliest = episode.Start.Start - before;
        for (
            var i = facts.Leading(fact => fact.When.Beside(episode.Start).Start <= episode.End) - 1;
            i >= 0 && facts[i].When.Start >= earliest.AddDays(-2);
            i--
        )
        {
            if (facts[i].When.Beside(episode.Start).End >= earliest)
            {
                yield return facts[i];
            }
        }
    }
}
