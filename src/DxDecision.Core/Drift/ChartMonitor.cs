using DxDecision.Core.Probabilities;

namespace DxDecision.Core.Drift;

/// <summary>
/// Watches one series of results. What it finds is a function of the results in order of time and of what people
/// decided, so a correction or a late outcome needs no logic of its own: the results are replayed from a saved state
/// before it.
/// </summary>
public abstract class ChartMonitor
{
    /// <summary>Results are taken a block at a time, and the state can be saved between blocks.</summary>
    public const int BlockSize = 250;

    // A baseline learns only while no chart is further than this toward its limit, or a slow drift would become normal.
    private const double CalmBelow = 0.35;

    private readonly List<DriftFinding> ended = [];
    private Queue<MonitorAction> actions = [];

    /// <summary>Under 1, it finds changes on less evidence. A state saved then is of no use.</summary>
    public double LimitScale { get; set; } = 1;

    /// <summary>Called for every step, for drawing charts.</summary>
    public Action<Step>? Trace { get; set; }

    /// <summary>Those ended since this monitor was made, then those still open.</summary>
    public IEnumerable<DriftFinding> Findings =>
        ended
            .Concat(Watches.SelectMany(watch => watch.Open, (watch, fault) => Finding(watch, fault, null)))
            .Concat(Uncharted);

    public abstract IReadOnlyList<SignalProgress> Progress { get; }

    private protected abstract List<Watch> Watches { get; }

    /// <summary>The open findings that no chart made.</summary>
    private protected virtual List<DriftFinding> Uncharted => [];

    public abstract string Save();

    /// <summary>Applies what people decided after the last result. Do not save afterwards.</summary>
    public void Finish() => ApplyActions(DateTimeOffset.MaxValue);

    /// <param name="last">The time of the last result in the saved state, whose actions are in it already.</param>
    private protected void Schedule(IEnumerable<MonitorAction> all, DateTimeOffset? last) =>
        actions = new(all.Where(action => last is null || action.After >= last).OrderBy(action => action.After));

    /// <summary>Starts a signal's baseline anew, or sets it to an accepted figure.</summary>
    private protected abstract void Accept(DriftSignal signal, double? baseline);

    /// <summary>A fault was raised, widened or ended, so what was about to be learned is in doubt.</summary>
    private protected abstract void OnFault(DriftSignal signal, DriftFinding? endedFault);

    /// <summary>
    /// A signal's baseline and its present level, from the mean of each; and its shift, if it has one.
    /// </summary>
    private protected virtual (double Baseline, double Estimate, double? Shift) Describe(
        DriftSignal signal,
        double expected,
        double observed
    ) => (expected, observed, null);

    private protected bool IsCovered(DriftSignal signal, Origin origin) =>
        WatchOf(signal, Trend.Rising)?.Covers(origin) == true || WatchOf(signal, Trend.Falling)?.Covers(origin) == true;

    private protected bool IsCalm(DriftSignal signal) =>
        WatchOf(signal, Trend.Rising) is null or { Suspicion: < CalmBelow }
        && WatchOf(signal, Trend.Falling) is null or { Suspicion: < CalmBelow };

    private protected void Feed(Step step)
    {
        Trace?.Invoke(step);
        var watch = WatchOf(step.Signal, step.Trend)!;
        foreach (var fault in watch.Add(step, LimitScale))
        {
            End(watch, fault, step.Origin.Time);
        }

        if (watch.Suspicion >= 1)
        {
            OnFault(step.Signal, null);
        }
    }

    private protected void ApplyActions(DateTimeOffset before)
    {
        while (actions.TryPeek(out var action) && action.After < before)
        {
            actions.Dequeue();
            Uncharted.RemoveAll(finding => finding.Signal == action.Signal);
            var watches = Watches.FindAll(watch => watch.Signal == action.Signal);
            foreach (var watch in watches.Where(watch => (action.Trend ?? watch.Trend) == watch.Trend))
            {
                EndedBy(action, watch).ForEach(fault => End(watch, watch.End(fault, action.After), action.After));
            }

            if (action.Ends is null && watches.Count > 0)
            {
                watches.ForEach(watch => watch.Open.ForEach(fault => fault.Freeze(Finding(watch, fault, null))));
                watches.ForEach(watch => watch.Reset());
                Accept(action.Signal, action.Baseline);
            }
        }
    }

    // The alarm's own fault; should a correction have changed its scope since, one that meets it.
    private static List<Fault> EndedBy(MonitorAction action, Watch watch)
    {
        if (action.Ends is not { } scope)
        {
            return action.KeepsAlarms ? [] : [.. watch.Open];
        }

        var own = watch.Open.FindLast(fault => fault.Scope == scope)
            ?? watch.Open.FindLast(fault => scope.Meets(fault.Scope));
        return own is null ? [] : [own];
    }

    // Null for a direction in which the signal is not charted.
    private protected Watch? WatchOf(DriftSignal signal, Trend trend)
    {
        foreach (var watch in Watches)
        {
            if (watch.Signal == signal && watch.Trend == trend)
            {
                return watch;
            }
        }

        return null;
    }

    private void End(Watch watch, Fault fault, DateTimeOffset at)
    {
        var finding = Finding(watch, fault, at);
        ended.Add(finding);
        OnFault(watch.Signal, finding);
    }

    private DriftFinding Finding(Watch watch, Fault fault, DateTimeOffset? endedAt)
    {
        if (fault.Frozen is { } frozen)
        {
            return frozen with { EndedAt = endedAt };
        }

        var totals = endedAt is null ? fault.Faulty.Plus(fault.Recovering) : fault.Faulty;
        var (baseline, estimate, shift) = Describe(
            watch.Signal,
            totals.Expected / totals.Count,
            totals.Observed / totals.Weight
        );
        return new(
            watch.Signal,
            watch.Trend,
            fault.Scope,
            fault.Since,
            fault.DetectedAt,
            endedAt,
            totals.Count,
            Probability.Tidy(baseline),
            Probability.Tidy(estimate),
            shift
        )
        {
            Shape = watch.Signal == DriftSignal.Shape ? (ShapeFault)fault.Size : null,
            Detail = fault.Group,
        };
    }
}
