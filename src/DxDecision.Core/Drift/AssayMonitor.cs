namespace DxDecision.Core.Drift;

/// <summary>
/// Watches one assay. What it finds is a function of the assay's results in order of time and of what people decided, so
/// a correction or a late outcome needs no logic of its own: the results are replayed from a saved state before it.
/// </summary>
public sealed class AssayMonitor
{
    /// <summary>Results are taken a block at a time, and each block looks ahead into the next.</summary>
    public const int BlockSize = 250;

    private readonly State state;
    private readonly Queue<MonitorAction> actions;
    private readonly List<DriftFinding> ended = [];
    private readonly List<Step> steps = [];

    /// <param name="saved">From <see cref="Save"/>; null to start at the first result.</param>
    public AssayMonitor(DriftSettings settings, IEnumerable<MonitorAction> actions, string? saved = null)
    {
        state = saved is null ? new() { Settings = settings } : DxJson.Read<State>(saved);
        this.actions = new(actions.Where(action => !(action.After < state.Last)).OrderBy(action => action.After));
    }

    /// <summary>Under 1, it finds changes on less evidence. A state saved then is of no use.</summary>
    public double LimitScale { get; init; } = 1;

    /// <summary>Called for every step, for drawing charts.</summary>
    public Action<MonitoredResult, Step>? Trace { get; init; }

    /// <summary>Those ended since this monitor was made, then those still open.</summary>
    public IEnumerable<DriftFinding> Findings =>
        ended.Concat(
            state.Watches.SelectMany(watch => watch.Open, (watch, incident) => Finding(watch, incident, null))
        );

    /// <summary>Names what a saved state depends on. Raise the number whenever the charts or their state change.</summary>
    public static string FormatOf(DriftSettings settings) => StableId.Of("2", DxJson.Write(settings));

    /// <summary>How many results a signal's baseline has been learned from, and the learned or accepted figure once there is one.</summary>
    public (int Learned, double? Baseline) BaselineOf(DriftSignal signal) =>
        (signal, state.Baselines) switch
        {
            (DriftSignal.Sensitivity, var known) => (0, known.Sensitivity),
            (DriftSignal.Specificity, var known) => (0, known.Specificity),
            (DriftSignal.Positivity, var known) => (
                known.Signs,
                known.Signs < state.Settings.BaselineResults ? null : known.Positivity
            ),
            var (_, known) => (
                known.Values.Count,
                known.Values.Count < state.Settings.BaselineResults
                    ? null
                    : Probabilities.Probability.Tidy(known.ValueAt(0))
            ),
        };

    /// <param name="block">The next <see cref="BlockSize"/> results; fewer only at the end.</param>
    /// <param name="next">The block after it, which shows how far verification has come.</param>
    public void Run(ReadOnlySpan<MonitoredResult> block, ReadOnlySpan<MonitoredResult> next)
    {
        var ahead = new VerificationOdds();
        foreach (var result in (ReadOnlySpan<MonitoredResult>)[.. block, .. next])
        {
            ahead.Count(result, 1);
        }

        foreach (var result in block)
        {
            ApplyActions(result.Time);
            ahead.Count(result, -1);
            steps.Clear();
            state.Baselines.Weigh(
                result,
                VerificationOdds.Around(result.PretestBand, state.Verification, ahead),
                state.Settings,
                steps
            );
            state.Verification.Remember(result);
            state.Last = result.Time;
            state.Watches.ForEach(watch => Feed(watch, result));
        }
    }

    /// <summary>Applies what people decided after the last result. Do not save afterwards.</summary>
    public void Finish() => ApplyActions(DateTimeOffset.MaxValue);

    public string Save() => DxJson.Write(state);

    private void Feed(Watch watch, MonitoredResult result)
    {
        // Charts with diagnoses note unverified results too, since those date a lot's start.
        var index = steps.FindIndex(step => step.Signal == watch.Signal && step.Trend == watch.Trend);
        if ((index >= 0 || watch.Signal <= DriftSignal.Specificity) && watch.See(result) is var charts && index >= 0)
        {
            var step = steps[index] with { Limit = watch.Limit(steps[index]) * LimitScale };
            Trace?.Invoke(result, step);
            if (watch.Add(result, step, charts) is { } recovered)
            {
                ended.Add(Finding(watch, recovered, result.Time));
            }
        }
    }

    private void ApplyActions(DateTimeOffset before)
    {
        while (actions.TryPeek(out var action) && action.After < before)
        {
            actions.Dequeue();
            foreach (var watch in state.Watches.Where(watch => watch.Signal == action.Signal))
            {
                // The alarm's own incident; should a correction have changed its scope since, one that meets it.
                var own = watch.Open.FindAll(incident => action.Ends is null || incident.Scope == action.Ends);
                own =
                    own.Count > 0
                        ? own
                        : [.. watch.Open.Where(incident => action.Ends?.Meets(incident.Scope) == true).TakeLast(1)];
                ended.AddRange(
                    own.Where(_ => (action.Trend ?? watch.Trend) == watch.Trend)
                        .Select(incident => Finding(watch, watch.End(incident, action.After), action.After))
                );
                if (action.Ends is null)
                {
                    watch.Reset();
                }
            }

            if (action.Ends is null)
            {
                state.Baselines.Accept(action.Signal, action.Baseline);
            }
        }
    }

    private DriftFinding Finding(Watch watch, Incident incident, DateTimeOffset? endedAt)
    {
        var cells = incident.Cells.FindAll(cell => incident.Scope.Covers(cell.Lot, cell.Device)) is { Count: > 0 } own
            ? own
            : incident.Cells;
        var (count, mean) = (
            cells.Sum(cell => cell.Count),
            cells.Sum(cell => cell.Observed) / cells.Sum(cell => cell.Weight)
        );
        var (baseline, estimate, shift) =
            watch.Signal == DriftSignal.Values
                ? (state.Baselines.ValueAt(0), state.Baselines.ValueAt(mean), mean)
                : (cells.Sum(cell => cell.Expected) / count, mean, (double?)null);
        return new(
            watch.Signal,
            watch.Trend,
            incident.Scope,
            incident.Since,
            incident.DetectedAt,
            endedAt,
            count,
            Probabilities.Probability.Tidy(baseline),
            Probabilities.Probability.Tidy(estimate),
            shift
        );
    }

    private sealed class State
    {
        public required DriftSettings Settings { get; init; }

        public DateTimeOffset? Last { get; set; }

        public Baselines Baselines { get; init; } = new();

        public VerificationOdds Verification { get; init; } = new();

        public List<Watch> Watches { get; init; } =
        [
            .. from signal in Enum.GetValues<DriftSignal>()
            from trend in Enum.GetValues<Trend>()
            where trend == Trend.Falling || signal > DriftSignal.Specificity
            select new Watch { Signal = signal, Trend = trend },
        ];
    }
}
