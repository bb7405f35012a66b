using DxDecision.Core.Drift;

namespace DxDecision.Core.Incidents;

/// <summary>How well each of some results fits a fault of each size, and how well it fits none.</summary>
internal abstract class FaultSigns(int count)
{
    /// <summary>For each result, the place of its patient's last one; -1 for none.</summary>
    public int[] Last { get; } = [.. Enumerable.Repeat(-1, count)];

    /// <summary>The same for their next one.</summary>
    public int[] Next { get; } = [.. Enumerable.Repeat(-1, count)];

    public abstract IReadOnlyList<double> Sizes { get; }

    /// <summary>The log-likelihood of one result, but for a constant.</summary>
    public abstract double Fit(int result, double size, bool isFaulty, bool isLastFaulty);
}

/// <summary>Values, as the charts see them: after the case mix and the patient's last result.</summary>
internal sealed class ValueSigns : FaultSigns
{
    private const int LeastToLearn = 100;
    private const double Winsor = 2.5;

    // Real results are less independent than the model takes them to be, so each counts for a little less.
    private const double Trust = 0.8;
    private const double MostSquare = 16;

    private static readonly double[] Shifts = [0.2, 0.3, 0.45, 0.7, 1, 1.4, 2, 2.8];
    private static readonly double[] Scatters = [1.4, 2, 3];

    private readonly ValueResidual?[] residuals;
    private readonly int sign;

    /// <param name="sign">1 for a rise, -1 for a fall, and 0 for scatter.</param>
    /// <param name="sound">How many of the first results are the baseline.</param>
    public ValueSigns(IReadOnlyList<Measured> results, int sound, int sign)
        : base(results.Count)
    {
        this.sign = sign;
        var samples = new ValueSample?[results.Count];
        Dictionary<string, int> latest = [];
        foreach (var (place, result) in results.Index().Where(own => own.Item.Value is not null))
        {
            if (
                latest.TryGetValue(result.Patient, out var last)
                && result.Time - results[last].Time <= LastResults.Reach
            )
            {
                (Last[place], Next[last]) = (last, place);
            }

            latest[result.Patient] = place;
            samples[place] = ValueSample.Of(result, Last[place] < 0 ? null : results[Last[place]]);
        }

        var baseline = samples.Take(sound).OfType<ValueSample>().ToList();
        var model = new ValueModel();
        baseline.ForEach(sample => model.LearnFirst(sample, Math.Max(LeastToLearn, baseline.Count)));
        residuals = Array.ConvertAll(samples, sample =>
            sample is null || model.Scale is null ? null : model.Residual(sample, null)
        );
    }

    public override IReadOnlyList<double> Sizes => sign == 0 ? Scatters : Shifts;

    public override double Fit(int result, double size, bool isFaulty, bool isLastFaulty)
    {
        if (residuals[result] is not { } residual)
        {
            return 0;
        }

        if (sign == 0)
        {
            var spread = isFaulty ? size : 1;
            var isAtEdge = Math.Abs(residual.Innovation) >= Winsor;

            // A capped value stands for all beyond it, of which a wider spread has more.
            return Trust * ((-Math.Pow(residual.Innovation / spread, 2) / 2) - (isAtEdge ? 0 : Math.Log(spread)));
        }

        // Once the patient's last result is shifted too, their difference hides most of the shift.
        var exposure = (isFaulty ? 1 : 0) - (isLastFaulty ? residual.Carry : 0);
        var expected = Math.Clamp(size * residual.Gain * exposure, -Winsor, Winsor);
        var surprise = (sign * residual.Innovation) - expected;
        return -Trust * Math.Min(surprise * surprise, MostSquare) / 2;
    }
}

/// <summary>Answers, whose odds of being positive a fault multiplies.</summary>
internal sealed class AnswerSigns : FaultSigns
{
    private static readonly double[] LogOddsRatios = [0.5, 1, 2, 4];

    private readonly IReadOnlyList<Measured> results;
    private readonly double logOdds;
    private readonly int sign;

    /// <inheritdoc cref="ValueSigns(IReadOnlyList{Measured}, int, int)"/>
    public AnswerSigns(IReadOnlyList<Measured> results, int sound, int sign)
        : base(results.Count)
    {
        (this.results, this.sign) = (results, sign);
        double Count(ResultKind kind) => results.Take(sound).Count(result => result.Kind == kind) + 0.5;
        logOdds = Math.Log(Count(ResultKind.Positive) / Count(ResultKind.Negative));
    }

    public override IReadOnlyList<double> Sizes => LogOddsRatios;

    public override double Fit(int result, double size, bool isFaulty, bool isLastFaulty)
    {
        var own = logOdds + (isFaulty ? sign * size : 0);
        return results[result].Kind switch
        {
            ResultKind.Positive => -Math.Log(1 + Math.Exp(-own)),
            ResultKind.Negative => -Math.Log(1 + Math.Exp(own)),
            _ => 0,
        };
    }
}
