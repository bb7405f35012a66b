using System.Globalization;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>
/// Retells an assessment in plain words and natural frequencies. It reads nothing but the assessment.
/// </summary>
public static class Explainer
{
    public static Assessment Explained(this Assessment assessment)
    {
        var verification = assessment.Verification?.Describe(assessment.ReferenceStandard.GetValueOrDefault());

        // A diagnosis comes first. Any other outcome comes last.
        var isDiseased = assessment.ReferenceStandard == Truth.Diseased;
        var lead = assessment.DiagnosisNews?.Detail ?? (isDiseased ? verification : null);
        var close =
            isDiseased || assessment.Verification?.Basis == VerificationBasis.KnownDisease ? null : verification;
        return assessment with
        {
            Verification = assessment.Verification is { } found ? found with { Detail = verification } : null,
            Explanation =
            [
                .. new[] { lead, Conclusion(assessment), ByRule(assessment) }.OfType<string>(),
                .. (assessment.Series ?? []).SelectMany(SeriesWords.Of),
                .. Arithmetic(assessment),
                .. Outcome(assessment),
                .. new[]
                {
                    Assumptions(assessment),
                    FactsRead(assessment),
                    FactsSetAside(assessment),
                    close,
                }.OfType<string>(),
            ],
        };
    }

    /// <summary>The state of an episode in a few words, with any diagnosis before the decision.</summary>
    public static string Headline(Assessment assessment)
    {
        var chance = Chance(assessment.Probability, assessment.Thresholds);
        var decision =
            assessment.DecidingRule is { } rule && rule.Decision == assessment.Decision
                ? $"{Verb(rule.Decision)} by a rule, at {chance}"
                : $"{chance}, {Verb(assessment.Decision)}";
        decision = assessment.DecidingRule?.Conclusion is { } conclusion ? $"{conclusion}; {decision}" : decision;
        return assessment.DiagnosisNews?.Code switch
        {
            WarningCodes.KnownDisease when assessment.Decision == Decision.Treat =>
                "known disease, and these results say treat",
            WarningCodes.KnownDisease => "known disease, which these results cannot rule out",
            WarningCodes.DecidedByReference => "confirmed by the reference standard, treat",
            WarningCodes.Contradicted => $"diagnosed since; the results had said {decision}",
            WarningCodes.AlreadyDiagnosed => "a diagnosis is on the chart, not ruled out",
            _ => assessment.ReferenceStandard == Truth.Diseased ? $"diagnosed; the results say {decision}" : decision,
        };
    }

    /// <summary>
    /// "about 12 in 100", on a scale fine enough that a small risk never reads as none, nor a large one as all.
    /// </summary>
    public static string Frequency(double probability)
    {
        var nearest = Math.Min(probability, 1 - probability);
        var scale = 100;
        while (scale < 1_000_000 && nearest * scale < 1.5)
        {
            scale *= 10;
        }

        var count = Math.Round(probability * scale, MidpointRounding.AwayFromZero);
        if (count < 1)
        {
            return "fewer than 1 in 1,000,000";
        }

        if (count >= scale)
        {
            return "more than 999,999 in 1,000,000";
        }

        return string.Create(CultureInfo.InvariantCulture, $"about {count:N0} in {scale:N0}");
    }

    /// <summary>
    /// A patient's probability, with no more digits than it deserves: tenths below 10% and above 99%, else whole
    /// percents. It gets more only where those would not show its side of a threshold.
    /// </summary>
    public static string Chance(double probability, Thresholds? thresholds = null)
    {
        const double Least = 0.001;
        var rounded = Math.Round(
            Math.Clamp(probability, Least, 1 - Least),
            probability is < 0.1 or > 0.99 ? 3 : 2,
            MidpointRounding.AwayFromZero
        );
        var (lowest, highest) = probability switch
        {
            < Least => (0, Math.BitDecrement(Least)),
            > 1 - Least => (1 - Least, 1),
            _ => (Math.Min(probability, rounded), Math.Max(probability, rounded)),
        };
        bool Hides(double? threshold) => lowest < threshold && threshold <= highest;
        if (Hides(thresholds?.Test) || Hides(thresholds?.Treat))
        {
            return Percent(probability);
        }

        return probability switch
        {
            < Least => $"under {Percent(Least)}",
            > 1 - Least => $"over {Percent(1 - Least)}",
            _ => Percent(rounded),
        };
    }

    /// <summary>What a rule-out takes for granted; null when it is nothing.</summary>
    public static string? Assumptions(Assessment assessment) =>
        assessment is { Decision: Decision.RuleOut, Assumes: { } assumed }
            ? $"This assumes: {string.Join("; ", assumed.Select(text => text.TrimEnd('.')))}."
            : null;

    /// <summary>A threshold or a rate: three significant digits, and more where fewer would round to 100%.</summary>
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

    /// <summary>Says that a rule has decided; null when none has, or when it is overridden.</summary>
    public static string? ByRule(Assessment assessment)
    {
        if (assessment.DecidingRule is not { } rule)
        {
            return null;
        }

        return rule.Decision == assessment.Decision
            ? $"A rule decides here, and not the probability: {Verb(rule.Decision)} for \"{rule.Title}\"."
            : null;
    }

    /// <summary>The deciding rule's conclusion and advice; null when it has neither, or is overridden.</summary>
    public static string? Conclusion(Assessment assessment)
    {
        var rule = assessment.DecidingRule;
        string?[] sentences = [rule?.Conclusion is { } conclusion ? $"Conclusion: {conclusion}" : null, rule?.Advice];
        return sentences is [null, null]
            ? null
            : string.Join(
                ' ',
                sentences.OfType<string>().Select(text => text[^1] is '.' or '!' or '?' ? text : $"{text}.")
            );
    }

    /// <summary>A time as people read it. That of a what-if is counted from the first results.</summary>
    public static string Time(Assessment assessment, DateTime time)
    {
        var since = time - DescribedChart.DayZero.UtcDateTime;
        return (assessment.Patient, since.Ticks) switch
        {
            (not DescribedChart.PatientId, _) => string.Create(
                CultureInfo.InvariantCulture,
                $"{time:yyyy-MM-dd HH:mm} UTC"
            ),
            (_, 0) => "the start",
            (_, > 0) => $"{Wording.Duration(since)} after the start",
            _ => $"{Wording.Duration(-since)} before the start",
        };
    }

    private static string? FactsRead(Assessment assessment)
    {
        var findings =
            from finding in assessment.Context ?? []
            where finding.SetAside is null
            select assessment.Told(finding.Title, finding.Display, finding.Time);
        var results = assessment.Evidence.Select(evidence =>
            assessment.Told(evidence.Title, evidence.Display, evidence.Time)
            + (evidence.Cutoff is { } cutoff ? $", where positive is {cutoff}" : "")
        );
        return Listed("Read", [.. findings, .. results]);
    }

    private static string? FactsSetAside(Assessment assessment)
    {
        var findings =
            from finding in assessment.Context ?? []
            where finding.SetAside is not null
            select $"{assessment.Told(finding.Title, finding.Display, finding.Time)} ({finding.SetAside})";
        var results = assessment.NotCounted.Select(result =>
            $"{assessment.Told(result.Title ?? result.Test ?? result.Observation, result.Display, result.Time)} ({result.Reason})"
        );
        return Listed("Set aside", [.. findings, .. results]);
    }

    private static string? Listed(string heading, List<string> facts) =>
        facts.Count == 0 ? null : $"{heading}: {string.Join("; ", facts)}.";

    private static string Told(this Assessment assessment, string title, string? display, DateTime? time)
    {
        var isImagined = assessment.Patient == DescribedChart.PatientId;
        var named = $"{title} {display}".TrimEnd();
        return time is { } at && !isImagined ? $"{named} at {Time(assessment, at)}" : named;
    }

    private static IEnumerable<string> Arithmetic(Assessment assessment)
    {
        var prior = assessment.Prior;
        var origin =
            prior.Basis == PriorBasis.Default ? $"{prior.Title}; a default, not specific to this patient" : prior.Title;
        yield return $"Before testing, {Frequency(prior.Probability)} such patients have the disease "
            + $"({origin}).{Cite(prior.Source)}";
        foreach (var modifier in prior.Modifiers)
        {
            yield return $"The odds are multiplied by {Figure(modifier.OddsRatio)} for "
                + $"{modifier.Title}.{Cite(modifier.Source)}";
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

        if (assessment.Overlap is { } overlap)
        {
            yield return $"These tests partly repeat each other (overlap {Figure(overlap.Overlap)}). Allowing for that "
                + $"multiplies the odds by {Figure(overlap.OddsRatio)}, and makes it {Frequency(assessment.Probability)}.";
        }

        if (assessment.Interval is { } interval)
        {
            yield return $"The studies behind the ratios allow from {Frequency(interval.Lower)} to "
                + $"{Frequency(interval.Upper)}"
                + (interval.Complete ? "." : ", and more, since some ratios carry no interval.");
        }
    }

    private static IEnumerable<string> Outcome(Assessment assessment)
    {
        if (assessment is { DiagnosisNews.Code: WarningCodes.KnownDisease, Decision: Decision.Test })
        {
            yield return "No decision rests on that probability, since the disease is known.";
            yield break;
        }

        var (place, leaning) = Place(assessment.Probability, assessment.Thresholds);
        var figure = $"At {Chance(assessment.Probability, assessment.Thresholds)} the probability is {place}";
        var source = Cite(assessment.Thresholds.Source);
        if (assessment.DecidingRule is { } rule)
        {
            yield return $"{figure}.{source}";
            figure = $"Whatever the probability, the pathway says to {Verb(rule.Decision)} for \"{rule.Title}\"";
            leaning = rule.Decision;
            source = Cite(rule.Source);
        }

        var link = assessment.Decision switch
        {
            _ when assessment.Decision == leaning => ":",
            Decision.Treat => ", but the reference standard decides:",
            _ => ", but a warning holds the decision:",
        };
        yield return $"{figure}{link} {Verb(assessment.Decision)}.{source}";

        if (assessment.Decision == Decision.Test && NextStep(assessment) is { } next)
        {
            yield return next;
        }
    }

    private static (string Place, Decision Decision) Place(double probability, Thresholds thresholds)
    {
        if (probability >= thresholds.Treat)
        {
            return ($"at or above the treatment threshold of {Percent(thresholds.Treat)}", Decision.Treat);
        }

        return probability < thresholds.Test
            ? ($"below the test threshold of {Percent(thresholds.Test)}", Decision.RuleOut)
            : ($"between the thresholds of {Percent(thresholds.Test)} and {Percent(thresholds.Treat)}", Decision.Test);
    }

    private static string? NextStep(Assessment assessment) =>
        assessment.NextTests switch
        {
            [] => assessment.Warnings.FirstOrDefault(warning => warning.Code == WarningCodes.NoTestLeft)?.Detail,
            [{ DueAt: { } due } next, ..] =>
                $"{next.Title} {(next.Overdue ? "is overdue: it was" : "is")} due at {Time(assessment, due)}.",
            [{ Required: true } required, ..] => $"{required.Title} is required next.",
            var tests when tests.FirstOrDefault(test => test.CanChangeDecision) is { } useful =>
                $"{useful.Title} could change the decision.",
            _ => "No one remaining test of this pathway could change the decision.",
        };

    private static string Cite(string? source) => source is null ? "" : $" Source: {source.TrimEnd('.')}.";
}
