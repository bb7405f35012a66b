using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Probabilities;

namespace DxDecision.Core.Assessments;

/// <summary>Sets a calculation out as an <see cref="Assessment"/>.</summary>
internal static class AssessmentWriter
{
    public static Assessment Write(Calculation calculation, Verdict verdict, DateTimeOffset now)
    {
        var context = calculation.Context;
        var patient = context.Timeline.Patient;
        var pathway = context.Pathway;
        var episode = context.Episode;
        var evidence = Chain(calculation);
        var interval = Interval(calculation);
        var nextTests = NextTests.Of(calculation, now);

        // The warnings come first, since they judge whether the pathway applies, and that reads facts too.
        var warnings = AssessmentWarnings.Of(calculation, verdict, interval, nextTests);
        var facts = context.Read.Select(fact => fact.Cite()).Order(StringComparer.Ordinal).ToList();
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
            DecidingRule = Applied(calculation),
            Thresholds = new(Probability.Tidy(calculation.Test.Value), Probability.Tidy(calculation.Treat.Value))
            {
                Source = pathway.Thresholds.Citation.Source,
            },
            Evidence = evidence,
            Overlap = AllowanceOf(calculation),
            NotCounted = [.. NotCounted(calculation)],
            Series = ResultSeries.Of(calculation),
            Context = PatientFindings.Of(calculation),
            Assumes = calculation.Decision == Decision.RuleOut && pathway.Assumes.Count > 0 ? pathway.Assumes : null,
            NextTests = nextTests,
            Warnings = warnings,
        };
    }

    private static IEnumerable<NotCounted> NotCounted(Calculation calculation)
    {
        static NotCounted Of(ObservationFact fact, TestDefinition test, Problem why, string? display) =>
            new(fact.Id, why.Reason, why.Detail, test.Id)
            {
                Title = test.Title,
                Display = display,
                Time = fact.Time?.Start.UtcDateTime,
            };

        foreach (var test in calculation.Tests)
        {
            foreach (var result in test.Results)
            {
                if (calculation.Reads(result) || test.WhyNotCounted(result) is not { } problem)
                {
                    continue;
                }

                var display = result.Result.Pair is null
                    ? PatientFindings.Display(result.Fact, test.Test.Reader)
                    : result.Result.Display;
                yield return Of(result.Fact, test.Test, problem, display);
            }
        }

        foreach (var result in calculation.Results)
        {
            if (result.Fact.Displaced is { } displaced)
            {
                var detail = $"{Problem.Quote(result.Fact.Id)} is taken for its correction, though their times differ.";
                var display = PatientFindings.Display(displaced, result.Test.Reader);
                yield return Of(displaced, result.Test, new(Reasons.Replaced, detail), display);
            }
        }
    }

    private static AppliedOverlap? AllowanceOf(Calculation calculation)
    {
        var allowance = Math.Exp(calculation.Odds.Log - calculation.OddsWith(default).Log);
        return calculation.Overlap.Changes(calculation.ResultCount)
            ? new(calculation.Overlap.Share, Probability.Tidy(allowance))
            : null;
    }

    private static string? CutoffOf(TestEvidence test, NumberRange? age)
    {
        if (test.Performance.Cutoff is not { } cutoff)
        {
            return null;
        }

        var unit = test.Test.Unit is { } named ? $" {named}" : "";
        return (test.Performance.CutoffTimesAge, age?.Exact) switch
        {
            (false, _) => $"{cutoff}{unit}",
            (true, { } years) => $"{cutoff.Map(perYear => perYear * years)}{unit}",
            _ => $"{cutoff}{unit} for each year of age",
        };
    }

    private static AppliedRule? Applied(Calculation calculation)
    {
        if (calculation.Rule is not { } rule)
        {
            return null;
        }

        var number = calculation.Context.Pathway.Decides.ToList().IndexOf(rule) + 1;
        var stands = rule.Decision == calculation.Decision;
        return new(number, rule.Citation.Title ?? $"rule {number}", rule.Decision, rule.Citation.Source)
        {
            Conclusion = stands ? rule.Conclusion : null,
            Advice = stands ? rule.Advice : null,
        };
    }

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
            var counted = test.Counted.Result;
            chain.Add(
                new Evidence
                {
                    Test = test.Test.Id,
                    Title = test.Test.Title,
                    Observation = fact.Id,
                    IsReport = fact.IsReport,
                    Time = fact.When.Start.UtcDateTime,
                    Value = amount?.Stated,
                    Comparator = amount?.Comparator,
                    Unit = amount is null ? null : test.Test.Unit,
                    Display = counted.Display!,
                    Result = result,
                    Cutoff = CutoffOf(test, calculation.Context.Age),
                    LikelihoodRatio = Probability.Tidy(ratio.Value),
                    LikelihoodRatioLower = ratio.Lower is { } lower ? Probability.Tidy(lower) : null,
                    LikelihoodRatioUpper = ratio.Upper is { } upper ? Probability.Tidy(upper) : null,
                    ProbabilityAfter = calculation.Report(odds),
                    Lot = counted.LotIn(calculation.Context.Pathway),
                    Device = counted.Device,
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
            .Tests.Where(test => test.Test.HasRatios)
            .Select(test => test.Counted?.Finding.Level?.Ratio)
            .OfType<LikelihoodRatio>()
            .ToList();
        if (!ratios.Exists(ratio => ratio.Lower is not null))
        {
            return null;
        }

        double Margin(Func<LikelihoodRatio, double?> end) =>
            Math.Sqrt(ratios.Sum(ratio => Math.Pow(Math.Log((end(ratio) ?? ratio.Value) / ratio.Value), 2)))
            / calculation.Overlap.Divisor(ratios.Count);
        var lower = Odds.FromLog(calculation.Odds.Log - Margin(ratio => ratio.Lower));
        var upper = Odds.FromLog(calculation.Odds.Log + Margin(ratio => ratio.Upper));
        return new(
            calculation.Report(lower),
            calculation.Report(upper),
            ratios.TrueForAll(ratio => ratio.Lower is not null),
            calculation.DecisionAt(lower) != calculation.DecisionAt(upper)
        );
    }
}
