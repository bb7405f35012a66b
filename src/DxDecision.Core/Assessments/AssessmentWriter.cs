using DxDecision.Core.Facts;
using DxDecision.Core.Probabilities;

namespace DxDecision.Core.Assessments;

/// <summary>Sets a calculation out as an <see cref="Assessment"/>.</summary>
internal static class AssessmentWriter
{
    public static Assessment Write(PatientRecord patient, Episode episode, Calculation calculation)
    {
        var pathway = calculation.Choices.Context.Pathway;
        var evidence = Chain(calculation);
        var interval = Interval(calculation);
        var facts = calculation.Choices.Context.Read.Select(Reference).Order(StringComparer.Ordinal).ToList();
        return new Assessment
        {
            Id = episode.IdFor(patient, pathway),
            Patient = patient.Id,
            Pathway = pathway.Id,
            PathwayTitle = pathway.Title,
            PathwayVersion = pathway.Version,
            EpisodeStart = episode.Start.Start.UtcDateTime,
            EpisodeEnd = episode.End.UtcDateTime,
            PretestProbability = calculation.Report(calculation.Pretest.Odds),
            Prior = calculation.Pretest.Prior with { Facts = facts.Count > 0 ? facts : null },
            Probability = calculation.Report(calculation.Odds),
            Interval = interval,
            Decision = calculation.Decision,
            Thresholds = new(Probability.Tidy(calculation.Test.Value), Probability.Tidy(calculation.Treat.Value))
            {
                Source = pathway.Thresholds.Citation.Source,
            },
            Evidence = evidence,
            NotCounted =
            [
                .. from test in calculation.Tests
                from result in test.Results
                let problem = test.WhyNotCounted(result)
                where problem is not null
                select new NotCounted(result.Fact.Id, problem.Reason, problem.Detail, test.Test.Id),
                .. from result in calculation.Results
                where result.Fact.Displaced is not null
                select new NotCounted(
                    result.Fact.Displaced!.Id,
                    Reasons.Replaced,
                    $"{Problem.Quote(result.Fact.Id)} is taken for its correction, though their times differ.",
                    result.Test.Id
                ),
            ],
            NextTests = NextTests.Of(calculation, episode),
            Warnings = [.. Warnings(patient, calculation, interval)],
        };
    }

    private static string Reference(Fact fact) =>
        $"{fact switch { ConditionFact => "Condition", EstimateFact => "RiskAssessment", _ => "Observation" }}/{fact.Id}";

    private static List<Evidence> Chain(Calculation calculation)
    {
        List<Evidence> chain = [];
        var odds = calculation.Pretest.Odds;
        foreach (var test in calculation.Tests.OrderBy(test => test.Counted?.Fact.When.Start))
        {
            if (
                test.Counted
                is not {
                    Finding: { Level.Ratio: var ratio, Result: { } result },
                    Result.Reading.Amount: var amount,
                    Fact: var fact
                }
            )
            {
                continue;
            }

            odds = odds.Times(ratio);
            chain.Add(
                new Evidence
                {
                    Test = test.Test.Id,
                    Title = test.Test.Title,
                    Observation = fact.Id,
                    Time = fact.When.Start.UtcDateTime,
                    Value = amount?.Stated,
                    Comparator = amount?.Comparator,
                    Unit = amount is null ? null : test.Test.Unit,
                    Display = amount is null ? result.Name() : $"{amount} {test.Test.Unit}".TrimEnd(),
                    Result = result,
                    LikelihoodRatio = Probability.Tidy(ratio.Value),
                    LikelihoodRatioLower = ratio.Lower is { } lower ? Probability.Tidy(lower) : null,
                    LikelihoodRatioUpper = ratio.Upper is { } upper ? Probability.Tidy(upper) : null,
                    ProbabilityAfter = calculation.Report(odds),
                    Lot = fact.Lot,
                    Device = fact.Device,
                    Source = test.Performance.Source,
                }
            );
        }

        return chain;
    }

    // Zou and Donner's (2008) recovery of variance estimates, on the log scale: each side's margins add in quadrature.
    private static ProbabilityInterval? Interval(Calculation calculation)
    {
        var ratios = calculation
            .Tests.Select(test => test.Counted?.Finding.Level?.Ratio)
            .OfType<LikelihoodRatio>()
            .ToList();
        if (!ratios.Exists(ratio => ratio.Lower is not null))
        {
            return null;
        }

        double Margin(Func<LikelihoodRatio, double?> end) =>
            Math.Sqrt(ratios.Sum(ratio => Math.Pow(Math.Log((end(ratio) ?? ratio.Value) / ratio.Value), 2)));
        var lower = Odds.FromLog(calculation.Odds.Log - Margin(ratio => ratio.Lower));
        var upper = Odds.FromLog(calculation.Odds.Log + Margin(ratio => ratio.Upper));
        return new(
            calculation.Report(lower),
            calculation.Report(upper),
            ratios.TrueForAll(ratio => ratio.Lower is not null),
            calculation.DecisionAt(lower) != calculation.DecisionAt(upper)
        );
    }

    private static IEnumerable<Warning> Warnings(
        PatientRecord patient,
        Calculation calculation,
        ProbabilityInterval? interval
    )
    {
        var pathway = calculation.Choices.Context.Pathway;
        foreach (var due in calculation.DueFollowUps.DistinctBy(followUp => followUp.Require))
        {
            var after = due.Citation.Title ?? string.Join(" and ", due.After);
            yield return new(
                WarningCodes.FollowUpRequired,
                $"{pathway.Test(due.Require)?.Title} must be done, whatever the probability: {after}."
            );
        }

        foreach (var warning in calculation.Held.Concat(MissingContext.Of(calculation)))
        {
            yield return warning;
        }

        var counted = calculation.Tests.Select(test => test.Counted).OfType<Weighed>().ToList();
        foreach (var (result, finding, _) in counted)
        {
            if (finding.IsCautious)
            {
                yield return new(
                    WarningCodes.BoundedValue,
                    $"{result.Test.Title} {result.Reading.Amount} spans several intervals; the ratio nearest 1 is used."
                );
            }

            if (finding.Level?.Ratio.IsCapped == true)
            {
                yield return new(
                    WarningCodes.RatioCapped,
                    $"The pathway treats this {result.Test.Title} result as certain; a finite ratio stands in."
                );
            }
        }

        if (interval is { StraddlesThreshold: true })
        {
            yield return new(
                WarningCodes.StraddlesThreshold,
                "The probability's interval straddles a threshold: the studies behind the ratios allow another decision."
            );
        }

        if (calculation.Pretest is { Estimate: { } estimate, EstimateProblem: var problem })
        {
            if (problem is not null)
            {
                yield return new(
                    WarningCodes.EstimateUnusable,
                    $"The clinician's estimate {Problem.Quote(estimate.Id)} is not used. {problem.Detail}"
                );
            }
            else if (counted.Exists(result => estimate.When.Start > (result.Fact.Issued ?? result.Fact.When.End)))
            {
                yield return new(
                    WarningCodes.EstimateAfterResult,
                    "The clinician's estimate is dated after a result. If it allows for that result, the result counts twice."
                );
            }
        }

        if (patient.HasConflictingBirthDates)
        {
            yield return new(
                WarningCodes.PatientConflict,
                "Sources give this patient id different birth dates. The results may belong to two people; age is taken as unknown."
            );
        }
    }
}
