using DxDecision.Core.Pathways;

namespace DxDecision.Core.Drift;

/// <summary>A value, with what the model reads beside it. It names no patient, since it may be saved.</summary>
/// <param name="Kind">See <see cref="RepeatLine.KindOf"/>.</param>
internal sealed record ValueSample(string[] Traits, int Day, double Value, int Kind, double? LastValue)
{
    public string? Lot { get; init; }

    public DateTimeOffset Time { get; init; }

    /// <param name="result">It has a value, and so has the patient's last result.</param>
    public static ValueSample Of(Measured result, Measured? last)
    {
        var kind = RepeatLine.KindOf(result.Time - last?.Time);
        return new(Drift.Traits.Of(result, kind), result.Day(), result.Value.GetValueOrDefault(), kind, last?.Value)
        {
            Lot = result.Lot,
            Time = result.Time,
        };
    }
}

/// <summary>How far a value lies from what was expected of it.</summary>
internal sealed record ValueResidual
{
    /// <summary>The expected score.</summary>
    public required double Expected { get; init; }

    /// <summary>
    /// The standard deviation of scores around the case mix, which is the unit of the residuals and of shifts.
    /// </summary>
    public required double Spread { get; init; }

    /// <summary>After the case mix.</summary>
    public required double Plain { get; init; }

    /// <summary>After the patient's last result too, in its own standard deviations.</summary>
    public required double Innovation { get; init; }

    /// <summary>How many times larger a shift is in <see cref="Innovation"/> than in <see cref="Plain"/>.</summary>
    public double Gain { get; init; } = 1;

    /// <summary>The share of the last result that carries over.</summary>
    public double Carry { get; init; }

    public Origin? Last { get; init; }

    /// <summary>How far off the learned baseline may itself be.</summary>
    public required double Doubt { get; init; }

    /// <summary>The lab's allowable bias; null when it has set none.</summary>
    public double? Allowance { get; init; }

    /// <summary>
    /// What <see cref="Plain"/> is worth beside a new patient's, since a patient's repeats say much the same.
    /// </summary>
    public double Information => (1 - Carry) / (1 + Carry);
}

/// <summary>What an assay's values should be, given the case mix, the patient's last result and the day.</summary>
internal sealed class ValueModel
{
    private const double Winsor = 2.5;

    // The charts give the learned baseline the benefit of this many standard errors.
    private const double DoubtInErrors = 0.6;

    // A repeat that would predict the next result exactly is a copy, not a measurement.
    private const double LeastRepeatSpread = 0.2;

    /// <summary>The results of the first baseline, until there is one.</summary>
    public List<ValueSample> First { get; init; } = [];

    public NormalScale? Scale { get; set; }

    public CaseMix Mix { get; init; } = new();

    public DayEffect Days { get; init; } = new();

    public RepeatLine[] Repeats { get; init; } = new RepeatLine[RepeatLine.Kinds];

    public RepeatLine[] OlderRepeats { get; init; } = new RepeatLine[RepeatLine.Kinds];

    public RepeatLine[] NewerRepeats { get; init; } = new RepeatLine[RepeatLine.Kinds];

    public SignalProgress Progress(int needed) =>
        new(
            DriftSignal.Values,
            Scale is null ? First.Count : Mix.Learned.Count(),
            needed,
            Scale is null ? null : Probabilities.Probability.Tidy(Scale.ValueAt(Mix.Mean()))
        )
        {
            Spread = Scale is null ? null : PerScore() * Math.Sqrt(Mix.Variance()),
        };

    /// <summary>Gives the first baseline's results once it is complete, and none before.</summary>
    public List<ValueSample> LearnFirst(ValueSample sample, int needed)
    {
        First.Add(sample);
        if (First.Count < needed)
        {
            return [];
        }

        Scale = NormalScale.Of(First.Select(first => first.Value));
        First.ForEach(first => Mix.Add(first.Traits, Scale.ScoreOf(first.Value)));
        Mix.Learn(Days, all: true);
        First.ForEach(first => AddRepeat(first, Repeats));
        foreach (var first in First)
        {
            Days.Next(first.Day);
            if (Residual(first, null) is { } residual)
            {
                Days.Add(residual.Innovation);
            }
        }

        List<ValueSample> baseline = [.. First];
        First.Clear();
        return baseline;
    }

    /// <summary>
    /// Null for a kind of result that is too new to judge. Call only once there is a <see cref="Scale"/>.
    /// </summary>
    public ValueResidual? Residual(ValueSample sample, Bias? allowable)
    {
        if (Mix.Predict(sample.Traits) is not { } prediction)
        {
            return null;
        }

        var spread = Math.Sqrt(Mix.Variance());
        var off = Scale!.ScoreOf(sample.Value) - prediction.Mean;
        var plain = new ValueResidual
        {
            Expected = prediction.Mean,
            Spread = spread,
            Plain = Math.Clamp(off / spread, -Winsor, Winsor),
            Innovation = Math.Clamp(off / spread, -Winsor, Winsor),
            Doubt =
                DoubtInErrors * Math.Sqrt((1.0 / prediction.Support) + Days.BaselineVariance(Mix.Context.Days))
                + Days.Wander(),
            Allowance = allowable is null ? null : InScores(allowable) / spread,
        };
        if (
            sample.LastValue is not { } lastValue
            || Repeats[sample.Kind].Fit() is not var (intercept, carry, repeatSpread)
        )
        {
            return plain;
        }

        repeatSpread = Math.Max(repeatSpread, LeastRepeatSpread * spread);
        var surprise = off - intercept - (carry * (Scale.ScoreOf(lastValue) - prediction.Mean));
        return plain with
        {
            Innovation = Math.Clamp(surprise / repeatSpread, -Winsor, Winsor),
            Gain = spread / repeatSpread,
            Carry = carry,
            Doubt = plain.Doubt + (DoubtInErrors / Math.Sqrt(Repeats[sample.Kind].Count)),
        };
    }

    /// <param name="isLastSound">No alarm doubts the patient's last result.</param>
    public void Learn(ValueSample sample, bool isLastSound, bool isCalm)
    {
        Mix.Add(sample.Traits, Scale!.ScoreOf(sample.Value));
        if (isLastSound)
        {
            AddRepeat(sample, NewerRepeats);
        }

        if (isCalm && Mix.IsLessonDue())
        {
            Mix.Learn(Days);
            for (var kind = 0; kind < Repeats.Length; kind++)
            {
                Repeats[kind] = Repeats[kind].Plus(OlderRepeats[kind]);
                OlderRepeats[kind] = NewerRepeats[kind];
                NewerRepeats[kind] = default;
            }
        }
    }

    public void Discard()
    {
        Mix.Discard();
        Days.Restart();
        Array.Clear(OlderRepeats);
        Array.Clear(NewerRepeats);
    }

    // The slope of the middle two-thirds of the values.
    private double PerScore() => (Scale!.ValueAt(1) - Scale.ValueAt(-1)) / 2;

    private double InScores(Bias bias) => PerScore() > 0 ? bias.At(Scale!.ValueAt(0)) / PerScore() : 0;

    private void AddRepeat(ValueSample sample, RepeatLine[] lines)
    {
        if (sample.LastValue is { } last && Mix.Predict(sample.Traits) is { Mean: var mean })
        {
            lines[sample.Kind] = lines[sample.Kind]
                .Plus(RepeatLine.Of(Scale!.ScoreOf(last) - mean, Scale.ScoreOf(sample.Value) - mean));
        }
    }
}
