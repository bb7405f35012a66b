namespace DxDecision.Core.Drift;

/// <summary>The steps of one lot on one analyser for one ward over some stretch, summed.</summary>
internal sealed class Cell
{
    private const int MaxCells = 400;

    /// <summary>That of its first step.</summary>
    public required Origin Origin { get; init; }

    public DateTimeOffset Last { get; set; }

    public double Evidence { get; set; }

    public Totals Totals { get; set; }

    public static void Add(List<Cell> cells, Step step, double evidence)
    {
        var origin = step.Origin;
        var cell = Find(cells, origin);
        if (cell is null)
        {
            // Where nearly every result has a lot of its own, lots say nothing; the oldest is forgotten.
            cells.RemoveRange(0, Math.Max(0, cells.Count + 1 - MaxCells));
            cell = new() { Origin = origin };
            cells.Add(cell);
        }

        cell.Last = origin.Time;
        cell.Evidence += evidence;
        cell.Totals = cell.Totals.Plus(step.Totals);
    }

    private static Cell? Find(List<Cell> cells, Origin origin)
    {
        for (var i = cells.Count - 1; i >= 0; i--)
        {
            var own = cells[i].Origin;
            if (
                own.Ward == origin.Ward
                && own.Lot == origin.Lot
                && own.Device == origin.Device
                && own.Site == origin.Site
            )
            {
                return cells[i];
            }
        }

        return null;
    }
}

/// <summary>One CUSUM (Page 1954): of the assay, a lot or an analyser, for one size of change.</summary>
internal sealed class Chart
{
    public required Scope Scope { get; init; }

    /// <summary>Which of <see cref="Step.Sizes"/>.</summary>
    public required int Size { get; init; }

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

    /// <summary>With <see cref="Exposure"/>: how much of a change since the start lies in that day's sum.</summary>
    public long DayId { get; set; }

    public double Exposure { get; set; }

    public double ExposureOn(DayView day) => day.Id == DayId ? Exposure : 0;

    public void Add(Step step, double evidence, double exposure)
    {
        Level += evidence;
        Total += evidence;
        Exposure = ExposureOn(step.Day) + exposure;
        DayId = step.Day.Id;
        if (Level > 0)
        {
            Cell.Add(Cells, step, evidence);
        }
        else
        {
            Restart(step.Origin.Time);
        }
    }

    public void Restart(DateTimeOffset at)
    {
        Level = 0;
        Exposure = 0;
        Start = at;
        Cells.Clear();
    }

    /// <summary>
    /// A bad lot is usually bad from its first result, so it is taken to be unless its earlier ones were clearly fine.
    /// </summary>
    public DateTimeOffset Since(double limit) => Scope != default && Total - Level > -limit ? First : Start;
}
