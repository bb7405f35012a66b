using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Diagnoses;

/// <summary>
/// All that one patient's chart says about one disease: its Conditions, its reference results, and the reports that
/// conclude with it. Episodes, holds and verification read the chart only through this and
/// <see cref="EpisodeHistory"/>.
/// </summary>
internal sealed class DiseaseHistory
{
    // Dates without a zone sort up to a day away from where they fall beside a timed fact.
    private static readonly TimeSpan ZoneSlack = TimeSpan.FromDays(2);

    private readonly FactTime? born;
    private readonly List<ConditionFact> conditions;

    private readonly List<ReadResult> results;
    private readonly List<ReadResult> positives;
    private readonly List<ObservationFact> reports;

    /// <param name="isIgnored">Results to treat as never sent.</param>
    public DiseaseHistory(Pathway pathway, PatientRecord patient, Func<ObservationFact, bool>? isIgnored = null)
    {
        Reference = pathway.Reference;
        born = patient.Born;
        conditions = [.. patient.Conditions.Where(condition => pathway.Condition.HasAny(condition.Codes))];

        var sent = Reference.Reader is { } reader ? PatientResults.Of(patient, reader) : [];
        results =
        [
            .. sent.Where(result => isIgnored?.Invoke(result.Fact) != true)
                .Select(result => result with { Reading = Judge(result, pathway, patient) }),
        ];
        positives = results.FindAll(result => result.Reading.Answer == Answer.Positive);
        reports =
        [
            .. patient.Observations.Where(fact =>
                fact is { IsReport: true, Measurements: [{ Answer: { } conclusion }] }
                && pathway.Condition.HasAny(conclusion.Codes)
            ),
        ];
    }

    public ReferenceStandard Reference { get; }

    /// <summary>Every Condition and reference result, whatever it says.</summary>
    public IEnumerable<Fact> Facts => conditions.Concat<Fact>(results.Select(result => result.Fact));

    /// <param name="negativesExclude">See <see cref="ReferenceStandard.ExcludesAfter"/>.</param>
    public EpisodeHistory SeenFrom(FactTime start, bool negativesExclude = true) =>
        new(this, new(start, Reference), negativesExclude);

    public List<Mention> ConditionsSeenFrom(EpisodeWindow window) =>
        conditions.ConvertAll(condition => new ConditionPlacement(condition, window, born).Place());

    public IEnumerable<ReadResult> ResultsIn(EpisodeWindow window)
    {
        var first = results.Leading(result => result.Fact.When.Start < window.Opens - ZoneSlack);
        var end = results.Leading(result => result.Fact.When.Start <= window.Closes + ZoneSlack);
        return results[first..end].Where(result => window.Holds(result.Fact.When.Beside(window.Start)));
    }

    /// <summary>The last positive reference result that is more than <c>before</c> ahead of a time.</summary>
    public ObservationFact? LastPositiveBefore(FactTime time)
    {
        var count = positives.Leading(result => result.Fact.When.Beside(time).End + Reference.Before < time.Start);
        return count == 0 ? null : positives[count - 1].Fact;
    }

    public ObservationFact? FirstPositiveAfter(DateTimeOffset time) =>
        positives.ElementAtOrDefault(positives.Leading(result => result.Fact.When.Start <= time))?.Fact;

    /// <summary>
    /// The reports that conclude with the disease, from some time on. They suggest it, whatever their status.
    /// </summary>
    public IEnumerable<ObservationFact> ReportsSince(DateTimeOffset time) =>
        reports.Where(report => report.When.End >= time);

    /// <summary>Whether a positive reference result still makes the disease known at a later time.</summary>
    public bool StillStands(ObservationFact positive, FactTime at) =>
        Reference.IsLifelong || at.Start <= positive.When.Beside(at).End + (Reference.KnownFor ?? Reference.Within);

    // A result that the lab doubts neither confirms nor excludes.
    private static Reading Judge(ReadResult result, Pathway pathway, PatientRecord patient)
    {
        var test = pathway.Tests.FirstOrDefault(candidate => candidate.Reader.Takes(result.Fact));
        var checks = test?.Checks ?? pathway.Reference.Checks;
        return checks.Doubt(result.Fact, test?.Reader ?? pathway.Reference.Reader!, patient) is { } cause
            ? Reading.Not(Reasons.LabDoubts, $"It verifies nothing, since {cause}.")
            : pathway.Reference.Judge(result.Reading);
    }
}
