using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Assessments;

internal sealed record EpisodeResult(TestDefinition Test, ObservationFact Fact, Reading Reading);

/// <summary>The results that belong to one suspicion of the disease, in order of time.</summary>
internal sealed record Episode(FactTime Start, DateTimeOffset End, List<EpisodeResult> Results)
{
    /// <summary>The first result opens an episode, which takes all within the pathway's length of it; the next opens another.</summary>
    public static List<Episode> Split(Pathway pathway, PatientRecord patient)
    {
        List<Episode> episodes = [];
        foreach (var observation in patient.Observations)
        {
            foreach (var test in TestsOf(pathway, observation))
            {
                if (episodes.Count == 0 || observation.When.Beside(episodes[^1].Start).Start > episodes[^1].End)
                {
                    // A result dated only to the month is not counted, and must not stretch an episode over it either.
                    var start =
                        observation.When.Precision > TimePrecision.Day
                            ? observation.When with
                            {
                                Precision = TimePrecision.Day,
                            }
                            : observation.When;
                    episodes.Add(new(start, start.End + pathway.Episode, []));
                }

                episodes[^1].Results.Add(new(test, observation, test.Reader.Read(observation)));
            }
        }

        return episodes;
    }

    /// <summary>It begins with the day, so that new episodes lie together in an index instead of each dirtying a page of its own.</summary>
    public string IdFor(PatientRecord patient, Pathway pathway) =>
        $"{Start.Start.UtcTicks / TimeSpan.TicksPerDay:x6}{StableId.Of(patient.Id, pathway.Id, $"{Start.Start.UtcTicks}").AsSpan(6)}";

    // A value that carries the codes of two tests counts once, for the one listed first.
    private static IEnumerable<TestDefinition> TestsOf(Pathway pathway, ObservationFact observation) =>
        observation
            .Measurements.Select(measurement =>
                pathway.Tests.FirstOrDefault(test => test.Reader.Codes.HasAny(measurement.Codes))
            )
            .OfType<TestDefinition>()
            .Distinct();
}
