using DxDecision.Core.Probabilities;

namespace DxDecision.Core.Learning;

/// <summary>An episode with several results, under some priors and ratios.</summary>
/// <param name="Sum">Of its log ratios.</param>
internal readonly record struct Chain(FitCase Case, double LogPrior, double Sum);

/// <summary>Fits the overlap and its shift by maximum likelihood, with Fisher's scoring.</summary>
internal static class OverlapFit
{
    // The shift is drawn towards 0, as if it were expected within about this many log odds.
    private const double ShiftSpread = 0.15;
    private const double LargestShift = 3;
    private const int MostSteps = 25;
    private const double Converged = 1e-4;

    /// <summary>With the variance of its share.</summary>
    public static (Overlap Overlap, double Variance) Of(List<Chain> chains)
    {
        var effect =
            chains.Sum(chain => Math.Pow(chain.Case.Weight, 2)) / Math.Max(1, chains.Sum(chain => chain.Case.Weight));
        var penalty = Math.Max(1, effect) / (ShiftSpread * ShiftSpread);
        double Fit(Overlap tried) =>
            chains.Sum(chain => chain.Case.Fit(chain.LogPrior + tried.Combine(chain.Sum, chain.Case.Results.Length)))
            - (penalty * tried.Shift * tried.Shift / 2);

        var overlap = new Overlap(0.2);
        var fit = Fit(overlap);
        var variance = double.PositiveInfinity;
        for (var step = 0; step < MostSteps; step++)
        {
            (var move, variance) = Step(chains, overlap, penalty);
            Overlap Moved(double length) =>
                new(
                    Math.Clamp(overlap.Share + (length * move.Share), 0, 1),
                    Math.Clamp(overlap.Shift + (length * move.Shift), -LargestShift, LargestShift)
                );

            // A whole step can overshoot, so it is halved until it gains.
            var better = Enumerable
                .Range(0, 8)
                .Select(halvings => Moved(Math.Pow(0.5, halvings)))
                .Select(tried => (Overlap: tried, Fit: Fit(tried)))
                .FirstOrDefault(tried => tried.Fit > fit, (Overlap: overlap, Fit: fit));
            var gain = better.Fit - fit;
            overlap = better.Overlap;
            fit = better.Fit;
            if (gain < Converged)
            {
                break;
            }
        }

        return (overlap, variance * effect);
    }

    private static (Overlap Move, double Variance) Step(List<Chain> chains, Overlap at, double penalty)
    {
        double byShare = 0;
        var byShift = -penalty * at.Shift;
        var shareInformation = 1e-9;
        var shiftInformation = penalty;
        double joint = 0;
        foreach (var (one, logPrior, sum) in chains)
        {
            var further = one.Results.Length - 1;
            var expected = HeldOut.Probability(logPrior + at.Combine(sum, further + 1));
            var residual = one.Weight * ((one.IsDiseased ? 1 : 0) - expected);
            var information = one.Weight * expected * (1 - expected);
            var perShare = -sum * further / Math.Pow(at.Divisor(further + 1), 2);
            byShare += residual * perShare;
            byShift += residual * further;
            shareInformation += information * perShare * perShare;
            shiftInformation += information * further * further;
            joint += information * perShare * further;
        }

        var determinant = (shareInformation * shiftInformation) - (joint * joint);
        var share = ((shiftInformation * byShare) - (joint * byShift)) / determinant;
        var shift = ((shareInformation * byShift) - (joint * byShare)) / determinant;
        var isHeldAtEnd = (at.Share <= 0 && share < 0) || (at.Share >= 1 && share > 0);
        return (isHeldAtEnd ? new(0, byShift / shiftInformation) : new(share, shift), shiftInformation / determinant);
    }
}
