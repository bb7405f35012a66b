namespace DxDecision.Core.Drift;

/// <summary>The steps of one lot on one device over some stretch, summed.</summary>
internal sealed class Cell
{
    public required string Lot { get; init; }

    public required string Device { get; init; }

    public required DateTimeOffset First { get; init; }

    public DateTimeOffset Last { get; set; }

    public long Count { get; set; }

    public double Evidence { get; set; }

    public double Observed { get; set; }

    public double Weight { get; set; }

    public double Expected { get; set; }

    public static void Add(List<Cell> cells, MonitoredResult result, Step step)
    {
        var cell = cells.Find(known => known.Lot == result.Lot && known.Device == result.Device);
        if (cell is null)
        {
            // Where nearly every result has a lot of its own, lots say nothing; the oldest is forgotten.
            cells.RemoveRange(0, Math.Max(0, cells.Count - 199));
            cells.Add(
                cell = new()
                {
                    Lot = result.Lot,
                    Device = result.Device,
                    First = result.Time,
                }
            );
        }

        (cell.Last, cell.Count, cell.Evidence) = (result.Time, cell.Count + 1, cell.Evidence + step.Evidence);
        (cell.Observed, cell.Weight, cell.Expected) = (
            cell.Observed + step.Observed,
            cell.Weight + step.Weight,
            cell.Expected + step.Expected
        );
    }
}

/// <summary>One CUSUM: of the assay, of a lot, or of a device.</summary>
internal sealed class Chart
{
    public required Scope Scope { get; init; }

    /// <summary>Its first result, verified or not, since it was last started afresh.</summary>
    public required DateTimeOffset First { get; set; }

    public DateTimeOffset Last { get; set; }

    public double Level { get; set; }

    /// <summary>The evidence of all its steps, without the floor at zero.</summary>
    public double Total { get; set; }

    /// <summary>When the level was last at zero: the estimate of when a change began.</summary>
    public required DateTimeOffset Start { get; set; }

    /// <summary>The steps since then.</summary>
    public List<Cell> Cells { get; init; } = [];

    public void Add(MonitoredResult result, Step step)
    {
        (Level, Total) = (Level + step.Evidence, Total + step.Evidence);
        if (Level > 0)
        {
            Cell.Add(Cells, result, step);
        }
        else
        {
            Restart(result.Time);
        }
    }

    public void Restart(DateTimeOffset at)
    {
        (Level, Start) = (0, at);
        Cells.Clear();
    }

    /// <summary>A bad lot is usually bad from its first result, so it is taken to be unless its earlier ones were clearly fine.</summary>
    public DateTimeOffset Since(double limit) => Scope != default && Total - Level > -limit ? First : Start;
}

/// <summary>One cause, from the crossing of a limit until its results recover or a person ends it.</summary>
internal sealed class Incident
{
    public Scope Scope { get; set; }

    public DateTimeOffset Since { get; set; }

    public required DateTimeOffset DetectedAt { get; init; }

    /// <summary>For each chart at the crossing, when it would date the change.</summary>
    public required List<ScopeStart> Starts { get; init; }

    /// <summary>The steps since the start, also those outside the scope.</summary>
    public required List<Cell> Cells { get; init; }

    /// <summary>The CUSUM, the other way round, of the results in scope.</summary>
    public double Recovery { get; set; }

    /// <summary>The results outside the scope are clearly fine, so the scope is final.</summary>
    public bool IsSettled { get; set; }

    public double Outside() => Cells.Where(cell => !Scope.Covers(cell.Lot, cell.Device)).Sum(cell => cell.Evidence);
}

internal sealed record ScopeStart(Scope Scope, DateTimeOffset Since);
