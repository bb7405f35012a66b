using DxDecision.Core.Diagnoses;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>What the reference standard found for one episode, and on what grounds.</summary>
/// <param name="Mention">
/// What verifies the episode or, if nothing does, what comes nearest. Null when there is none.
/// </param>
internal sealed record Verdict(Truth Truth, VerificationBasis Basis, Mention? Mention)
{
    public List<Mention> Agreeing { get; init; } = [];

    public List<Mention> Disagreeing { get; init; } = [];

    /// <summary>When follow-up ends, for an episode that it has verified or will verify.</summary>
    public DateTimeOffset? FollowUpEnds { get; init; }

    /// <summary>The reviewer's word, for an episode that nothing else verifies.</summary>
    public VerdictFact? Review { get; init; }

    /// <summary>When the outcome became known; null while it is not.</summary>
    public DateTimeOffset? At => Truth == Truth.Unverified ? null : Review?.At ?? FollowUpEnds ?? Mention?.Dated.Start;

    public EpisodeVerification Summary()
    {
        // Enough to look into, however long the chart.
        static List<string>? Cite(List<Mention> mentions) =>
            mentions.Count == 0
                ? null
                :
                [
                    .. mentions
                        .OrderBy(mention => mention.IsReferenceResult)
                        .Take(5)
                        .Select(mention => mention.Fact.Cite()),
                ];

        DateOnly? followUpEnds = FollowUpEnds is { } end ? DateOnly.FromDateTime(end.DateTime) : null;
        DateOnly? reviewed = Review is null ? null : DateOnly.FromDateTime(Review.At.UtcDateTime);
        return new(Basis)
        {
            Fact = (Review ?? Mention?.Fact)?.Cite(),
            Date = Mention is null ? reviewed ?? followUpEnds : Mention.Fact.Time?.Day,
            Agreeing = Cite(Agreeing),
            Disagreeing = Cite(Disagreeing),
        };
    }
}

/// <summary>Matches diagnoses and reference results to the episodes that they verify.</summary>
internal sealed class Verifier(List<Episode> episodes)
{
    // Of the mentions that verify nothing, the one that best explains why comes first.
    private static readonly Bearing[] ByRelevance =
    [
        Bearing.Unclear,
        Bearing.Unreadable,
        Bearing.Unconfirmed,
        Bearing.Monitoring,
        Bearing.Diagnosed,
        Bearing.Later,
        Bearing.EarlierIllness,
        Bearing.Excluded,
    ];

    private readonly Verdict?[] verdicts = new Verdict?[episodes.Count];

    /// <summary>
    /// One verdict for each episode, from what was sent. Follow-up is judged apart, by <see cref="Presume"/>.
    /// </summary>
    public static List<Verdict> Verify(List<Episode> episodes)
    {
        // From the last to the first, since an episode may take its verdict from a later one.
        var verifier = new Verifier(episodes);
        for (var i = episodes.Count - 1; i >= 0; i--)
        {
            verifier.verdicts[i] = verifier.Verify(i);
        }

        return [.. verifier.verdicts.OfType<Verdict>()];
    }

    /// <summary>
    /// Lets an uneventful follow-up verify an episode that nothing else has, where the pathway allows it.
    /// </summary>
    /// <param name="isTreatedByRule">
    /// A decisive result, such as a positive scan, stands against any presumption of health.
    /// </param>
    public static Verdict Presume(Verdict verdict, Calculation calculation, bool isTreatedByRule, DateTimeOffset now)
    {
        var episode = calculation.Context.Episode;
        if (
            verdict is not { Truth: Truth.Unverified, Review: null }
            || episode.History.Window.Reference.DiseaseFreeAfter is not { } followUp
            || !episode.History.AllowsPresumingHealth
            || calculation.Context.Timeline.Patient.Damaged.Count > 0
        )
        {
            return verdict;
        }

        if (isTreatedByRule)
        {
            return new(Truth.Unverified, VerificationBasis.Treated, null);
        }

        // A report's prose may describe the disease.
        if (
            episode.Results.Find(result =>
                result is { Fact: { IsReport: true, HasProse: true }, Reading.Problem: not null }
            ) is
            { } unread
        )
        {
            return new(
                Truth.Unverified,
                VerificationBasis.Unreadable,
                new(unread.Fact, unread.Fact.When, Bearing.Unreadable)
            );
        }

        var end = episode.Start.End + followUp;
        var identity = calculation.Context.Timeline.Patient.Identity;
        if (identity.IsDead && !(identity.Died?.Beside(episode.Start).Start > end))
        {
            return new(Truth.Unverified, VerificationBasis.Died, null);
        }

        var presumed = now >= end ? new Verdict(Truth.DiseaseFree, VerificationBasis.FollowUp, null) : verdict;
        return presumed with { FollowUpEnds = end };
    }

    /// <summary>Lets the latest review speak for an episode that the chart's own diagnoses leave open.</summary>
    public static Verdict Reviewed(Verdict verdict, EpisodeContext context)
    {
        var verdicts = context.Timeline.Patient.Verdicts;
        if (verdicts.Count == 0 || verdict.Truth != Truth.Unverified || verdict.Basis == VerificationBasis.KnownDisease)
        {
            return verdict;
        }

        var episode = context.Episode;
        var review = verdicts
            .Where(own =>
                own.Pathway == context.Pathway.Id
                && own.When.Start >= episode.Start.Start.AddSeconds(-1)
                && own.When.Start <= episode.End
            )
            .MaxBy(own => (own.Outcome != ReviewOutcome.CannotTell, own.At));
        var truth = review?.Outcome switch
        {
            ReviewOutcome.Diseased => Truth.Diseased,
            ReviewOutcome.DiseaseFree => Truth.DiseaseFree,
            _ => Truth.Unverified,
        };
        return review is null ? verdict : new(truth, VerificationBasis.Review, null) { Review = review };
    }

    private Verdict Verify(int index)
    {
        var history = episodes[index].History;
        if (history.KnownDisease is { } known)
        {
            return new(Truth.Unverified, VerificationBasis.KnownDisease, known);
        }

        // The reference standard outranks a diagnosis, which is often written down from the very test being judged.
        var own = history.Mentions.FindAll(mention => Speaks(mention, index));
        var decisive = history.PositiveReference
            ?? own.Find(mention => mention.IsReferenceResult)
            ?? own.OrderBy(mention => (mention.Dated.End, mention.Bearing == Bearing.Diagnosed)).LastOrDefault()
            ?? history.Mentions.Find(IsUpheldOnReturn);
        if (decisive is null)
        {
            return Unverified(history);
        }

        var others = own.FindAll(mention => !ReferenceEquals(mention, decisive));
        var truth = decisive.Bearing == Bearing.Diagnosed ? Truth.Diseased : Truth.DiseaseFree;
        return new(
            truth,
            decisive.IsReferenceResult ? VerificationBasis.ReferenceResult : VerificationBasis.Diagnosis,
            decisive
        )
        {
            Agreeing = others.FindAll(mention => mention.Bearing == decisive.Bearing),
            Disagreeing = others.FindAll(mention => mention.Bearing != decisive.Bearing),
        };
    }

    // A diagnosis speaks of the latest episode that had begun by its date, and of one that begins just after it.
    // An exclusion speaks of only one, since it says nothing about the next time that the patient falls ill.
    private bool Speaks(Mention mention, int index) =>
        mention.Bearing switch
        {
            Bearing.Diagnosed => LatestBegunBy(mention.Dated) <= index,
            Bearing.Excluded => OwnerOfExclusion(mention.Dated) == index && !AwaitsRepeat(mention, episodes[index]),
            _ => false,
        };

    // A patient sent home who returns with the disease: the later confirmation verifies the first visit too.
    private bool IsUpheldOnReturn(Mention mention) =>
        mention.Bearing == Bearing.Diagnosed && verdicts[LatestBegunBy(mention.Dated)]?.Truth != Truth.DiseaseFree;

    private int LatestBegunBy(FactTime time) =>
        episodes.Leading(episode => episode.Start.Start <= time.Beside(episode.Start).End) - 1;

    private int OwnerOfExclusion(FactTime time)
    {
        var latest = LatestBegunBy(time);
        var isBetweenEpisodes = latest < 0 || time.Start > episodes[latest].End;
        var leadsNext = latest + 1 < episodes.Count && episodes[latest + 1].History.Window.Holds(time);
        return isBetweenEpisodes && leadsNext ? latest + 1 : latest;
    }

    // A negative reference result from before a reactive screen cannot clear that screen: its repeat is due.
    private static bool AwaitsRepeat(Mention exclusion, Episode episode) =>
        exclusion.Fact is ObservationFact result && episode.AwaitedTests.Any(test => test.Reader.Takes(result));

    private static Verdict Unverified(EpisodeHistory history)
    {
        var nearest = ByRelevance
            .Select(bearing => history.Mentions.FindLast(mention => mention.Bearing == bearing))
            .FirstOrDefault(mention => mention is not null);
        var basis = nearest switch
        {
            null => VerificationBasis.NothingYet,
            { Bearing: Bearing.Unclear } => VerificationBasis.UnclearDates,
            { Bearing: Bearing.Unreadable } => VerificationBasis.Unreadable,
            { Bearing: Bearing.Unconfirmed, Fact: ConditionFact { HasNoStatus: true } } =>
                VerificationBasis.NoVerificationStatus,
            { Bearing: Bearing.Unconfirmed } => VerificationBasis.NotConfirmed,
            { Bearing: Bearing.Monitoring } => VerificationBasis.AfterDiagnosis,
            { Bearing: Bearing.EarlierIllness } => VerificationBasis.EarlierIllness,
            _ => VerificationBasis.OutsideWindow,
        };
        return new(Truth.Unverified, basis, nearest);
    }
}
