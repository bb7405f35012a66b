using System.Runtime.CompilerServices;

namespace DxDecision.Core.Accuracy;

/// <summary>The cases or the controls of a sample, sorted so that a higher key speaks for the disease.</summary>
internal sealed class RankedGroup
{
    // Both null when every patient counts once, which spares the sort from carrying them along.
    private readonly (double Total, double Squares)[]? weights;
    private readonly double[]? running;

    // These run once over very many patients, so they cannot wait to be recompiled.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public RankedGroup(Scored[] sample, int sign, bool diseased)
    {
        var size = 0;
        var count = 0L;
        var total = 0.0;
        var isPlain = true;
        foreach (ref readonly var patient in sample.AsSpan())
        {
            size += patient.Diseased == diseased ? 1 : 0;
        }

        Keys = GC.AllocateUninitializedArray<double>(size);
        size = 0;
        foreach (ref readonly var patient in sample.AsSpan())
        {
            if (patient.Diseased == diseased)
            {
                Keys[size++] = sign * patient.Score;
                count = count + patient.Count;
                total = total + patient.Total;
                isPlain &= patient is { Count: 1, Weight: 1 };
            }
        }

        Count = count;
        Total = total;
        weights = isPlain
            ? null
            :
            [
                .. sample
                    .Where(patient => patient.Diseased == diseased)
                    .Select(patient => (patient.Total, patient.Total * patient.Weight)),
            ];
        Array.Sort(Keys, weights);
        if (weights is not null)
        {
            running = new double[size + 1];
            for (var i = 0; i < size; i++)
            {
                running[i + 1] = running[i] + weights[i].Total;
            }
        }
    }

    public double[] Keys { get; }

    public long Count { get; }

    public double Total { get; }

    /// <summary>The share of the group's weight that its first keys hold.</summary>
    public double ShareOfFirst(int keys) => running is null ? keys / Total : running[keys] / running[^1];

    /// <summary>The share below a key, with half of those tied with it.</summary>
    public double ShareBelow(double key) =>
        (ShareOfFirst(Keys.Leading(own => own < key)) + ShareOfFirst(Keys.Leading(own => own <= key))) / 2;

    /// <summary>
    /// Each member's <see cref="ShareBelow"/> in the other group: their mean, and their weighted sum of squared
    /// deviations.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Mean, double Spread) PlacementsAmong(RankedGroup other)
    {
        var theirs = other.Keys;
        var below = 0;
        var upTo = 0;
        var sum = 0.0;
        var squareWeights = 0.0;
        var first = 0.0;
        var second = 0.0;

        // Deviations are summed from a middling placement, which keeps the final subtraction from cancelling.
        var centre = other.ShareBelow(Keys[Keys.Length / 2]);
        for (var i = 0; i < Keys.Length; i++)
        {
            while (upTo < theirs.Length && theirs[upTo] <= Keys[i])
            {
                upTo++;
            }

            while (below < upTo && theirs[below] < Keys[i])
            {
                below++;
            }

            var deviation = ((other.ShareOfFirst(below) + other.ShareOfFirst(upTo)) / 2) - centre;
            var (weight, square) = weights is null ? (1, 1) : weights[i];
            sum = sum + (weight * deviation);
            squareWeights = squareWeights + square;
            first = first + (square * deviation);
            second = second + (square * deviation * deviation);
        }

        var shift = sum / Total;
        return (centre + shift, Math.Max(0, second - (2 * shift * first) + (shift * shift * squareWeights)));
    }
}
