using DxDecision.Core.Facts;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Diagnoses;

/// <summary>
/// The patient's disease history as seen from one episode: earlier illness, known disease, diagnosed, excluded.
/// </summary>
internal sealed class EpisodeHistory
{
    private readonly DiseaseHistory history;
    private readonly List<Mention> standingConditions;

    public EpisodeHistory(DiseaseHistory history, EpisodeWindow window, bool negativesExclude)
    {
        NegativesExclude = negativesExclude;
        this.history = history;
        Window = window;
        var conditions = history.ConditionsSeenFrom(window);
        standingConditions = conditions.FindAll(mention => mention.Stands is not null);

        List<Mention> mentions =
        [
            .. conditions,
            .. history.ResultsIn(window).Select(Place),
            .. PositivesOutsideWindow(),
        ];
        var placed = mentions.Select(mention => mention.Fact).ToHashSet(ReferenceEqualityComparer.Instance);
        var suggestive = history.ReportsSince(window.LongAgo).Where(report => !placed.Contains(report));
        mentions.AddRange(suggestive.Select(report => As(report, Bearing.Unconfirmed)));
        Mentions = [.. mentions.OrderBy(mention => mention.Dated.End)];
    }

    public EpisodeWindow Window { get; }

    public bool NegativesExclude { get; }

    /// <summary>In order of their dates.</summary>
    public List<Mention> Mentions { get; }

    /// <summary>An earlier confirmation that still stood when the episode began.</summary>
    public Mention? KnownDisease => Mentions.Find(mention => mention.Bearing == Bearing.KnownDisease);

    /// <summary>The first positive reference result of this episode.</summary>
    public Mention? PositiveReference =>
        Mentions.Find(mention => mention is { Bearing: Bearing.Diagnosed, IsReferenceResult: true });

    /// <summary>Whether a refutation or a negative reference result has come after some time.</summary>
    public bool IsExcludedAfter(DateTimeOffset time) =>
        Mentions.Exists(mention => mention.Bearing == Bearing.Excluded && mention.Dated.End >= time);

    /// <summary>
    /// Anything but history that speaks of the disease rules out presuming that the patient is healthy.
    /// </summary>
    public bool AllowsPresumingHealth => !Mentions.Exists(SuggestsDisease);

    /// <summary>
    /// The confirmation that a result comes too long after to be anything but monitoring; null if there is none.
    /// </summary>
    public Fact? DiagnosisBefore(FactTime taken)
    {
        var time = taken.Beside(Window.Start);
        var diagnosedBy = time.Start - Window.Reference.Before;
        var condition = standingConditions.Find(mention =>
            mention.Stands?.From < diagnosedBy && time.Start <= mention.Stands?.Until
        );
        if (condition is not null)
        {
            return condition.Fact;
        }

        return history.LastPositiveBefore(time) is { } positive && history.StillStands(positive, time)
            ? positive
            : null;
    }

    /// <summary>What a reference result says if its status is overlooked.</summary>
    public Reading ReadAsFinal(ObservationFact result) =>
        Window.Reference.Judge(Window.Reference.Reader!.Read(result with { Status = "final" }));

    private bool SuggestsDisease(Mention mention) =>
        mention switch
        {
            { Bearing: Bearing.EarlierIllness or Bearing.Excluded or Bearing.Unrelated } => false,
            { Bearing: Bearing.Unreadable, Fact: ObservationFact result } => MayBePositive(result),
            _ => true,
        };

    /// <summary>An unusable reference result that has no value, or reads as negative, hides no disease.</summary>
    public bool MayBePositive(ObservationFact result) =>
        ReadAsFinal(result)
            is not (
                { Answer: Answer.Negative }
                or { Problem.Reason: Reasons.NoValue or Reasons.Invalid or Reasons.SpecimenRejected }
            );

    private Mention Place(ReadResult result)
    {
        if (DiagnosisBefore(result.Fact.When) is not null)
        {
            return As(result.Fact, Bearing.Monitoring);
        }

        var onlyConfirms = result.Fact.Measurements.Any(measurement =>
            Window.Reference.PositiveOnly?.HasAny(measurement.Codes) == true
        );
        return result.Reading.Answer switch
        {
            Answer.Positive => As(result.Fact, Bearing.Diagnosed),
            Answer.Negative => As(
                result.Fact,
                onlyConfirms || !NegativesExclude ? Bearing.Unrelated : Bearing.Excluded
            ),
            _ => As(result.Fact, Bearing.Unreadable),
        };
    }

    // All positives last equally long, so of those outside the window only the nearest on each side can matter.
    private IEnumerable<Mention> PositivesOutsideWindow()
    {
        if (history.LastPositiveBefore(Window.Start) is { } earlier)
        {
            var onceLapsed = earlier.When.End < Window.LongAgo ? Bearing.EarlierIllness : Bearing.Unclear;
            yield return As(earlier, history.StillStands(earlier, Window.Start) ? Bearing.KnownDisease : onceLapsed);
        }

        if (history.FirstPositiveAfter(Window.Closes) is { } later && !Window.Holds(later.When.Beside(Window.Start)))
        {
            yield return As(later, Bearing.Later);
        }
    }

    private Mention As(ObservationFact result, Bearing bearing) =>
        new(result, result.When.Beside(Window.Start), bearing);
}
