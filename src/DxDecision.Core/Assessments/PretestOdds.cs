using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Probabilities;

namespace DxDecision.Core.Assessments;

/// <summary>
/// The patient's odds before any test: a clinician's estimate, else the model, else the first matching rule.
/// </summary>
/// <param name="ModelLacks">The facts for want of which the model gave way to the rules.</param>
/// <param name="Estimate">The clinician's latest estimate, whether or not it could be used.</param>
internal sealed record PretestOdds(
    Odds Odds,
    Prior Prior,
    IReadOnlyList<string> ModelLacks,
    EstimateFact? Estimate,
    Problem? EstimateProblem
)
{
    public static PretestOdds Of(Choices choices)
    {
        var context = choices.Context;
        var estimate = context.Estimate;
        var (stated, problem) = estimate is null ? default : Stated(estimate, context.Pathway);
        if (stated is { } own)
        {
            return new(
                Probability.Of(own).Odds,
                new(PriorBasis.Clinician, own, null, "the clinician's own estimate", null, []),
                [],
                estimate,
                null
            );
        }

        return OfPathway(choices) with
        {
            Estimate = estimate,
            EstimateProblem = problem,
        };
    }

    /// <summary>Whatever a clinician has estimated.</summary>
    public static PretestOdds OfPathway(Choices choices)
    {
        var context = choices.Context;
        var pretest = context.Pathway.Pretest;
        List<string> lacks = [];
        var (odds, prior) = Modelled(pretest.Model, context, lacks) ?? Ruled(pretest.Rules, choices);
        List<AppliedModifier> applied = [];
        for (var index = 0; index < pretest.Modifiers.Count; index++)
        {
            var modifier = pretest.Modifiers[index];
            if (!choices.Matches(modifier, modifier.When))
            {
                continue;
            }

            odds = odds.Times(modifier.OddsRatio);
            applied.Add(
                new(modifier.Citation.Title ?? $"modifier {index + 1}", modifier.OddsRatio, modifier.Citation.Source)
            );
        }

        return new(
            odds,
            prior with
            {
                Modifiers = applied,
            },
            lacks.Count == 0 ? lacks : [.. lacks.Distinct()],
            null,
            null
        );
    }

    public static (double? Probability, Problem? Problem) Stated(EstimateFact estimate, Pathway pathway)
    {
        if (estimate.Problem is { } problem)
        {
            return (null, problem);
        }

        if (
            estimate
                .Predictions.Where(p => pathway.Condition.HasAny(p.Outcome))
                .Select(p => (p.Probability, p.Problem))
                .Distinct()
                .ToList()
            is [var only]
        )
        {
            return only;
        }

        return (null, new(Reasons.ValueAmbiguous, "It gives several probabilities for this disease."));
    }

    private static (Odds, Prior) Ruled(IReadOnlyList<PretestRule> rules, Choices choices)
    {
        // The last rule has no condition, so one always matches.
        var index = 0;
        while (!choices.Matches(rules, rules[index].When))
        {
            index++;
        }

        var rule = rules[index];
        var (basis, name) = rule.When is null
            ? (PriorBasis.Default, "the pathway's default")
            : (PriorBasis.Rule, $"rule {index + 1}");
        return (
            rule.Probability.Odds,
            new(basis, rule.Probability.Value, index + 1, rule.Citation.Title ?? name, rule.Citation.Source, [])
        );
    }

    private static (Odds, Prior)? Modelled(LogisticModel? model, EpisodeContext context, List<string> lacks)
    {
        if (model is null)
        {
            return null;
        }

        var log = model.Intercept;
        foreach (var term in model.Terms)
        {
            if (term.When is { } when)
            {
                var match = context.Evaluate(when);
                lacks.AddRange(match.Missing);
                log += match.Holds == true ? term.Coefficient : 0;
                continue;
            }

            var reading = term.Observation is { } part ? context.Observed(part) : null;
            if ((term.Observation is null ? context.Age : reading?.Amount)?.Exact is { } value)
            {
                log += term.Coefficient * ((double)value - term.Center);
            }
            else
            {
                lacks.Add(
                    term.Observation is null
                        ? EpisodeContext.AgeFact
                        : EpisodeContext.Lacking(term.Observation, reading)
                );
            }
        }

        var odds = Odds.FromLog(log);
        return lacks.Count > 0
            ? null
            : (
                odds,
                new(
                    PriorBasis.Model,
                    odds.Probability.Value,
                    null,
                    model.Citation.Title ?? "the logistic model",
                    model.Citation.Source,
                    []
                )
            );
    }
}
