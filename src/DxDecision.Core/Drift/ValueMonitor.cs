using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Drift;

/// <summary>What the charts need to know of an assay's definition.</summary>
public sealed record AssayLimits(NumberRange? PositiveSide = null, Bias? AllowableBias = null)
{
    public static AssayLimits Of(WatchedAssay? assay) => new(assay?.PositiveSide, assay?.AllowableBias);
}

/// <summary>
/// Watches all of an assay's results, with no need of a diagnosis: their values, spread, shape, positivity, and the
/// unusable ones.
/// </summary>
public sealed class ValueMonitor : ChartMonitor
{
    // Three sizes of shift are charted in two directions, for the assay, its lots and its devices.
    internal const double ValueMargin = 12;
    private const int UnusableBaseline = 200;

    // From this share of its limit on, a chart's patients are noted.
    private const double Rising = 0.2;

    // For spread, a result is far out when it lies this many standard deviations from its recent neighbours.
    private const double FarOut = 1.5;
    private const double NeighbourWeight = 0.15;
    private const int MaxRemembered = 50;

    // In days. A longer gap, such as to a misdated result, says nothing of the assay's volume.
    private const double LongestPause = 14;

    private readonly DriftSettings settings;
    private readonly AssayLimits limits;
    private readonly ValueState state;

    /// <param name="saved">From <see cref="Save"/>; null to start at the first result.</param>
    public ValueMonitor(
        DriftSettings settings,
        AssayLimits limits,
        IEnumerable<MonitorAction> actions,
        string? saved = null
    )
    {
        this.settings = settings;
        this.limits = limits;
        state = saved is null ? new() : DxJson.Read<ValueState>(saved);
        Schedule(actions, state.Last);
    }

    public override IReadOnlyList<SignalProgress> Progress =>
        [
            state.Rates[DriftSignal.Positivity].Progress(DriftSignal.Positivity, settings.BaselineResults),
            state.Values.Progress(settings.BaselineResults),
            state.Rates[DriftSignal.Spread].Progress(DriftSignal.Spread, settings.BaselineResults),
            state.Rates[DriftSignal.Unusable].Progress(DriftSignal.Unusable, UnusableBaseline),
            state.Shapes.Progress(),
        ];

    public long Results => state.Results;

    public DateTimeOffset? LastResult => state.Last;

    /// <summary>Over all the results so far, but for at least a week.</summary>
    public double ResultsPerYear => state.Results * 365.25 / Math.Max(7, state.DaysInUse);

    private protected override List<Watch> Watches => state.Watches;

    private protected override List<DriftFinding> Uncharted => state.LotSteps;

    /// <summary>
    /// Names what a saved state depends on. Raise the number whenever the charts or their state change.
    /// </summary>
    public static string FormatOf(DriftSettings settings, AssayLimits limits) =>
        StableId.Of("2", DxJson.Write(settings), DxJson.Write(limits));

    /// <summary>Takes the next result in order of time.</summary>
    /// <param name="last">From <see cref="LastResults.Follow"/>.</param>
    public void Add(Measured result, Measured? last)
    {
        ApplyActions(result.Time);
        state.DaysInUse += Math.Min((result.Time - state.Last)?.TotalDays ?? 0, LongestPause);
        state.Last = result.Time;
        state.Results++;

        var origin = Origin.Of(result);
        var runLength = settings.RunLength(ResultsPerYear);
        var unusable = new RateChart(DriftSignal.Unusable, 4, runLength * DriftSettings.RarerSignals, UnusableBaseline);
        WeighEvent(unusable, origin, Traits.Of(result, last: 0), result.Day(), result.Kind == ResultKind.Unusable);
        if (result.IsPositive(limits.PositiveSide) is { } isPositive)
        {
            var lastSide = last?.IsPositive(limits.PositiveSide) switch
            {
                null => 0,
                false => 1,
                true => 2,
            };
            WeighEvent(
                new(DriftSignal.Positivity, 2, runLength, settings.BaselineResults),
                origin,
                Traits.Of(result, lastSide),
                result.Day(),
                isPositive
            );
        }

        if (result.Value is not null)
        {
            var lastNumber = last?.Value is null ? null : last;
            WeighValue(ValueSample.Of(result, lastNumber), origin, lastNumber, runLength);
            WeighShape(result, lastNumber, origin, runLength);
        }
    }

    public override string Save() => DxJson.Write(state);

    private protected override void Accept(DriftSignal signal, double? baseline)
    {
        if (signal == DriftSignal.Values)
        {
            state.Values = new();
            state.Neighbours.Clear();
        }

        if (signal is DriftSignal.Values or DriftSignal.Shape)
        {
            state.Shapes = new();
        }
        else
        {
            state.Rates[signal] = new();
        }
    }

    private protected override void OnFault(DriftSignal signal, DriftFinding? endedFault)
    {
        if (signal != DriftSignal.Values)
        {
            state.Rates.GetValueOrDefault(signal)?.Discard();
            return;
        }

        state.Values.Discard();
        if (endedFault is { EndedAt: { } until })
        {
            state.PastFaults.RemoveAll(past => until - past.Until > LastResults.Reach);
            state.PastFaults.Add(new(endedFault.Scope, until));
        }
    }

    private protected override (double Baseline, double Estimate, double? Shift) Describe(
        DriftSignal signal,
        double expected,
        double observed
    ) =>
        signal == DriftSignal.Values && state.Values.Scale is { } scale
            ? (scale.ValueAt(expected), scale.ValueAt(expected + observed), observed)
            : base.Describe(signal, expected, observed);

    private void WeighEvent(RateChart chart, Origin origin, string[] traits, int day, bool happened)
    {
        var model = state.Rates[chart.Signal];
        var isDoubted = IsCovered(chart.Signal, origin);
        if (!model.IsReady)
        {
            if (!isDoubted)
            {
                model.LearnFirst(traits, day, happened, chart.Needed);
            }

            return;
        }

        var steps = model.Weigh(chart, origin, traits, day, happened, isDoubted);
        if (chart.Signal == DriftSignal.Positivity)
        {
            FeedPositivity(steps, model.Mix, traits);
        }
        else
        {
            steps.ForEach(Feed);
        }

        if (!isDoubted && !IsCovered(chart.Signal, origin))
        {
            model.Learn(traits, happened, IsCalm(chart.Signal));
        }
    }

    // Where the patients have changed, what was expected of them is in doubt. One alarm says so for both directions.
    private void FeedPositivity(List<Step> steps, CaseMix mix, string[] traits)
    {
        foreach (var step in steps)
        {
            var watch = WatchOf(step.Signal, step.Trend)!;
            var opposite = WatchOf(step.Signal, step.Trend == Trend.Rising ? Trend.Falling : Trend.Rising)!;
            if (opposite.Open.Exists(fault => fault.Group is not null))
            {
                continue;
            }

            var known = watch.Open.Count;
            Feed(step);
            if (watch.Suspicion < Rising)
            {
                state.Mixes.Remove(step.Trend);
                continue;
            }

            var change = state.Mixes[step.Trend] = state.Mixes.GetValueOrDefault(step.Trend) ?? new();
            change.Add(mix, traits);
            if (watch.Open.Count > known)
            {
                watch.Open[^1].Group = change.Group(mix);
            }
        }
    }

    private void WeighShape(Measured result, Measured? last, Origin origin, double runLength)
    {
        var model = state.Shapes.Of(origin);
        var isShifted = IsCovered(DriftSignal.Values, origin);
        var evidence = state.Values.Scale is null ? null : model.Evidence(result, last, isShifted);
        if (evidence is not null)
        {
            Feed(
                new ShapeStep(evidence, Math.Log(runLength))
                {
                    Signal = DriftSignal.Shape,
                    Trend = Trend.Falling,
                    Origin = origin,
                }
            );
        }

        model.Add(result, !isShifted && !IsCovered(DriftSignal.Shape, origin), IsCalm(DriftSignal.Shape));
    }

    private void WeighValue(ValueSample sample, Origin origin, Measured? last, double runLength)
    {
        var model = state.Values;
        var isOnTrial = state.Trial.Follow(origin.Lot);
        if (model.Scale is null)
        {
            // Another lot's fault may have outlasted the last baseline.
            var isSound = !IsCovered(DriftSignal.Values, origin);
            var baseline = isSound ? model.LearnFirst(sample, settings.BaselineResults) : [];
            baseline.ForEach(first =>
                WeighSpread(first, origin, model.Residual(first, null)?.Innovation ?? 0, runLength)
            );
            if (BaselineLots.Step(baseline, model, limits.AllowableBias, origin.Time) is { } step)
            {
                state.LotSteps.Add(step);
            }

            return;
        }

        var today = model.Days.Next(sample.Day);
        var isCovered = IsCovered(DriftSignal.Values, origin);
        var isLastSound = last is null || !IsInDoubt(Origin.Of(last));
        if (model.Residual(sample, limits.AllowableBias) is { } residual)
        {
            var isDoubted = isCovered || !isLastSound;
            if (!isDoubted)
            {
                model.Days.Add(residual.Innovation);
            }

            FeedValue(
                residual with
                {
                    Last = last is null ? null : Origin.Of(last),
                },
                origin,
                today,
                isDoubted,
                runLength
            );

            // Across the edge of a shift, the change from a patient's last result is large without any imprecision.
            if (last is null || isLastSound != isCovered)
            {
                WeighSpread(sample, origin, residual.Innovation, runLength);
            }
        }

        if (!isCovered && !IsCovered(DriftSignal.Values, origin))
        {
            model.Learn(sample, isLastSound, IsCalm(DriftSignal.Values) && !isOnTrial);
        }
    }

    private void FeedValue(ValueResidual residual, Origin origin, DayView today, bool isDoubted, double runLength)
    {
        var shiftLimits = Array.ConvertAll(ValueStep.Shifts, shift =>
            ControlLimits.Normal(shift, runLength * ValueMargin)
        );
        foreach (var trend in (ReadOnlySpan<Trend>)[Trend.Rising, Trend.Falling])
        {
            Feed(
                new ValueStep(residual, shiftLimits)
                {
                    Signal = DriftSignal.Values,
                    Trend = trend,
                    Origin = origin,
                    Day = today.Toward(trend),
                    IsDoubted = isDoubted,
                }
            );
        }
    }

    // Measured from the recent results of the same lot and analyser, so that a shift does not pass for imprecision.
    private void WeighSpread(ValueSample sample, Origin origin, double innovation, double runLength)
    {
        if (state.Neighbours.Count > MaxRemembered)
        {
            state.Neighbours.Clear();
        }

        var key = $"{origin.Lot}\n{origin.Site}\n{origin.Device}\n{sample.Kind > 0}";
        var level = state.Neighbours.GetValueOrDefault(key);
        state.Neighbours[key] = level + (NeighbourWeight * (innovation - level));
        var chart = new RateChart(
            DriftSignal.Spread,
            2.5,
            runLength * DriftSettings.RarerSignals,
            settings.BaselineResults
        );
        WeighEvent(chart, origin, sample.Traits, sample.Day, Math.Abs(innovation - level) > FarOut);
    }

    private bool IsInDoubt(Origin earlier)
    {
        var isInOpenFault = state.Watches.Exists(watch =>
            watch.Signal == DriftSignal.Values
            && watch.Open.Exists(fault => fault.Scope.Covers(earlier) && earlier.Time >= fault.Since)
        );
        return isInOpenFault
            || state.PastFaults.Exists(past => past.Scope.Covers(earlier) && earlier.Time <= past.Until);
    }
}
