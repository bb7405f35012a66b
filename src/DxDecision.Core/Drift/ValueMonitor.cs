using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Drift;

/// <summary>What the charts need to know of an assay's definition.</summary>
public sealed record AssayLimits(NumberRange? PositiveSide = null, Bias? AllowableBias = null)
{
    public static AssayLimits Of(WatchedAssay? assay) => new(assay?.PositiveSide, assay?.AllowableBias);
}

/// <summary>
/// Watches all of an assay's results, with no need of a diagnosis: their values, spread, positivity, and the unusable
/// ones.
/// </summary>
public sealed class ValueMonitor : ChartMonitor
{
    // Three sizes of shift are charted in two directions, for the assay, its lots and its devices.
    private const double ValueMargin = 12;
    private const int UnusableBaseline = 200;

    // For spread, a result is far out when it lies this many standard deviations from its recent neighbours.
    private const double FarOut = 1.5;
    private const double NeighbourWeight = 0.15;
    private const int MaxRemembered = 50;

    // In days. A longer gap, such as to a misdated result, says nothing of the assay's volume.
    private const double LongestPause = 14;

    private readonly DriftSettings settings;
    private readonly AssayLimits limits;
    private readonly State state;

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
        state = saved is null ? new() : DxJson.Read<State>(saved);
        Schedule(actions, state.Last);
    }

    public override IReadOnlyList<SignalProgress> Progress =>
        [
            state.Rates[DriftSignal.Positivity].Progress(DriftSignal.Positivity, settings.BaselineResults),
            state.Values.Progress(settings.BaselineResults),
            state.Rates[DriftSignal.Spread].Progress(DriftSignal.Spread, settings.BaselineResults),
            state.Rates[DriftSignal.Unusable].Progress(DriftSignal.Unusable, UnusableBaseline),
        ];

    public long Results => state.Results;

    public DateTimeOffset? LastResult => state.Last;

    /// <summary>Over all the results so far, but for at least a week.</summary>
    public double ResultsPerYear => state.Results * 365.25 / Math.Max(7, state.DaysInUse);

    private protected override List<Watch> Watches => state.Watches;

    /// <summary>
    /// Names what a saved state depends on. Raise the number whenever the charts or their state change.
    /// </summary>
    public static string FormatOf(DriftSettings settings, AssayLimits limits) =>
        StableId.Of("1", DxJson.Write(settings), DxJson.Write(limits));

    /// <summary>Takes the next result in order of time.</summary>
    /// <param name="last">From <see cref="LastResults.Follow"/>.</param>
    public void Add(Measured result, Measured? last)
    {
        ApplyActions(result.Time);
        state.DaysInUse += Math.Min((result.Time - state.Last)?.TotalDays ?? 0, LongestPause);
        state.Last = result.Time;
        state.Results++;

        var origin = OriginOf(result);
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
        else
        {
            state.Rates[signal] = new();
        }
    }

    private protected override void OnFault(DriftSignal signal, DriftFinding? endedFault)
    {
        if (signal != DriftSignal.Values)
        {
            state.Rates[signal].Discard();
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

    private static Origin OriginOf(Measured result) => new(result.Time, result.Lot ?? "", result.Device ?? "");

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

        model.Weigh(chart, origin, traits, day, happened, isDoubted).ForEach(Feed);
        if (!isDoubted && !IsCovered(chart.Signal, origin))
        {
            model.Learn(traits, happened, IsCalm(chart.Signal));
        }
    }

    private void WeighValue(ValueSample sample, Origin origin, Measured? last, double runLength)
    {
        var model = state.Values;
        var isOnTrial = state.Trial.Follow(origin.Lot);
        if (model.Scale is null)
        {
            // Another lot's fault may have outlasted the last baseline.
            var isSound = !IsCovered(DriftSignal.Values, origin);
            foreach (var first in isSound ? model.LearnFirst(sample, settings.BaselineResults) : [])
            {
                WeighSpread(first, origin, model.Residual(first, null)?.Innovation ?? 0, runLength);
            }

            return;
        }

        var today = model.Days.Next(sample.Day);
        var isCovered = IsCovered(DriftSignal.Values, origin);
        var isLastSound = last is null || !IsInDoubt(OriginOf(last));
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
                    Last = last is null ? null : OriginOf(last),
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

        var key = $"{origin.Lot}\n{origin.Device}\n{sample.Kind > 0}";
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

    private sealed record PastFault(Scope Scope, DateTimeOffset Until);

    private sealed class State
    {
        public double DaysInUse { get; set; }

        public DateTimeOffset? Last { get; set; }

        public long Results { get; set; }

        public ValueModel Values { get; set; } = new();

        public Dictionary<DriftSignal, RateModel> Rates { get; init; } =
            new()
            {
                [DriftSignal.Positivity] = new(),
                [DriftSignal.Spread] = new(),
                [DriftSignal.Unusable] = new(),
            };

        public Dictionary<string, double> Neighbours { get; init; } = [];

        public LotTrial Trial { get; init; } = new();

        public List<PastFault> PastFaults { get; init; } = [];

        public List<Watch> Watches { get; init; } =
        [
            new()
            {
                Signal = DriftSignal.Positivity,
                Trend = Trend.Falling,
                Sizes = 1,
            },
            new()
            {
                Signal = DriftSignal.Positivity,
                Trend = Trend.Rising,
                Sizes = 1,
            },
            new()
            {
                Signal = DriftSignal.Values,
                Trend = Trend.Falling,
                Sizes = ValueStep.Shifts.Length,
            },
            new()
            {
                Signal = DriftSignal.Values,
                Trend = Trend.Rising,
                Sizes = ValueStep.Shifts.Length,
            },
            new()
            {
                Signal = DriftSignal.Spread,
                Trend = Trend.Rising,
                Sizes = 1,
            },
            new()
            {
                Signal = DriftSignal.Unusable,
                Trend = Trend.Rising,
                Sizes = 1,
            },
        ];
    }
}
