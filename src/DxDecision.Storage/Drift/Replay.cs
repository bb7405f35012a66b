using DxDecision.Core.Drift;
using DxDecision.Storage.Model;

namespace DxDecision.Storage.Drift;

/// <summary>A monitor that has been run to the end of its series.</summary>
/// <param name="Start">Null when it began at the first result.</param>
/// <param name="Checkpoints">Those to keep of the blocks that it ran.</param>
internal sealed record Replay(ChartMonitor Monitor, CheckpointRow? Start, List<CheckpointRow> Checkpoints)
{
    /// <summary>This many of the latest blocks keep their checkpoints.</summary>
    public const int Recent = 2;

    /// <summary>Of older blocks, one in this many keeps its checkpoint.</summary>
    public const int Spacing = 8;

    /// <summary>This many results are read at once.</summary>
    public const int PageSize = ChartMonitor.BlockSize * Spacing;

    /// <summary>For measurements, when it first met each pair of a lot and an analyser.</summary>
    public Dictionary<(string Lot, string Device), DateTimeOffset> FirstUses { get; } = [];

    /// <summary>False when no measurement lay beyond its start.</summary>
    public bool HasReadMeasurements => FirstUses.Count > 0;

    /// <summary>The time after which it ran.</summary>
    public DateTimeOffset Began => Start?.Time ?? DateTimeOffset.MinValue;

    public void Keep(CheckpointRow checkpoint)
    {
        Checkpoints.RemoveAll(row => row.Block <= checkpoint.Block - Recent && row.Block % Spacing != 0);
        Checkpoints.Add(checkpoint);
    }
}

/// <param name="From">The replay starts at the last checkpoint that a change at this time cannot have reached.</param>
/// <param name="LimitScale">See <see cref="ChartMonitor.LimitScale"/>.</param>
internal sealed record ReplayOptions(DateTimeOffset From, double LimitScale = 1, Action<Step>? Trace = null)
{
    /// <summary>Only a replay that will be committed needs them.</summary>
    public bool KeepsCheckpoints { get; init; }
}
