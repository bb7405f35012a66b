using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Assessments;

/// <summary>Yes, no, or unknown for want of some facts.</summary>
internal sealed record Match(bool? Holds, IReadOnlyList<string> Missing)
{
    public static Match Yes { get; } = new(true, []);

    public static Match No { get; } = new(false, []);

    public static Match Of(bool? holds, string fact) =>
        holds switch
        {
            true => Yes,
            false => No,
            null => new(null, [fact]),
        };

    /// <summary>The first that has the deciding value decides; otherwise any unknown leaves the whole unknown.</summary>
    public static Match Combine(IEnumerable<Match> parts, bool deciding)
    {
        List<string> missing = [];
        foreach (var part in parts)
        {
            if (part.Holds == deciding)
            {
                return part;
            }

            missing.AddRange(part.Missing);
        }

        return missing.Count > 0 ? new(null, [.. missing.Distinct()])
            : deciding ? No
            : Yes;
    }
}

/// <summary>What is known about the patient around one episode.</summary>
/// <param name="hidden">Facts to leave out, as the reference standard is when a probability is judged against it.</param>
internal sealed class EpisodeContext(Timeline timeline, Episode episode, Func<Fact, bool>? hidden = null)
{
    public const string AgeFact = "age";

    private readonly Dictionary<When, Match> matches = [];

    public Pathway Pathway => timeline.Pathway;

    public NumberRange? Age { get; } = timeline.Patient.AgeOn(episode.Start.Day);

    /// <summary>The Observations, Conditions and estimates that have been read.</summary>
    public HashSet<Fact> Read { get; } = new(ReferenceEqualityComparer.Instance);

    public EstimateFact? Estimate => Latest(timeline.Estimates(episode));

    /// <summary>Null when there is no such result. An unreadable one hides those before it, which it may have corrected.</summary>
    public Reading? Observed(ContextObservation part) =>
        Latest(timeline.Observations(part, episode)) is { } fact ? part.Reader.Read(fact) : null;

    public Match Evaluate(When? when)
    {
        if (when is null)
        {
            return Match.Yes;
        }

        if (!matches.TryGetValue(when, out var match))
        {
            matches[when] = match = Match.Combine(Parts(when), deciding: false);
        }

        return match;
    }

    /// <summary>The name of an observation that is missing, with the reason if one was sent.</summary>
    public static string Lacking(ContextObservation part, Reading? reading) =>
        reading is null ? part.Name : $"{part.Name} ({reading.Problem?.Reason ?? Reasons.BoundTooWide})";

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
            yield return Latest(timeline.Conditions(codes, episode)) is not null
                ? Match.Yes
                : Match.Of(
                    timeline.HasDoubtful(codes) ? null : false,
                    $"whether the undated or unreadable Condition {codes} came first"
                );
        }

        if (when.Observation is { } part)
        {
            var reading = Observed(part);
            var holds =
                reading?.Amount is { } amount ? when.Range?.Holds(amount)
                : reading?.Answer is { } answer && when.Answer is { } wanted ? answer == wanted
                : null;
            yield return Match.Of(holds, Lacking(part, reading));
        }

        if (when.Any.Count > 0)
        {
            yield return Match.Combine(when.Any.Select(Evaluate), deciding: true);
        }
    }

    private T? Latest<T>(IEnumerable<T> facts)
        where T : Fact
    {
        var fact = facts.FirstOrDefault(candidate => hidden?.Invoke(candidate) != true);
        if (fact is not null)
        {
            Read.Add(fact);
        }

        return fact;
    }
}
