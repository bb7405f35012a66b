using System.Globalization;

namespace DxDecision.Core.Assessments;

/// <summary>Retells an assessment in plain words and natural frequencies. It reads nothing but the assessment.</summary>
public static class Explainer
{
    public static Assessment Explained(this Assessment assessment) =>
        assessment with
        {
            Explanation = [.. Sentences(assessment)],
        };

    /// <summary>"about 12 in 100", on a scale fine enough that a small risk never reads as none, nor a large one as all.</summary>
    public static string Frequency(double probability)
    {
        var nearest = Math.Min(probability, 1 - probability);
        var scale = 100;
        while (scale < 1_000_000 && nearest * scale < 1.5)
        {
            scale *= 10;
        }

        var count = Math.Round(probability * scale, MidpointRounding.AwayFromZero);
        return count < 1 ? "fewer than 1 in 1,000,000"
            : count >= scale ? "more than 999,999 in 1,000,000"
            : string.Create(CultureInfo.InvariantCulture, $"about {count:N0} in {scale:N0}");
    }

    /// <summary>Three significant digits, and more where fewer would round to 100%.</summary>
    public static string Percent(double probability) =>
        probability is > 0.999 and < 1
            ? string.Create(
                CultureInfo.InvariantCulture,
                $"{Math.Min(Math.Round(probability * 100, probability < 0.9999 ? 2 : 4), 99.9999)}%"
            )
            : $"{Figure(probability * 100)}%";

    /// <summary>Three significant digits, with no exponent.</summary>
    public static string Figure(double value) =>
        double.Parse(value.ToString("G3", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)
            .ToString("0.############", CultureInfo.InvariantCulture);

    public static string Verb(Decision decision) =>
        decision switch
        {
            Decision.RuleOut => "rule out",
            Decision.Treat => "treat",
            _ => "test further",
        };

    private static IEnumerable<string> Sentences(Assessment assessment)
    {
        var prior = assessment.Prior;
        var origin =
            prior.Basis == PriorBasis.Default ? $"{prior.Title}; a default, not specific to this patient" : prior.Title;
        yield return $"Before testing, {Frequency(prior.Probability)} such patients have the disease ({origin}).{Cite(prior.Source)}";
        foreach (var modifier in prior.Modifiers)
        {
            yield return $"The odds are multiplied by {Figure(modifier.OddsRatio)} for {modifier.Title}.{Cite(modifier.Source)}";
        }

        if (prior.Modifiers.Count > 0)
        {
            yield return $"That makes it {Frequency(assessment.PretestProbability)}.";
        }

        foreach (var evidence in assessment.Evidence)
        {
            var effect = evidence.LikelihoodRatio switch
            {
                > 1 => "raises this to",
                < 1 => "lowers this to",
                _ => "leaves this at",
            };
            yield return $"{evidence.Title} {evidence.Display} {effect} {Frequency(evidence.ProbabilityAfter)} "
                + $"(likelihood ratio {Figure(evidence.LikelihoodRatio)}).{Cite(evidence.Source)}";
        }

        if (assessment.Interval is { } interval)
        {
            yield return $"The studies behind the ratios allow from {Frequency(interval.Lower)} to {Frequency(interval.Upper)}"
                + (interval.Complete ? "." : ", and more, since some ratios carry no interval.");
        }

        var (probability, test, treat) = (
            assessment.Probability,
            assessment.Thresholds.Test,
            assessment.Thresholds.Treat
        );
        var (place, plain) =
            probability >= treat ? ($"at or above the treatment threshold of {Percent(treat)}", Decision.Treat)
            : probability < test ? ($"below the test threshold of {Percent(test)}", Decision.RuleOut)
            : ($"between the thresholds of {Percent(test)} and {Percent(treat)}", Decision.Test);
        var link = plain == assessment.Decision ? ":" : ", but a warning holds the decision:";
        yield return $"At {Percent(probability)} the probability is {place}{link} {Verb(assessment.Decision)}.{Cite(assessment.Thresholds.Source)}";

        if (assessment is { Decision: Decision.Test, NextTests: [var next, ..] })
        {
            yield return next.Required ? $"{next.Title} is required next."
            : assessment.NextTests.FirstOrDefault(candidate => candidate.CanChangeDecision) is { } useful
                ? $"{useful.Title} could change the decision."
            : "No one remaining test of this pathway could change the decision.";
        }
    }

    private static string Cite(string? source) => source is null ? "" : $" Source: {source.TrimEnd('.')}.";
}
