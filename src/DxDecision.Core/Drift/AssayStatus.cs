namespace DxDecision.Core.Drift;

public enum WatchState
{
    NotWatched,
    Learning,
    Watched,
}

/// <summary>What the monitor had made of an assay's results at its last visit. Its JSON form is stored.</summary>
public sealed record WatchProgress(long Results, double ResultsPerYear, IReadOnlyList<SignalProgress> Signals)
{
    public static WatchProgress None { get; } = new(0, 0, []);
}

/// <summary>
/// Whether a fault in an assay would raise an alarm now. Only <see cref="WatchState.Watched"/> says that it would.
/// </summary>
/// <param name="Reason">In a sentence: how far it has come, or why it is not watched.</param>
/// <param name="Learned">
/// How many usable results its baseline rests on, of the <paramref name="Needed"/> that it takes.
/// </param>
/// <param name="FalseAlarmsPerYear">What its limits are set for, at its number of results.</param>
public sealed record AssayStatus(
    WatchState State,
    string Reason,
    long Results,
    long Learned,
    int Needed,
    double? FalseAlarmsPerYear
)
{
    /// <summary>The kinds and sizes of fault that would show; null unless it is watched.</summary>
    public string? Covers { get; init; }

    /// <summary>An assay whose last result is older than this is history, and its silence is no news.</summary>
    public static TimeSpan Recent { get; } = TimeSpan.FromDays(30);

    /// <summary>A store of old results must not read as if today's were being watched, so it names its last.</summary>
    public AssayStatus WithLastResult(DateTimeOffset last, DateTimeOffset now) =>
        now - last > Recent
            ? this with
            {
                Reason = $"{Reason} Its last result is from {last.UtcDateTime:yyyy-MM-dd}.",
            }
            : this;

    /// <summary>Clearing a volume alarm does not make an assay with no results a watched one.</summary>
    public AssayStatus QuietSince(DateTimeOffset last) =>
        this with
        {
            State = WatchState.NotWatched,
            Reason = $"No result has come since {last.UtcDateTime:yyyy-MM-dd HH:mm} UTC.",
            FalseAlarmsPerYear = null,
            Covers = null,
        };

    /// <summary>An assay whose results cannot be charted raises no alarm, however long its baseline.</summary>
    public AssayStatus Damaged() =>
        this with
        {
            State = WatchState.NotWatched,
            Reason = "Its charts cannot be worked out from what is stored. The list of damage names the cause.",
            FalseAlarmsPerYear = null,
            Covers = null,
        };

    public static AssayStatus Of(WatchProgress progress, DriftSettings settings, string? unit = null)
    {
        // An assay that gives answers has no values, and is watched through its positivity.
        var main = progress
            .Signals.Where(signal => signal.Signal is DriftSignal.Values or DriftSignal.Positivity)
            .OrderBy(signal => (signal.Signal == DriftSignal.Values && signal.Learned > 0, signal.Learned))
            .LastOrDefault();
        var learned = main?.Learned ?? 0;
        var needed = settings.BaselineResults;
        var perYear = Math.Round(settings.ExpectedPerYear(progress.ResultsPerYear), 2);
        var wasAccepted = progress.Signals.Any(signal => signal is { Signal: DriftSignal.Spread, Learned: > 0 });
        var (state, reason) = main switch
        {
            _ when progress.Results == 0 => (WatchState.NotWatched, "No result has come."),
            { Baseline: not null } => (
                WatchState.Watched,
                $"Against a baseline of {Wording.Count(learned, "result")}."
            ),
            _ when learned == 0 && !wasAccepted => (
                WatchState.NotWatched,
                "No result has been usable since the baseline began. The intake report says why."
            ),
            _ => (
                WatchState.Learning,
                $"It has {learned:N0} of the {needed:N0} results that a baseline takes, and cannot yet see a shift."
            ),
        };
        var status = new AssayStatus(state, reason, progress.Results, learned, needed, null);
        List<DriftSignal> ready =
        [
            .. progress.Signals.Where(signal => signal.Baseline is not null).Select(signal => signal.Signal),
        ];
        return state == WatchState.Watched
            ? status with
            {
                FalseAlarmsPerYear = perYear,
                Covers = WatchCover.Words(ready, main?.Spread, unit, settings.RunLength(progress.ResultsPerYear)),
            }
            : status;
    }
}
