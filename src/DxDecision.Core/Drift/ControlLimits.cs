using System.Collections.Concurrent;
using MathNet.Numerics;

namespace DxDecision.Core.Drift;

/// <summary>
/// The limit of a CUSUM of log-likelihood ratios (Page 1954) that gives a wanted run length between false alarms.
/// </summary>
internal static class ControlLimits
{
    private static readonly ConcurrentDictionary<(int, double, double), double> Known = new();
    private static readonly ConcurrentDictionary<(double Shift, double RunLength), double> KnownNormal = new();

    /// <summary>For events with this chance, watched for a rise in their odds by this ratio.</summary>
    public static double Bernoulli(double chance, double oddsRatio, double runLength) =>
        Known.GetOrAdd(((int)Math.Round(SpecialFunctions.Logit(chance) * 10), oddsRatio, runLength), static key =>
            Solve(limit => RunLength(SpecialFunctions.Logistic(key.Item1 / 10.0), key.Item2, limit) >= key.Item3)
        );

    /// <summary>For normal scores, watched for this shift, by Siegmund's (1985) approximation.</summary>
    public static double Normal(double shift, double runLength) =>
        KnownNormal.GetOrAdd((shift, runLength), static key => Solve(limit =>
            {
                var reach = limit + (1.166 * key.Shift);
                return (Math.Exp(reach) - reach - 1) / (key.Shift * key.Shift / 2) >= key.RunLength;
            }));

    private static double Solve(Func<double, bool> isEnough)
    {
        var limit = 0.5;
        while (limit < 60 && !isEnough(limit))
        {
            limit += 0.5;
        }

        for (var step = 0.25; step > 0.005; step /= 2)
        {
            limit -= isEnough(limit - step) ? step : 0;
        }

        return limit;
    }

    // Exact: follows one excursion from zero, by how many events it has seen, until it has all but surely ended.
    private static double RunLength(double chance, double oddsRatio, double limit)
    {
        var up = Math.Log(oddsRatio);
        var down = Math.Log(1 + (chance * (oddsRatio - 1)));
        var mass = new List<double> { 1 };
        var fewest = 0;
        var length = 0.0;
        var alarms = 0.0;
        for (var steps = 1; mass.Sum() is var alive && alive > Math.Max(alarms * 1e-4, 1e-18); steps++)
        {
            length += alive;
            mass.Add(0);
            for (var i = mass.Count - 1; i >= 0; i--)
            {
                mass[i] = (mass[i] * (1 - chance)) + (i > 0 ? mass[i - 1] * chance : 0);
            }

            if (((fewest + mass.Count - 1) * up) - (steps * down) >= limit)
            {
                alarms += mass[^1];
                mass.RemoveAt(mass.Count - 1);
            }

            if (mass.Count > 0 && (fewest * up) - (steps * down) <= 0)
            {
                mass.RemoveAt(0);
                fewest++;
            }
        }

        return length / alarms;
    }
}
