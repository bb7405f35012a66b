using DxDecision.Core.Diagnoses;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Assessments;

/// <summary>
/// The pure function at the centre: one patient's current facts, a pathway and the date give the assessments.
/// </summary>
public static class Assessor
{
    public static IReadOnlyList<AssessedEpisode> Assess(
        PathwaySet pathways,
        PatientRecord patient,
        DateTimeOffset now
    ) => [.. pathways.All.SelectMany(pathway => Assess(pathway, patient, now))];

    /// <summary>The episodes to which the pathway applies, oldest first.</summary>
    public static IReadOnlyList<AssessedEpisode> Assess(Pathway pathway, PatientRecord patient, DateTimeOffset now)
    {
        var timeline = new Timeline(patient, pathway);
        return Assess(timeline, EpisodeSplitter.Split(timeline), now);
    }

    /// <summary>An episode that would begin now, with no result yet; null when the pathway does not apply.</summary>
    public static AssessedEpisode? BeforeTesting(Pathway pathway, PatientRecord patient, DateTimeOffset now)
    {
        var timeline = new Timeline(patient, pathway);
        var episode = Episode.Open(timeline, new(now));
        return new EpisodeContext(timeline, episode).Applies.Holds == false
            ? null
            : Assess(timeline, [episode], now)[0];
    }

    /// <summary>
    /// By assessment id, the decision and the probability that each episode would have if some of one test's results
    /// were other than they are.
    /// </summary>
    /// <param name="mend">
    /// Gives a doubted value as it should have been. Without it, the doubted results are left out.
    /// </param>
    public static Dictionary<string, (Decision Decision, double Probability)> DecisionsIf(
        Pathway pathway,
        PatientRecord patient,
        TestDefinition test,
        Func<ObservationFact, bool> isDoubted,
        Func<decimal, decimal>? mend = null
    )
    {
        IEnumerable<EpisodeResult> Instead(EpisodeResult result)
        {
            if (result.Test != test || !isDoubted(result.Fact))
            {
                return [result];
            }

            if (mend is null)
            {
                return [];
            }

            if (result.Reading.Amount is not { } amount)
            {
                return [result];
            }

            return [result with { Reading = Reading.Of(amount.Map(mend)) }];
        }

        var actual = new Timeline(patient, pathway);
        var undoubted = mend is null
            ? new Timeline(patient, pathway, fact => test.Reader.Takes(fact) && isDoubted(fact))
            : actual;
        Dictionary<string, (Decision, double)> decisions = [];
        foreach (var (episode, _, _) in Calculate(actual, EpisodeSplitter.Split(actual)))
        {
            var changed = episode with
            {
                Results = [.. episode.Results.SelectMany(Instead)],
                SamplesBefore = [.. episode.SamplesBefore.SelectMany(Instead)],
                History = undoubted.History.SeenFrom(episode.Start, episode.History.NegativesExclude),
            };
            var calculation = Calculation.Of(new(undoubted, changed), changed.Results);
            decisions[episode.IdFor(patient, pathway)] = (calculation.Decision, calculation.Report(calculation.Odds));
        }

        return decisions;
    }

    private static List<AssessedEpisode> Assess(Timeline timeline, List<Episode> episodes, DateTimeOffset now)
    {
        var calculated = Calculate(timeline, episodes).ToList();
        var treatedByRule = calculated
            .Where(found => IsTreatedByRule(found.Calculation))
            .Select(found => found.Episode.Start.Start)
            .ToList();
        List<AssessedEpisode> assessed = new(episodes.Count);
        foreach (var (episode, calculation, verdict) in calculated)
        {
            // A decisive result on a return visit speaks against an uneventful follow-up, too.
            var followUpEnds = episode.Start.End + timeline.Pathway.Reference.DiseaseFreeAfter;
            var isTreated = treatedByRule.Exists(start => start >= episode.Start.Start && start <= followUpEnds);
            assessed.Add(
                Assess(
                    calculation,
                    Verifier.Presume(Verifier.Reviewed(verdict, calculation.Context), calculation, isTreated, now),
                    now
                )
            );
        }

        return assessed;
    }

    // In order of time, since a decisive result in one episode bears on the next.
    private static IEnumerable<(Episode Episode, Calculation Calculation, Verdict Verdict)> Calculate(
        Timeline timeline,
        List<Episode> episodes
    )
    {
        FactTime? decisive = null;
        FactTime? treated = null;
        List<EpisodeResult> positives = [];
        foreach (var (found, verdict) in episodes.Zip(Verifier.Verify(episodes)))
        {
            FactTime? IfRecent(FactTime? start) => start?.End >= found.History.Window.LongAgo ? start : null;

            positives.RemoveAll(result => result.Fact.When.End + timeline.Pathway.Episode < found.Start.Start);
            var episode = found with
            {
                EarlierPositives = [.. positives],
                TreatedByRuleEarlier = IfRecent(decisive),
                CameToTreatEarlier = IfRecent(treated),
            };
            var calculation = Calculation.Of(new(timeline, episode), episode.Results);
            yield return (episode, calculation, verdict);

            if (calculation.Decision == Decision.RuleOut || IsExcludedAfterResults(episode, verdict))
            {
                positives.Clear();
            }
            else if (timeline.Pathway.EpisodeEndsWithVisit)
            {
                positives.AddRange(Positives(calculation));
            }

            if (IsSettled(episode, verdict))
            {
                decisive = null;
                treated = null;
            }
            else if (calculation.Decision == Decision.Treat)
            {
                decisive = IsTreatedByRule(calculation) ? episode.Start : decisive;
                treated = episode.Start;
            }
        }
    }

    private static IEnumerable<EpisodeResult> Positives(Calculation calculation) =>
        from test in calculation.Tests
        from result in test.Results
        where result is { IsUsable: true, Finding.Result: TestResult.Positive }
        select result.Result;

    // Once the disease is confirmed, or excluded after the results, the disease history speaks for the episode.
    private static bool IsSettled(Episode episode, Verdict verdict) =>
        verdict.Truth == Truth.Diseased || IsExcludedAfterResults(episode, verdict);

    private static bool IsExcludedAfterResults(Episode episode, Verdict verdict) =>
        verdict.Truth == Truth.DiseaseFree && verdict.Mention?.Dated.End >= episode.LastResultTime;

    private static bool IsTreatedByRule(Calculation calculation) => calculation.Rule?.Decision == Decision.Treat;

    private static AssessedEpisode Assess(Calculation calculation, Verdict verdict, DateTimeOffset now)
    {
        var context = calculation.Context;
        var episode = context.Episode;
        var patient = context.Timeline.Patient;
        var assessment = AssessmentWriter.Write(calculation, verdict, now);
        var blind = Blinded(calculation, verdict);
        var stratum = new Stratum(
            episode.Start.Day,
            Lot: "",
            Device: "",
            Site: "",
            patient.Sex?.Name() ?? "",
            Bands.OfAge(context.Age),
            Bands.OfPretest(blind.Pretest.Odds)
        );
        Stratum StratumOf(EpisodeResult result) =>
            stratum with
            {
                Day = result.Fact.When.Day,
                Lot = result.LotIn(context.Pathway) ?? "",
                Device = result.Device ?? "",
                Site = result.Fact.Site ?? "",
            };

        var isExcluded = context.Exclusions.Count > 0;
        var isTallied = verdict.Basis != VerificationBasis.KnownDisease && !isExcluded;
        return new AssessedEpisode
        {
            Assessment = assessment,
            IsExcluded = isExcluded,
            Ward = episode.Results.FirstOrDefault()?.Fact.Setting?.Ward ?? "",
            Course = Courses.Of(blind),
            Blind = blind,
            Truth = verdict.Truth,
            Verification = verdict.Summary(),
            BlindProbability = blind.Report(blind.Odds),
            BlindDecision = blind.Decision,
            Stratum = episode.Results.Count > 0 ? StratumOf(episode.Results[0]) : stratum,
            Results =
            [
                .. calculation.Tests.SelectMany(test => AssayResults(test, calculation, isTallied, StratumOf, verdict)),
            ],
            Used = Used(calculation),
            ChangesAt = NextChange(calculation, verdict, now),
        };
    }

    private static DateTimeOffset? NextChange(Calculation calculation, Verdict verdict, DateTimeOffset now) =>
        calculation
            .DueFollowUps.Select(due => due.OverdueAt)
            .Where(overdue => overdue > now)
            .Append(verdict.Truth == Truth.Unverified ? verdict.FollowUpEnds : null)
            .Min();

    // The calculation that calibration and backtests judge. It must not know the outcome that it is judged against.
    private static Calculation Blinded(Calculation calculation, Verdict verdict)
    {
        var context = calculation.Context;
        var episode = context.Episode;
        bool GivesAway(Fact fact) =>
            fact switch
            {
                ObservationFact observation => context.Pathway.Reference.Reader?.Takes(observation) == true,
                ConditionFact condition => context.Pathway.Condition.HasAny(condition.Codes)
                    && condition.When.Beside(episode.Start).End >= episode.History.Window.Opens,
                _ => fact.When.End >= verdict.At,
            };

        var knowsOutcome =
            episode.History.Mentions.Count > 0
            || context.Read.Any(GivesAway)
            || episode.Results.Exists(result => GivesAway(result.Fact));
        if (!knowsOutcome)
        {
            return calculation;
        }

        var blindContext = new EpisodeContext(context.Timeline, episode) { Hidden = GivesAway };
        return Calculation.Of(blindContext, episode.Results.FindAll(result => !GivesAway(result.Fact)));
    }

    private static List<FactOrigin> Used(Calculation calculation)
    {
        var context = calculation.Context;
        var patient = context.Timeline.Patient;
        var results = context.Episode.Results.ConvertAll(result => result.Fact);
        IEnumerable<Fact> facts =
        [
            .. results,
            .. results.Select(patient.Reports.WithdrawnFrom).OfType<ReportFact>(),
            .. context.Read,
            .. calculation.SamplesRead.Select(sample => sample.Fact),
            .. context.Episode.EarlierPositives.Select(result => result.Fact),
            .. context
                .Episode.History.Mentions.Where(mention => mention.Bearing != Bearing.Unrelated)
                .Select(mention => mention.Fact),
            .. patient.Demographics,
        ];
        return
        [
            .. facts
                .Select(fact => fact.Origin)
                .DistinctBy(origin => origin.Key)
                .OrderBy(origin => origin.Key, StringComparer.Ordinal),
        ];
    }

    private static IEnumerable<AssayResult> AssayResults(
        TestEvidence test,
        Calculation calculation,
        bool isTallied,
        Func<EpisodeResult, Stratum> stratumOf,
        Verdict verdict
    )
    {
        var context = calculation.Context;
        var tallied = isTallied ? test.Tallied : null;

        // Any sample of a series may make the pair that stands, so a fault in any of them concerns the decision.
        var isSerial = test.Results.Count > 0 && context.Pathway.IsSerial(test.Test);
        bool IsEvidence(InterpretedResult result) =>
            ReferenceEquals(result, test.Counted) || (isSerial && result.IsUsable);

        var read = isSerial ? calculation.SamplesRead.Where(sample => sample.Result.Test == test.Test) : [];
        return test
            .Results.Where(result => result.Finding.Result is not null)
            .UnionBy(read, result => (result.Fact.Origin.Key, result.Fact.Id, result.Result.Pair?.Earlier.Fact.Id))
            .Where(result => test.Test.Change is null || ReferenceEquals(result, tallied) || IsEvidence(result))
            .Select(result => new AssayResult
            {
                IsTallied = ReferenceEquals(result, tallied),
                IsEvidence = IsEvidence(result),
                Test = test.Test.Id,
                Observation = result.Fact.Id,
                Id = result.Fact.NumberFor(context.Timeline.Patient.Id),
                Time = result.Fact.When.Start.ToUniversalTime(),
                Stratum = stratumOf(result.Result),
                Result = result.Finding.Result.GetValueOrDefault(),
                Amount = result.Result.Reading.Amount,
                Truth = verdict.Truth,
                Severity = SeverityOf(verdict),
                Variant = test
                    .Test.Performances.ToList()
                    .FindIndex(performance => ReferenceEquals(performance, test.Performance)),
                ClaimedSensitivity = test.Performance.Sensitivity,
                ClaimedSpecificity = test.Performance.Specificity,
            });
    }

    // A reference result has no severity, so the Condition that agrees with it gives one.
    private static string SeverityOf(Verdict verdict)
    {
        var confirmations = verdict.Truth == Truth.Diseased ? verdict.Agreeing.Append(verdict.Mention) : [];
        return confirmations
            .Select(mention => (mention?.Fact as ConditionFact)?.Severity)
            .LastOrDefault(severity => severity is not null)
            ?? "";
    }
}
