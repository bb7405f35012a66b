using DxDecision.Core.Drift;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Model;

namespace DxDecision.Storage.Monitor;

/// <summary>The monitor's replay of one changed series, before it is committed.</summary>
/// <param name="From">Where the replay had to begin.</param>
/// <param name="Marks">Of all changes that the replay may have seen, in order of time.</param>
/// <param name="IsWhole">False while history is still being read in, patient by patient. Its marks then wait.</param>
internal sealed record Visit(
    ChartedSeries Series,
    Replay Replay,
    DateTimeOffset From,
    List<DriftMark> Marks,
    bool IsWhole
)
{
    public Visit With(DriftMarks cameMeanwhile) =>
        this with
        {
            Marks = [.. Marks.Union(cameMeanwhile.Of(Series.Kind, Series.Names)).OrderBy(mark => mark.From)],
        };

    /// <summary>What history alone brought about must page nobody.</summary>
    public bool IsHistory(Alarm alarm, AlarmNews news) =>
        Marks.Find(mark => mark.IsLive) is not { } firstLive
        || (
            news == AlarmNews.Raised
            && alarm.DetectedAt < firstLive.From.UtcDateTime
            && Marks.Exists(mark => !mark.IsLive)
        );
}
