namespace DxDecision.Core.Drift;

/// <summary>
/// All the charts of one signal in one direction, and their open incidents. Results that an open incident covers stay
/// out of the charts, so one cause raises one alarm while another cause can still raise its own.
/// </summary>
internal sealed class Watch
{
    private const int MaxCharts = 200;
    private const int LimitMemory = 200;

    private readonly Dictionary<(string Lot, string Device), List<Chart>> lookup = [];

    public required DriftSignal Signal { get; init; }

    public required Trend Trend { get; init; }

    public List<Chart> Charts { get; init; } = [];

    public List<Incident> Open { get; init; } = [];

    public long Steps { get; set; }

    /// <summary>False alarms come about in proportion to exp(-limit), so that is the scale on which cases' limits are averaged.</summary>
    public double MeanExpLimit { get; set; }

    /// <summary>Notes a result, whether or not it gives this signal a step, and gives its charts.</summary>
    public List<Chart> See(MonitoredResult result)
    {
        if (!lookup.TryGetValue((result.Lot, result.Device), out var charts))
        {
            Scope[] scopes = [default, new(result.Lot, null), new(null, result.Device)];
            charts =
            [
                .. scopes
                    .Where(scope => scope is not ({ Lot: "" } or { Device: "" }))
                    .Select(scope => ChartOf(scope, result.Time)),
            ];
            lookup[(result.Lot, result.Device)] = charts;
        }

        foreach (var chart in charts)
        {
            chart.Last = result.Time;
        }

        return charts;
    }

    /// <summary>Forgets every chart, as when the baseline changes.</summary>
    public void Reset()
    {
        Charts.Clear();
        lookup.Clear();
        Steps = 0;
    }

    /// <summary>Updates the limit for a step's own, and gives it.</summary>
    public double Limit(Step step)
    {
        MeanExpLimit += (Math.Exp(step.Limit) - MeanExpLimit) / Math.Min(++Steps, LimitMemory);
        return Math.Log(MeanExpLimit);
    }

    /// <summary>Gives the incident that this step ends, if any.</summary>
    public Incident? Add(MonitoredResult result, Step step, List<Chart> charts)
    {
        var covering = Open.FindLast(incident => incident.Scope.Covers(result.Lot, result.Device));
        foreach (var incident in covering is null ? Open.FindAll(open => !open.IsSettled) : [covering])
        {
            Cell.Add(incident.Cells, result, step);
            Reconsider(incident, step.Limit);
        }

        if (covering is not null)
        {
            covering.Recovery = Math.Max(0, covering.Recovery - step.Evidence);
            return covering.Recovery >= 2 * step.Limit ? End(covering, result.Time) : null;
        }

        charts.ForEach(chart => chart.Add(result, step));
        if (
            !Open.Exists(incident => incident.Scope.Covers(result.Lot, result.Device))
            && charts.Find(chart => chart.Level >= step.Limit) is { } crossed
        )
        {
            Raise(crossed, result.Time, step.Limit);
        }

        return null;
    }

    /// <summary>Ends an incident. Its charts start afresh, so that a later one cannot be dated into it.</summary>
    public Incident End(Incident incident, DateTimeOffset at)
    {
        Open.Remove(incident);
        foreach (var chart in Charts.Where(chart => chart.Scope.Meets(incident.Scope)))
        {
            chart.Restart(at);
            (chart.First, chart.Total) = (at, chart.Scope.Device is null ? 0 : Math.Min(0, chart.Total));
        }

        return incident;
    }

    private Chart ChartOf(Scope scope, DateTimeOffset time)
    {
        var chart = Charts.Find(known => known.Scope == scope);
        if (chart is null)
        {
            if (Charts.Count == MaxCharts)
            {
                Charts.Remove(Charts.Skip(1).MinBy(old => old.Last)!);
                lookup.Clear();
            }

            Charts.Add(
                chart = new()
                {
                    Scope = scope,
                    First = time,
                    Start = time,
                    Last = time,
                }
            );
        }

        return chart;
    }

    private bool SeveralDevices(DateTimeOffset since) =>
        Charts.Count(chart => chart.Scope.Device is not null && chart.Last >= since) > 1;

    private void Raise(Chart crossed, DateTimeOffset at, double limit)
    {
        // If all that an open incident leaves out has moved with it since its start, it is the same cause, only wider.
        if (Open.FindLast(open => !open.IsSettled && open.Outside() >= limit / 2) is { } same)
        {
            Rescope(
                same,
                Attribution.Suspect(same.Cells, limit, limit / 2, SeveralDevices(same.Since), default) ?? default
            );
        }
        else
        {
            Open.ForEach(earlier => earlier.IsSettled = true);
            var incident = new Incident
            {
                DetectedAt = at,
                Cells = [.. crossed.Cells],
                Starts =
                [
                    .. Charts
                        .Where(chart => chart.Last >= crossed.Start)
                        .Select(chart => new ScopeStart(
                            chart.Scope,
                            chart.Scope == default ? crossed.Start : chart.Since(limit)
                        )),
                ],
            };
            Open.Add(incident);
            Rescope(
                incident,
                Attribution.Suspect(incident.Cells, limit, limit / 2, SeveralDevices(crossed.Start), default) ?? default
            );
        }

        foreach (var chart in Charts)
        {
            (chart.Total, chart.Level) = (chart.Total - chart.Level, 0);
            chart.Restart(at);
        }
    }

    private void Reconsider(Incident incident, double limit)
    {
        if (!incident.IsSettled)
        {
            Rescope(
                incident,
                Attribution.Suspect(incident.Cells, limit, limit, SeveralDevices(incident.Since), incident.Scope)
                    ?? incident.Scope
            );
            incident.IsSettled = incident.Scope != default && incident.Outside() < -3 * limit;
        }
    }

    private void Rescope(Incident incident, Scope scope)
    {
        if (scope != incident.Scope || incident.Since == default)
        {
            // A lot that was not yet in use at the crossing is bad from its first result. Widening keeps the earlier date.
            var since = incident.Starts.Find(start => start.Scope == scope)?.Since
                ?? Charts.Find(chart => chart.Scope == scope)?.First
                ?? incident.Since;
            (incident.Since, incident.Scope, incident.Recovery) = (
                scope == default && incident.Since != default && incident.Since < since ? incident.Since : since,
                scope,
                0
            );
        }
    }
}
