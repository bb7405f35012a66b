using System.Text.Json.Serialization;
using MathNet.Numerics;

namespace DxDecision.Core.Accuracy;

/// <summary>A test of whether strata differ.</summary>
/// <param name="Reason">Why there is no test, or why it is only rough.</param>
public sealed record StrataTest(
    string Method,
    double? Statistic,
    int? DegreesOfFreedom,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? P,
    string? Reason
);

public sealed record Heterogeneity(StrataTest Sensitivity, StrataTest Specificity);

/// <summary>Spectrum bias: how accuracy differs between kinds of patient.</summary>
internal static class Spectrum
{
    /// <summary>
    /// Pearson's chi-squared test when all is verified. Otherwise the raw counts would differ with the verification
    /// rates alone, so it is Cochran's (1954) Q on the corrected logits.
    /// </summary>
    public static StrataTest Test(List<WeightedShare> all, bool allVerified)
    {
        var strata = all.FindAll(stratum => stratum.Size > 0);
        var method = allVerified ? "pearson" : "cochran-q";
        var pooled = strata.Sum(stratum => stratum.Right.Count) / strata.Sum(stratum => stratum.Size);
        if (strata.Count < 2 || pooled is 0 or 1)
        {
            return new(
                method,
                null,
                null,
                null,
                strata.Count < 2
                    ? "Fewer than two strata have such patients."
                    : "Every stratum is all right or all wrong."
            );
        }

        var logits = strata.ConvertAll(stratum => stratum.Logit);
        var mean = logits.Sum(logit => logit.Value / logit.Variance) / logits.Sum(logit => 1 / logit.Variance);
        var statistic = allVerified
            ? strata.Sum(stratum =>
                Math.Pow(stratum.Right.Count - (stratum.Size * pooled), 2) / (stratum.Size * pooled * (1 - pooled))
            )
            : logits.Sum(logit => Math.Pow(logit.Value - mean, 2) / logit.Variance);
        var sparse = strata.Exists(stratum => stratum.Size * Math.Min(pooled, 1 - pooled) < 5);
        return new(
            method,
            statistic,
            strata.Count - 1,
            SpecialFunctions.GammaUpperRegularized((strata.Count - 1) / 2.0, statistic / 2),
            sparse ? "Some expected counts are under 5, so p is rough." : null
        );
    }

    /// <summary>A weighted mean, with Zou and Donner's (2008) interval from those of its parts.</summary>
    public static Estimate Standardise(IReadOnlyDictionary<string, double> mix, Func<string, Estimate?> stratum)
    {
        var parts = mix.Where(part => part.Value > 0)
            .Select(part => (part.Key, Weight: part.Value / mix.Values.Sum(), Figure: stratum(part.Key)))
            .ToList();
        if (parts.Find(part => part.Figure?.Value is null).Key is { } lacking)
        {
            return Estimate.None($"The stratum '{lacking}' has no estimate.");
        }

        double Margin(Func<Estimate, double?> end) =>
            Math.Sqrt(
                parts.Sum(part =>
                    Math.Pow(part.Weight * (end(part.Figure!) - part.Figure!.Value).GetValueOrDefault(), 2)
                )
            );
        var mean = parts.Sum(part => part.Weight * part.Figure!.Value);
        return new(mean, mean - Margin(figure => figure.Lower), mean + Margin(figure => figure.Upper));
    }
}
