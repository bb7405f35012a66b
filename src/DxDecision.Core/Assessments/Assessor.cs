using DxDecision.Core.Accuracy;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>The pure function at the centre: one patient's current facts, a pathway and the date give the assessments.</summary>
public static class Assessor
{
    public static IReadOnlyList<AssessedEpisode> Assess(
        PathwaySet pathways,
        PatientRecord patient,
        DateTimeOffset now
    ) => [.. pathways.All.SelectMany(pathway => Assess(pathway, patient, now))];

    /// <summary>The episodes to which the pathway applies, oldest first.</summary>
    public static IReadOnlyList<AssessedEpisode> Assess(Pathway pathway, PatientRecord patient, DateTimeOffset now) =>
        Assess(pathway, patient, Episode.Split(pathway, patient), now);

    /// <summary>An episode that would begin now, with no result yet; null when the pathway does not apply.</summary>
    public static Assessment? BeforeTesting(Pathway pathway, PatientRecord patient, DateTimeOffset now) =>
        Assess(pathway, patient, [new Episode(new(now), now + pathway.Episode, [])], now).SingleOrDefault()?.Assessment;

    /// <summary>By assessment id, the decision that each episode would have without some of one test's results.</summary>
    public static Dictionary<string, Decision> DecisionsWithout(
        Pathway pathway,
        PatientRecord patient,
        string test,
        Func<ObservationFact, bool> isDoubted
    )
    {
        var timeline = new Timeline(patient, pathway);
        return Episode
            .Split(pathway, patient)
            .ToDictionary(
                episode => episode.IdFor(patient, pathway),
                episode =>
                    Calculation
                        .Of(
                            new(timeline, episode),
                            episode.Results.FindAll(result => result.Test.Id != test || !isDoubted(result.Fact))
                        )
                        .Decision
            );
    }

    internal static List<AssessedEpisode> Assess(
        Pathway pathway,
        PatientRecord patient,
        List<Episode> episodes,
        DateTimeOffset now
    )
    {
        if (episodes.Count == 0)
        {
            return [];
        }

        var timeline = new Timeline(patient, pathway);
        return
        [
            .. episodes
                .Zip(Verifier.Verify(pathway, patient, episodes, now), (episode, verdict) =>
                    Assess(timeline, episode, verdict)
                )
                .OfType<AssessedEpisode>(),
        ];
    }

    private static AssessedEpisode? Assess(Timeline timeline, Episode episode, Verdict verdict)
    {
        var context = new EpisodeContext(timeline, episode);
        if (context.Evaluate(timeline.Pathway.AppliesWhen).Holds == false)
        {
            return null;
        }

        var calculation = Calculation.Of(context, episode.Results);
        var assessment = AssessmentWriter.Write(timeline.Patient, episode, calculation);
        var facts = episode.Results.Select(result => result.Fact).Concat(context.Read).ToList();

        bool GivesAway(Fact fact) =>
            fact switch
            {
                ObservationFact observation => timeline.Pathway.Reference.Observations?.Takes(observation) == true,
                ConditionFact condition => timeline.Pathway.Condition.HasAny(condition.Codes)
                    && condition.When.Beside(episode.Start).End >= episode.Start.Start,
                _ => fact.When.End >= verdict.At,
            };
        var blind = facts.Exists(GivesAway)
            ? Calculation.Of(
                new(timeline, episode, GivesAway),
                episode.Results.FindAll(result => !GivesAway(result.Fact))
            )
            : calculation;

        var stratum = new Stratum(
            episode.Start.Day,
            "",
            "",
            "",
            timeline.Patient.Sex?.Name() ?? "",
            Bands.OfAge(context.Age),
            Bands.OfPretest(blind.Pretest.Odds)
        );
        return new AssessedEpisode
        {
            Assessment = assessment,
            Truth = verdict.Truth,
            BlindProbability = blind.Report(blind.Odds),
            BlindDecision = blind.Decision,
            Stratum = episode.Results.Count > 0 ? stratum.Of(episode.Results[0].Fact) : stratum,
            Results = [.. calculation.Tests.SelectMany(test => AssayResults(test, stratum, verdict))],
            Used =
            [
                .. facts
                    .Concat(timeline.Patient.Demographics)
                    .Select(fact => fact.Origin)
                    .DistinctBy(origin => origin.Key)
                    .OrderBy(origin => origin.Key, StringComparer.Ordinal),
            ],
            ChangesAt = verdict.ChangesAt,
        };
    }

    private static IEnumerable<AssayResult> AssayResults(TestStanding test, Stratum stratum, Verdict verdict)
    {
        // The first result is tallied, not the latest: a repeat is ordered because of the first, and would flatter the assay.
        var tallied = test.Results.Find(result => result.IsUsable)
            ?? test.Results.Find(result => result.Finding.Result == TestResult.Indeterminate);
        return test
            .Results.Where(result => ReferenceEquals(result, tallied) || ReferenceEquals(result, test.Counted))
            .Select(result => new AssayResult
            {
                IsTallied = ReferenceEquals(result, tallied),
                IsEvidence = ReferenceEquals(result, test.Counted),
                Test = test.Test.Id,
                Observation = result.Fact.Id,
                Time = result.Fact.When.Start.ToUniversalTime(),
                Stratum = stratum.Of(result.Fact),
                Result = result.Finding.Result.GetValueOrDefault(),
                Amount = result.Result.Reading.Amount,
                Truth = verdict.Truth,
                Severity = verdict is { Truth: Truth.Diseased, Fact: ConditionFact { Severity: { } severity } }
                    ? severity
                    : "",
                Variant = test
                    .Test.Performances.ToList()
                    .FindIndex(performance => ReferenceEquals(performance, test.Performance)),
                ClaimedSensitivity = test.Performance.Sensitivity,
                ClaimedSpecificity = test.Performance.Specificity,
            });
    }
}
