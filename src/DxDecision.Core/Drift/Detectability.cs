using DxDecision.Core.Pathways;

namespace DxDecision.Core.Drift;

/// <summary>
/// The median and the 95th percentile of a delay. One is null when too many onsets raised no alarm in time.
/// </summary>
public sealed record Delay(double? Median, double? Percentile95);

/// <param name="Onsets">
/// How many were tried. One whose stretch meets an alarm of the unaltered history is passed over.
/// </param>
/// <param name="Caught">At how many an alarm came within <paramref name="Horizon"/> results.</param>
/// <param name="UnalteredAlarms">
/// The value and positivity alarms that the history raises as it is, in <paramref name="WatchedResults"/> results.
/// </param>
public sealed record DetectabilityReport(
    string Bias,
    int Onsets,
    int Caught,
    int Horizon,
    Delay Results,
    Delay Days,
    int UnalteredAlarms,
    long WatchedResults
)
{
    public string Summary =>
        Onsets == 0
            ? "No onset could be tried: there are too few numbers beyond the first baseline that no alarm covers."
            : $"A bias of {Bias} raised an alarm at {Caught} of {Onsets} onsets, "
                + $"each followed for {Horizon:N0} results. "
                + $"The median delay was {Words(Results.Median, Days.Median)}, "
                + $"and the 95th percentile {Words(Results.Percentile95, Days.Percentile95)}. "
                + $"Unaltered, the history raises {Wording.Count(UnalteredAlarms, "alarm")} in "
                + $"{Wording.Count(WatchedResults, "result")}.";

    private string Words(double? results, double? days) =>
        results is null ? $"over {Horizon:N0} results" : $"{results:N0} results ({days:0.0} days)";
}

/// <summary>Adds a bias to a lab's own history at many onsets, and times the real charts. It changes nothing.</summary>
public sealed record Detectability(DriftSettings Settings, AssayLimits Limits)
{
    /// <summary>The results before the first onset; the first baseline's if that is more.</summary>
    public int LeadIn { get; init; }

    public int Onsets { get; init; } = 40;

    /// <summary>The results between onsets, if they are not to be spread over the history.</summary>
    public int? Spacing { get; init; }

    public int Horizon { get; init; } = 1_200;

    /// <param name="history">In order of time.</param>
    public DetectabilityReport Of(IReadOnlyList<Measured> history, Bias bias, CancellationToken cancel = default)
    {
        var first = Math.Max(LeadIn, Settings.BaselineResults);
        var room = history.Count(result => result.Value is not null) > first ? history.Count - first : 0;
        var horizon = Math.Clamp(room / 2, 0, Horizon);
        var spacing = Spacing ?? Math.Max(1, (room - horizon) / Onsets);

        var monitor = new ValueMonitor(Settings, Limits, []);
        var lastResults = new LastResults();
        var lasts = history.Select(lastResults.Follow).ToList();
        var faults = Unaltered(history, lasts);
        List<(double Results, double Days)> delays = [];
        for (var i = 0; i < history.Count; i++)
        {
            var isOnset = horizon > 0 && i >= first && (i - first) % spacing == 0 && i + horizon <= history.Count;
            // A fault that the history has anyway would be taken for the added bias.
            if (
                isOnset
                && !faults.Exists(fault =>
                    fault.Signal == DriftSignal.Values && Meets(fault, history[i].Time, history[i + horizon - 1].Time)
                )
            )
            {
                cancel.ThrowIfCancellationRequested();
                delays.Add(Try(monitor.Save(), history, lasts, i..(i + horizon), bias));
            }

            monitor.Add(history[i], lasts[i]);
        }

        var watchedFrom = history.ElementAtOrDefault(first)?.Time;
        var unaltered = faults.Count(finding =>
            finding.Signal is DriftSignal.Values or DriftSignal.Positivity && finding.DetectedAt >= watchedFrom
        );
        var caught = delays.Count(delay => double.IsFinite(delay.Results));
        return new(
            $"{bias}",
            delays.Count,
            caught,
            horizon,
            Summarise(delays.Select(delay => delay.Results)),
            Summarise(delays.Select(delay => delay.Days)),
            unaltered,
            Math.Max(0, room)
        );
    }

    private static bool Meets(DriftFinding fault, DateTimeOffset from, DateTimeOffset to) =>
        fault.Since <= to && (fault.EndedAt is null || fault.EndedAt >= from);

    private static Delay Summarise(IEnumerable<double> delays)
    {
        var sorted = delays.Order().ToList();
        double? Quantile(double share) =>
            sorted.Count > 0
            && sorted[(int)Math.Ceiling(share * sorted.Count) - 1] is var delay
            && double.IsFinite(delay)
                ? Math.Round(delay, 2)
                : null;

        return new(Quantile(0.5), Quantile(0.95));
    }

    // A result under or over a limit of measurement stays as it was reported.
    private static Measured Biased(Measured result, Bias bias) =>
        result is { Kind: ResultKind.Number, Value: { } value }
            ? result with
            {
                Value = value + bias.At(value),
            }
            : result;

    private List<DriftFinding> Unaltered(IReadOnlyList<Measured> history, List<Measured?> lasts)
    {
        var monitor = new ValueMonitor(Settings, Limits, []);
        foreach (var (result, last) in history.Zip(lasts))
        {
            monitor.Add(result, last);
        }

        return [.. monitor.Findings];
    }

    // Infinite when no alarm comes.
    private (double Results, double Days) Try(
        string saved,
        IReadOnlyList<Measured> history,
        List<Measured?> lasts,
        Range stretch,
        Bias bias
    )
    {
        var monitor = new ValueMonitor(Settings, Limits, [], saved);
        var trend = bias.Size > 0 ? Trend.Rising : Trend.Falling;
        var onset = stretch.Start.Value;
        Dictionary<Measured, Measured> biased = new(ReferenceEqualityComparer.Instance);
        for (var i = onset; i < stretch.End.Value; i++)
        {
            biased[history[i]] = Biased(history[i], bias);
            monitor.Add(biased[history[i]], lasts[i] is { } last ? biased.GetValueOrDefault(last, last) : null);
            if (monitor.Findings.Any(finding => finding.Signal == DriftSignal.Values && finding.Trend == trend))
            {
                return (i - onset + 1, (history[i].Time - history[onset].Time).TotalDays);
            }
        }

        return (double.PositiveInfinity, double.PositiveInfinity);
    }
}
