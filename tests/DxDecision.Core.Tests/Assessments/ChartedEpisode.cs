using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Tests.Assessments;

/// <summary>
/// An episode beside its chart. Each property is written from the rule, not from the code that applies it.
/// </summary>
internal sealed class ChartedEpisode(Pathway pathway, Fact[] chart, AssessedEpisode episode)
{
    public AssessedEpisode Episode => episode;

    public bool IsRuledOut => episode.Assessment.Decision == Decision.RuleOut;

    /// <summary>A confirmation or a positive reference result from before the episode still stands.</summary>
    public bool HasKnownDisease =>
        Confirmations.Any(condition =>
            IsEarlier(condition.When.Start) && !IsOver(condition) && Lasts(OnsetOf(condition), null)
        ) || PositiveReferences.Any(time => IsEarlier(time) && Lasts(time, Reference.Within));

    public bool HasPositiveReference =>
        PositiveReferences.Any(time =>
            !IsEarlier(time) && time <= episode.Assessment.EpisodeEnd && time <= Start + Reference.Within
        );

    /// <summary>The disease was confirmed, and not as an illness of the past.</summary>
    public bool IsConfirmed =>
        Confirmations.Any(condition => !IsHistory(condition))
        || PositiveReferences.Any(time => time >= Start - Reference.Within);

    private ReferenceStandard Reference => pathway.Reference;

    private DateTimeOffset Start => new(episode.Assessment.EpisodeStart);

    private IEnumerable<ConditionFact> Confirmations =>
        chart.OfType<ConditionFact>().Where(condition => condition.Verification == Verification.Confirmed);

    private IEnumerable<DateTimeOffset> PositiveReferences =>
        chart
            .OfType<ObservationFact>()
            .Where(result =>
                Reference.Reader?.Takes(result) == true && result.Measurements[0].Answer.Words[0] == "positive"
            )
            .Select(result => result.When.Start);

    public override string ToString() => $"{episode.Assessment.EpisodeStart:s} in {DxJson.Write(chart)}";

    private static DateTimeOffset OnsetOf(ConditionFact condition) => (condition.Onset?.From ?? condition.When).Start;

    private bool IsEarlier(DateTimeOffset time) => time < Start - Reference.Before;

    private bool Lasts(DateTimeOffset since, TimeSpan? otherwise)
    {
        var hasLapsed = since + (Reference.KnownFor ?? otherwise) < Start;
        return Reference.IsLifelong || !hasLapsed;
    }

    private bool HasAbated(ConditionFact condition) => condition.Abatement?.To?.Start < Start;

    private bool IsOver(ConditionFact condition) =>
        !Reference.IsLifelong
        && (HasAbated(condition) || condition is { ClinicalStatus: ClinicalStatus.Ended, Abatement: null });

    private bool IsHistory(ConditionFact condition) =>
        (!Reference.IsLifelong && HasAbated(condition)) || OnsetOf(condition) < Start - Reference.Within;
}
