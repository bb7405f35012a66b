using DxDecision.Core.Pathways;

namespace DxDecision.Core.Drift;

/// <summary>Watches the sensitivity and specificity of one test of a pathway.</summary>
public sealed class OutcomeMonitor : ChartMonitor
{
    private const double ErrorOddsRatio = 2.6;

    // A test, its lots and its devices are charted at once, and not every case has the same chance of an error. The
    // limit is this much stricter, so that the stated rate holds for all of one signal's charts together.
    private const double Margin = 2.4;

    private readonly DriftSettings settings;
    private readonly State state;

    /// <param name="saved">From <see cref="Save"/>; null to start at the first result.</param>
    public OutcomeMonitor(DriftSettings settings, IEnumerable<MonitorAction> actions, string? saved = null)
    {
        this.settings = settings;
        state = saved is null ? new() : DxJson.Read<State>(saved);
        Schedule(actions, state.Last);
    }

    public override IReadOnlyList<SignalProgress> Progress =>
        [state.Misses.Progress(DriftSignal.Sensitivity), state.FalsePositives.Progress(DriftSignal.Specificity)];

    private protected override List<Watch> Watches => state.Watches;

    /// <summary>
    /// Names what a saved state depends on. Raise the number whenever the charts or their state change.
    /// </summary>
    public static string FormatOf(DriftSettings settings) => StableId.Of("4", DxJson.Write(settings));

    /// <param name="block">The next <see cref="ChartMonitor.BlockSize"/> results; fewer only at the end.</param>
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

            // Unverified results are noted too, since they date a lot's start.
            var origin = new Origin(result.Time, result.Lot, result.Device, result.Site);
            state.Watches.ForEach(watch => watch.See(origin));
            if (result is { Truth: not Truth.Unverified, Result: not TestResult.Indeterminate })
            {
                Weigh(result, origin, VerificationOdds.Around(result.PretestBand, state.Verification, ahead));
            }

            state.Verification.Remember(result);
            state.Last = result.Time;
        }
    }

    public override string Save() => DxJson.Write(state);

    private protected override void Accept(DriftSignal signal, double? baseline) => RecordOf(signal).Accept(baseline);

    private protected override void OnFault(DriftSignal signal, DriftFinding? endedFault) => RecordOf(signal).Discard();

    private ErrorRecord RecordOf(DriftSignal signal) =>
        signal == DriftSignal.Sensitivity ? state.Misses : state.FalsePositives;

    private void Weigh(MonitoredResult result, Origin origin, VerificationRatios verification)
    {
        var isDiseased = result.Truth == Truth.Diseased;
        var signal = isDiseased ? DriftSignal.Sensitivity : DriftSignal.Specificity;
        var isError = isDiseased != (result.Result == TestResult.Positive);
        var record = RecordOf(signal);
        var exposure = verification.ErrorExposure(isDiseased);
        if (exposure is not { } share)
        {
            return;
        }

        // A claim is compared under the most forgiving reading of who was verified. Where that reading is far from the
        // others, or there is no claim, the test's own record can show a change that the claim would not.
        var claim = record.Accepted ?? (isDiseased ? result.ClaimedSensitivity : result.ClaimedSpecificity);
        var byClaim = claim is { } claimed ? EventStep.Scaled(1 - claimed, share.Most) : (double?)null;
        var byRecord = claim is null || !verification.IsEven ? record.Chance(result.PretestBand, share.Practice) : null;
        var isCovered = IsCovered(signal, origin);
        if (new[] { byClaim, byRecord }.Min() is { } chance)
        {
            var usesClaim = chance == byClaim;
            var weight = usesClaim && isError ? 1 / share.Most : 1;
            var limit = EventStep.LimitFor(chance, ErrorOddsRatio, settings.CasesPerFalseAlarm * Margin);
            Feed(
                new EventStep(isError, chance, ErrorOddsRatio, limit)
                {
                    Signal = signal,
                    Trend = Trend.Falling,
                    Origin = origin,
                    Shown = (isError ? 0 : 1, weight, usesClaim ? claim.GetValueOrDefault() : record.ShareRight()),
                }
            );
        }

        if (!isCovered && !IsCovered(signal, origin))
        {
            record.Learn(isError, result.PretestBand, share.Practice, IsCalm(signal));
        }
    }

    private sealed class State
    {
        public DateTimeOffset? Last { get; set; }

        public VerificationOdds Verification { get; init; } = new();

        public ErrorRecord Misses { get; init; } = new();

        public ErrorRecord FalsePositives { get; init; } = new();

        public List<Watch> Watches { get; init; } =
        [
            new()
            {
                Signal = DriftSignal.Sensitivity,
                Trend = Trend.Falling,
                Sizes = 1,
            },
            new()
            {
                Signal = DriftSignal.Specificity,
                Trend = Trend.Falling,
                Sizes = 1,
            },
        ];
    }
}
