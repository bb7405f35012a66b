using MathNet.Numerics;
using MathNet.Numerics.RootFinding;

namespace DxDecision.Core.Accuracy;

/// <summary>
/// Fits the outcome to the log-odds of its probability, by maximum likelihood. Both score equations are monotone, so
/// they are solved by bracketing, which cannot diverge as Newton's method can on near-separated data. Intervals are
/// sandwich estimates.
/// </summary>
public static class LogisticFit
{
    public static (Estimate Intercept, Estimate Slope) Of(Scored[] sample, Confidence confidence)
    {
        var data = Array.ConvertAll(sample, group => group with { Score = SpecialFunctions.Logit(group.Score) });
        var cases = Array.FindAll(data, group => group.Diseased);
        var controls = Array.FindAll(data, group => !group.Diseased);
        if (cases.Length == 0 || controls.Length == 0)
        {
            var none = Estimate.None(
                (data.Length, cases.Length) switch
                {
                    (0, _) => "No episode has been verified.",
                    (_, 0) => Measures.NoDiseased,
                    _ => Measures.NoDiseaseFree,
                }
            );
            return (none, none);
        }

        double Sum(double intercept, double slope, Func<Scored, double, double, double> term) =>
            data.Sum(group =>
                SpecialFunctions.Logistic(intercept + (slope * group.Score)) is var p
                    ? group.Total * term(group, (group.Diseased ? 1 : 0) - p, p * (1 - p))
                    : 0
            );
        double InterceptAt(double slope) => Root(intercept => Sum(intercept, slope, (_, residual, _) => residual));

        // The sandwich variance of the coefficient of x.
        Estimate Around(double value, double intercept, double slope, Func<Scored, double> x)
        {
            var error =
                Math.Sqrt(
                    Sum(intercept, slope, (group, residual, _) => group.Weight * Math.Pow(residual * x(group), 2))
                ) / Sum(intercept, slope, (group, _, variance) => variance * x(group) * x(group));
            return double.IsFinite(error)
                ? new(value, value - (confidence.Z * error), value + (confidence.Z * error))
                : new(value, null, null, "The fit is too extreme for an interval.");
        }

        var offset = InterceptAt(1);
        var inTheLarge = Around(offset, offset, 1, _ => 1);
        if (
            cases.Min(group => group.Score) >= controls.Max(group => group.Score)
            || cases.Max(group => group.Score) <= controls.Min(group => group.Score)
        )
        {
            return (
                inTheLarge,
                Estimate.None(
                    "The probabilities are all alike, or separate the groups completely, so there is no finite slope."
                )
            );
        }

        var fitted = Root(slope => Sum(InterceptAt(slope), slope, (group, residual, _) => residual * group.Score));
        var at = InterceptAt(fitted);
        var centre =
            Sum(at, fitted, (group, _, variance) => variance * group.Score)
            / Sum(at, fitted, (_, _, variance) => variance);
        return (inTheLarge, Around(fitted, at, fitted, group => group.Score - centre));
    }

    private static double Root(Func<double, double> decreasing)
    {
        var reach = 2.0;
        while (reach < 1e15 && (decreasing(-reach) <= 0 || decreasing(reach) >= 0))
        {
            reach *= 4;
        }

        // Brent's method is quick; where rounding keeps it from its tolerance, bisection on the sign alone still ends.
        var scale = Math.Max(1, Math.Abs(decreasing(reach)));
        if (!Brent.TryFindRoot(x => decreasing(x) / scale, -reach, reach, 1e-11, 100, out var root))
        {
            Bisection.TryFindRoot(x => Math.Sign(decreasing(x)), -reach, reach, 1e-11, 120, out root);
        }

        return root;
    }
}
