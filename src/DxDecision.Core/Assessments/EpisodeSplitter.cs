using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Assessments;

/// <summary>
/// Cuts a patient's results into episodes. The first result to which the pathway applies opens one. It takes all
/// results within the pathway's length of it, or until the visit ends if the pathway says so. It stays open for longer while a follow-up is due.
/// </summary>
internal static class EpisodeSplitter
{
    /// <summary>Oldest first.</summary>
    public static List<Episode> Split(Timeline timeline)
    {
        var results = timeline.Patient.IsSpecimen ? [] : ResultsInOrder(timeline.Pathway, timeline.Patient);
        List<Episode> episodes = [];
        for (var next = 0; next < results.Count; )
        {
            var opened = Episode.Open(timeline, StartAt(results[next].Fact.When));
            bool? Applies() => new EpisodeContext(timeline, opened with { Results = [results[next]] }).Applies.Holds;
            if (timeline.Pathway.AppliesWhen is not null && Applies() == false)
            {
                next++;
                continue;
            }

            var before = episodes.Count == 0 ? [] : SamplesBefore(opened, episodes[^1], timeline.Pathway);
            var episode = Fill(timeline, opened with { SamplesBefore = before }, results, next);
            episodes.Add(episode);
            next += episode.Results.Count;
        }

        return episodes;
    }

    private static List<EpisodeResult> SamplesBefore(Episode episode, Episode previous, Pathway pathway) =>
        previous.Results.FindAll(result =>
            pathway
                .ChangesOf(result.Test)
                .Any(test => TimeGap.Minutes(episode.Start.Start - result.Fact.When.End) <= test.Change!.Apart.High)
        );

    // A result dated only to the month is not counted, and must not stretch an episode over it either.
    private static FactTime StartAt(FactTime first) =>
        first.Precision > TimePrecision.Day ? first with { Precision = TimePrecision.Day } : first;

    private static Episode Fill(Timeline timeline, Episode episode, List<EpisodeResult> results, int first)
    {
        var latestEnd = episode.History.Window.Closes;
        var visit = timeline.Pathway.EpisodeEndsWithVisit ? new EpisodeVisit(timeline.Patient.Visits, episode) : null;
        for (var i = first; i < results.Count; i++)
        {
            var time = results[i].Fact.When.Beside(episode.Start);
            var isLaterVisit = i > first && time.Start <= episode.End && visit?.EndedBefore(results[i].Fact) == true;
            if (
                isLaterVisit
                && time.Start > episode.Start.End
                && Due(timeline, episode).TrueForAll(due => due.OverdueAt < time.Start)
            )
            {
                episode = episode with { End = time.Start.AddMicroseconds(-1) };
                break;
            }

            if (time.Start > episode.End)
            {
                if (time.Start > latestEnd || !Due(timeline, episode).Exists(KeepsOpen))
                {
                    break;
                }

                var endOfVisit = time.End + FollowUps.SameVisit;
                episode = episode with { End = endOfVisit < latestEnd ? endOfVisit : latestEnd };
            }

            visit?.Add(results[i].Fact);
            episode.Results.Add(results[i] with { Monitors = episode.History.DiagnosisBefore(time) });
        }

        var due = Due(timeline, episode);
        var staysOpen = due.Exists(KeepsOpen) && latestEnd > episode.End;
        return WithAges(WithExclusionsJudged(timeline, episode)) with
        {
            End = staysOpen ? latestEnd : episode.End,
            AwaitedTests = due.ConvertAll(own => timeline.Pathway.Test(own.FollowUp.Require)!),
        };
    }

    private static List<DueFollowUp> Due(Timeline timeline, Episode episode) =>
        timeline.Pathway.FollowUps.Count == 0
            ? []
            : Calculation.Of(new(timeline, episode), episode.Results).DueFollowUps;

    // One with a time falls within the episode's usual length. A sample weeks later is not the one that it waits for.
    private static bool KeepsOpen(DueFollowUp due) => due.DueAt is null;

    // Undetected RNA excludes an infection only once it is known that there are no antibodies.
    private static Episode WithExclusionsJudged(Timeline timeline, Episode episode)
    {
        var needed = timeline.Pathway.Reference.ExcludesAfter;
        if (needed.Count == 0)
        {
            return episode;
        }

        var tests = TestEvidence.Of(new(new(timeline, episode)), episode.Results);
        var isMet = needed.Any(result => TestEvidence.AllShow([result], tests));
        return isMet
            ? episode
            : episode with
            {
                History = timeline.History.SeenFrom(episode.Start, negativesExclude: false),
            };
    }

    private static Episode WithAges(Episode episode)
    {
        var lastEvidence = episode.Results.FindLast(result => result.Monitors is null);
        if (lastEvidence is null || episode.Results.TrueForAll(result => result.Test.ValidFor is null))
        {
            return episode;
        }

        var last = lastEvidence.Fact.When.Beside(episode.Start).Start;
        return episode with
        {
            Results = episode.Results.ConvertAll(result =>
                result with
                {
                    Age = last - result.Fact.When.Beside(episode.Start).End,
                }
            ),
        };
    }

    private static List<EpisodeResult> ResultsInOrder(Pathway pathway, PatientRecord patient)
    {
        Dictionary<ObservationFact, List<EpisodeResult>> byFact = new(ReferenceEqualityComparer.Instance);
        foreach (var test in pathway.Tests.Where(test => patient.Observations.Any(test.Reader.Takes)))
        {
            foreach (
                var (fact, reading) in PatientResults
                    .Of(patient, test.Reader)
                    .Where(result => IsFirstListed(test, pathway, result.Fact))
            )
            {
                byFact.TryAdd(fact, []);
                byFact[fact].Add(new(test, fact, reading) { Doubt = test.Checks.Doubt(fact, test.Reader, patient) });
            }
        }

        return byFact.Count == 0
            ? []
            : [.. patient.Observations.Where(byFact.ContainsKey).SelectMany(fact => byFact[fact])];
    }

    // A value that carries the codes of two tests counts once, for the one listed first.
    private static bool IsFirstListed(TestDefinition test, Pathway pathway, ObservationFact fact) =>
        fact.Measurements.Any(measurement =>
            pathway.Tests.FirstOrDefault(other => other.Reader.Codes.HasAny(measurement.Codes)) == test
        );
}
