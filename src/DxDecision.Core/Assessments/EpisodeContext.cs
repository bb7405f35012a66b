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

    /// <summary>Read the last day's scores and estimates, whichever visit they name.</summary>
    public bool TakesLastDay { get; init; }

    /// <summary>The latest estimate that belongs to an earlier visit, when this one has none.</summary>
    public EstimateFact? OtherVisitsEstimate =>
        Estimate is null && timeline.Patient.Estimates.Count > 0
            ? timeline.Estimates(episode).FirstOrDefault(estimate => estimate.When.Start <= episode.Start.End)
            : null;

    public NumberRange? Age { get; } = timeline.Patient.AgeOn(episode.Start.Day);

    /// <summary>The Observations, Conditions and estimates that have been read.</summary>
    public HashSet<Fact> Read { get; private init; } = new(ReferenceEqualityComparer.Instance);

    /// <summary>The Observations among <see cref="Read"/>, and what each was read as.</summary>
    public List<(ObservationFact Fact, ContextObservation Part)> Observations { get; private init; } = [];

    /// <summary>Observations that were passed over: for a later one, or as another visit's.</summary>
    public List<(ObservationFact Fact, ContextObservation Part, bool IsOtherVisit)> PassedOver { get; private init; } =
    [];

    /// <summary>
    /// The pathway's exclusions that the patient meets. Most patients lack the results that one asks about, so that
    /// excludes nobody. A diagnosis that may have come first does.
    /// </summary>
    public List<Exclusion> Exclusions => field ??= Pathway.Exclusions.Count == 0 ? [] : MetExclusions();

    // A diagnosis counts only while it lasts, and also if it is undated.
    private bool IsForExclusions { get; init; }

    private EpisodeVisit Visit => field ??= new(timeline.Patient.Visits, episode);

    public EstimateFact? Estimate =>
        timeline.Patient.Estimates.Count == 0
            ? null
            : Choose(timeline.Estimates(episode).Where(estimate => !IsOtherVisit(estimate, null)), _ => true);

    /// <summary>
    /// Whether the pathway applies, judged at the start: a haemoglobin that treatment has mended does not undo the
    /// anaemia for which the patient was tested.
    /// </summary>
    public Match Applies =>
        field ??= new EpisodeContext(timeline, episode)
        {
            IsAtStart = true,
            Read = Read,
            Observations = Observations,
            PassedOver = PassedOver,
        }.Evaluate(Pathway.AppliesWhen);

    /// <summary>The name of an observation that is missing, with the reason if one was sent.</summary>
    public static string Lacking(ContextObservation part, Reading? reading) =>
        reading is null ? part.Name : $"{part.Name} ({reading.Problem?.Reason ?? Reasons.BoundTooWide})";

    /// <summary>
    /// Null when there is no such result. An unreadable one hides those before it, which it may have corrected.
    /// </summary>
    public Reading? Observed(ContextObservation part)
    {
        var around = timeline.Observations(part, episode);
        var own = around.Where(candidate => !IsOtherVisit(candidate, part.Within));
        var fact = Choose(own, candidate => part.Reader.Read(candidate).Problem is null);
        if (fact is not null && !Observations.Exists(read => ReferenceEquals(read.Fact, fact)))
        {
            Observations.Add((fact, part));
        }

        // Enough to show: the one that the chosen one replaced, or that would have counted but for its visit.
        var earlier = around.SkipWhile(candidate => fact is not null && !ReferenceEquals(candidate, fact));
        if (
            earlier.FirstOrDefault(candidate =>
                !ReferenceEquals(candidate, fact) && candidate.When.Start <= episode.LastResultTime
            ) is
            { } passed
        )
        {
            PassedOver.Add((passed, part, IsOtherVisit(passed, part.Within)));
        }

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
            yield return Match.Of(when.Fits(reading), Lacking(part, reading));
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

    private List<Exclusion> MetExclusions()
    {
        var atStart = new EpisodeContext(timeline, episode)
        {
            Hidden = Hidden,
            IsAtStart = true,
            IsForExclusions = true,
        };
        var met = Pathway.Exclusions.Where(exclusion => atStart.Evaluate(exclusion.When).Holds == true).ToList();
        if (met.Count > 0)
        {
            Read.UnionWith(atStart.Read);
            Observations.AddRange(atStart.Observations.Except(Observations).ToList());
        }

        return met;
    }

    // What is looked for further back than an episode lasts is history, and not a finding of one visit.
    private bool IsOtherVisit(Fact fact, TimeSpan? within)
    {
        var isHistory = within > Pathway.Episode || (TakesLastDay && fact.When.End.AddDays(1) >= episode.Start.Start);
        return Pathway.EpisodeEndsWithVisit && (Visit.EndedBefore(fact) || (!isHistory && Visit.BeganAfter(fact)));
    }

    private Match HasCondition(CodeSet codes)
    {
        var found = IsForExclusions ? timeline.LastingConditions(codes, episode) : timeline.Conditions(codes, episode);
        if (found.FirstOrDefault(IsVisible) is { } condition)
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
