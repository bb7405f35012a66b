using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Assessments;

/// <summary>What is known about the patient around one episode.</summary>
internal sealed class EpisodeContext(Timeline timeline, Episode episode)
{
    public const string AgeFact = "age";

    private readonly Dictionary<When, Match> matches = [];

    public Timeline Timeline => timeline;

    public Episode Episode => episode;

    public Pathway Pathway => timeline.Pathway;

    /// <summary>
    /// The facts that give the outcome away. With this set the context is blind: it leaves them out, and the decision
    /// knows nothing of the diagnosis, so that it can be judged against it.
    /// </summary>
    public Func<Fact, bool>? Hidden { get; init; }

    /// <summary>It serves to judge a decision against the outcome. A patient's own decision is never blind.</summary>
    public bool IsBlind => Hidden is not null;

    /// <summary>
    /// Read each observation as it stood at the episode's start. A later one only fills in what was unknown.
    /// </summary>
    public bool IsAtStart { get; init; }

    public NumberRange? Age { get; } = timeline.Patient.AgeOn(episode.Start.Day);

    /// <summary>The Observations, Conditions and estimates that have been read.</summary>
    public HashSet<Fact> Read { get; private init; } = new(ReferenceEqualityComparer.Instance);

    public EstimateFact? Estimate =>
        timeline.Patient.Estimates.Count == 0 ? null : Choose(timeline.Estimates(episode), _ => true);

    /// <summary>
    /// Whether the pathway applies, judged at the start: a haemoglobin that treatment has mended does not undo the
    /// anaemia for which the patient was tested.
    /// </summary>
    public Match Applies =>
        field ??= new EpisodeContext(timeline, episode) { IsAtStart = true, Read = Read }.Evaluate(Pathway.AppliesWhen);

    /// <summary>The name of an observation that is missing, with the reason if one was sent.</summary>
    public static string Lacking(ContextObservation part, Reading? reading) =>
        reading is null ? part.Name : $"{part.Name} ({reading.Problem?.Reason ?? Reasons.BoundTooWide})";

    /// <summary>
    /// Null when there is no such result. An unreadable one hides those before it, which it may have corrected.
    /// </summary>
    public Reading? Observed(ContextObservation part)
    {
        var fact = Choose(timeline.Observations(part, episode), candidate =>
            part.Reader.Read(candidate).Problem is null
        );
        return fact is null ? null : part.Reader.Read(fact);
    }

    public Match Evaluate(When? when)
    {
        if (when is null)
        {
            return Match.Yes;
        }

        if (!matches.TryGetValue(when, out var match))
        {
            match = Match.Combine(Parts(when), deciding: false);
            matches[when] = match;
        }

        return match;
    }

    private IEnumerable<Match> Parts(When when)
    {
        if (when.Age is { } ages)
        {
            yield return Match.Of(Age is { } age ? ages.Holds(age) : null, AgeFact);
        }

        if (when.Sex is { } sex)
        {
            yield return Match.Of(timeline.Patient.Sex is { } known ? known == sex : null, "sex");
        }

        if (when.Condition is { } codes)
        {
            yield return HasCondition(codes);
        }

        if (when.Observation is { } part)
        {
            var reading = Observed(part);
            yield return Match.Of(Fits(reading, when), Lacking(part, reading));
        }

        if (when.Any.Count > 0)
        {
            yield return Match.Combine(when.Any.Select(Evaluate), deciding: true);
        }

        if (when.Not is { } opposite)
        {
            yield return Evaluate(opposite).Negated();
        }
    }

    private static bool? Fits(Reading? reading, When when) =>
        reading switch
        {
            { Amount: { } amount } => when.Range?.Holds(amount),
            { Answer: { } answer } when when.Answer is { } wanted => answer == wanted,
            _ => null,
        };

    private Match HasCondition(CodeSet codes)
    {
        if (timeline.Conditions(codes, episode).FirstOrDefault(IsVisible) is { } condition)
        {
            Read.Add(condition);
            return Match.Yes;
        }

        return Match.Of(
            timeline.HasDoubtful(codes) ? null : false,
            $"whether the undated or unreadable Condition {codes} came first"
        );
    }

    private T? Choose<T>(IEnumerable<T> latestFirst, Func<T, bool> isReadable)
        where T : Fact
    {
        var visible = latestFirst.Where(fact => IsVisible(fact));
        var chosen = IsAtStart ? KnownAtStart([.. visible], isReadable) : visible.FirstOrDefault();
        if (chosen is not null)
        {
            Read.Add(chosen);
        }

        return chosen;
    }

    private T? KnownAtStart<T>(List<T> latestFirst, Func<T, bool> isReadable)
        where T : Fact
    {
        bool IsByStart(T fact) => fact.When.Beside(episode.Start).Start <= episode.Start.End;

        var atStart = latestFirst.Find(IsByStart);
        if (atStart is not null && isReadable(atStart))
        {
            return atStart;
        }

        var firstLater = latestFirst.FindLast(fact => !IsByStart(fact) && isReadable(fact));
        return firstLater ?? latestFirst.FirstOrDefault();
    }

    private bool IsVisible(Fact fact) => Hidden?.Invoke(fact) != true;
}
