namespace DxDecision.Core.Incidents;

/// <summary>A run of results that fits a fault, by their places among all.</summary>
/// <param name="Latest">Null when the fault may well go on past the last result.</param>
/// <param name="Evidence">The log-likelihood ratio of its likeliest start and end against no fault.</param>
/// <param name="Support">The same, summed over all starts and ends, for weighing one scope against another.</param>
internal sealed record Stretch(int Earliest, int Began, int Ended, int? Latest, double Evidence, double Support);

/// <summary>
/// Finds when a fault began and ended: the posterior of each change point, with flat priors, summed over some sizes of
/// fault (Smith, 1975).
/// </summary>
/// <param name="places">The results that the fault could have touched, in order of time.</param>
/// <param name="beginsWithLot">The first of them is the first of its lot, and is then as likely a start as many others.</param>
internal sealed class StretchFinder(FaultSigns signs, int[] places, bool beginsWithLot)
{
    // The chance, at each end, that the fault reaches further than is said.
    private const double Tail = 0.02;

    // How many other starts or ends each of these weighs as much as.
    private const double LotWeight = 1_000;
    private const double GoingOnWeight = 100;

    // A scan stops this far below its best, where nothing further could matter.
    private const double Hopeless = 60;

    private readonly bool[] isFaulty = new bool[signs.Last.Length];

    /// <summary>Null when no run of results speaks for a fault.</summary>
    /// <param name="touchingFrom">The run must reach this place, and begin by the other.</param>
    public Stretch? Find(int touchingFrom, int touchingTo)
    {
        if (Likeliest(touchingFrom, touchingTo) is not var (first, last))
        {
            return null;
        }

        var middle = (first + last) / 2;
        var starts = Scan(middle, last, step: -1);
        var began = middle - BestOf(starts);
        var ends = Scan(middle, began, step: 1);
        var evidence = ends.Max();

        var reachesFirst = starts.Count == middle + 1;
        starts[^1] += beginsWithLot && reachesFirst ? Math.Log(LotWeight) : 0;
        var isWholeLot = beginsWithLot && reachesFirst && BestOf(starts) == middle;
        var reachesLast = middle + ends.Count == places.Length;
        ends[^1] += reachesLast ? Math.Log(isWholeLot ? LotWeight : GoingOnWeight) : 0;

        var latest = middle + Furthest(ends);
        return new(
            places[middle - Furthest(starts)],
            places[middle - BestOf(starts)],
            places[middle + BestOf(ends)],
            latest == places.Length - 1 ? null : places[latest],
            evidence,
            LogSum(starts) + LogSum(ends) - evidence
        );
    }

    private static int BestOf(List<double> fits) => fits.IndexOf(fits.Max());

    private static double LogSum(IReadOnlyCollection<double> fits)
    {
        var best = fits.Max();
        return best + Math.Log(fits.Sum(fit => Math.Exp(fit - best)));
    }

    // The furthest step that leaves no more than the tail beyond it.
    private static int Furthest(List<double> fits)
    {
        var total = LogSum(fits);
        var beyond = 0.0;
        var furthest = fits.Count - 1;
        while (furthest > 0 && (beyond += Math.Exp(fits[furthest] - total)) < Tail)
        {
            furthest--;
        }

        return furthest;
    }

    // For each size a cumulative sum, as on a chart. Gives indices into the places.
    private (int First, int Last)? Likeliest(int from, int to)
    {
        (int, int)? best = null;
        var most = 0.0;
        foreach (var size in signs.Sizes)
        {
            var sum = 0.0;
            var first = 0;
            for (var i = 0; i < places.Length && places[first] <= to; i++)
            {
                var result = places[i];
                var isLastFaulty = Array.BinarySearch(places, first, i - first, signs.Last[result]) >= 0;
                sum += signs.Fit(result, size, true, isLastFaulty) - signs.Fit(result, size, false, false);
                if (sum > most && result >= from)
                {
                    (most, best) = (sum, (first, i));
                }

                if (sum <= 0)
                {
                    (sum, first) = (0, Math.Min(i + 1, places.Length - 1));
                }
            }
        }

        return best;
    }

    // The fit as the fault grows from the middle, a result at a time, while its other end stays where it is.
    private List<double> Scan(int middle, int otherEnd, int step)
    {
        var sums = new double[signs.Sizes.Count];
        Array.Clear(isFaulty);
        for (var i = otherEnd; i != middle; i += step)
        {
            Spoil(places[i], sums);
        }

        List<double> fits = [];
        var best = double.MinValue;
        for (var i = middle; i >= 0 && i < places.Length && (fits.Count == 0 || fits[^1] > best - Hopeless); i += step)
        {
            Spoil(places[i], sums);
            fits.Add(LogSum(sums) - Math.Log(sums.Length));
            best = Math.Max(best, fits[^1]);
        }

        return fits;
    }

    // One more faulty result changes its own fit, and that of its patient's next.
    private void Spoil(int result, double[] sums)
    {
        var next = signs.Next[result];
        var isLastFaulty = signs.Last[result] >= 0 && isFaulty[signs.Last[result]];
        for (var i = 0; i < sums.Length; i++)
        {
            var size = signs.Sizes[i];
            sums[i] += signs.Fit(result, size, true, isLastFaulty) - signs.Fit(result, size, false, isLastFaulty);
            if (next >= 0)
            {
                sums[i] += signs.Fit(next, size, isFaulty[next], true) - signs.Fit(next, size, isFaulty[next], false);
            }
        }

        isFaulty[result] = true;
    }
}
