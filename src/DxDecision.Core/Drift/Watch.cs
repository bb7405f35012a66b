namespace DxDecision.Core.Drift;

/// <summary>
/// All the charts of one signal in one direction, and their open faults. A result that an open fault covers is charted
/// against the level that the fault has moved to. So one cause raises one alarm, and a second cause still raises its
/// own.
/// </summary>
internal sealed class Watch
{
    private const int MaxScopes = 60;
    private const int LimitMemory = 200;

    // A fault's own size is uncertain, and wanders. A second fault must lie this many standard errors beyond it, and a
    // little more.
    private const double ErrorsBeyond = 1;
    private const double LeastBeyond = 0.15;

    private readonly Dictionary<Origin, List<Chart>> lookup = [];

    public required DriftSignal Signal { get; init; }

    public required Trend Trend { get; init; }

    public required int Sizes { get; init; }

    /// <summary>Each analyser has a baseline of its own, so a fault is always one analyser's.</summary>
    public bool IsByAnalyser { get; init; }

    public bool ChartsWards { get; init; }

    public List<Chart> Charts { get; init; } = [];

    public List<Fault> Open { get; init; } = [];

    public long Steps { get; set; }

    /// <summary>
    /// By size. False alarms come about in proportion to exp(-limit), so that is the scale on which limits are
    /// averaged.
    /// </summary>
    public double[] MeanExpLimits
    {
        get => field ??= new double[Sizes];
        init;
    }

    /// <summary>How near the last result's charts are to their limits, from 0 to 1.</summary>
    public double Suspicion { get; set; }

    /// <summary>Notes a result, whether or not it gives this signal a step, and gives its charts.</summary>
    public List<Chart> See(Origin origin)
    {
        var place = origin with { Time = default, Ward = ChartsWards ? origin.Ward : "" };
        if (!lookup.TryGetValue(place, out var charts))
        {
            charts = ChartsOf(place with { Time = origin.Time });
            lookup[place] = charts;
        }

        foreach (var chart in charts)
        {
            chart.Last = origin.Time;
        }

        return charts;
    }

    public bool Covers(Origin origin) => Open.Count > 0 && Covering(origin).Count > 0;

    /// <summary>Forgets every chart, as when the baseline changes.</summary>
    public void Reset()
    {
        Charts.Clear();
        lookup.Clear();
        Steps = 0;
        Suspicion = 0;
    }

    /// <summary>Gives the faults that this step ends.</summary>
    /// <param name="limitScale">Under 1, a fault is found on less evidence.</param>
    public IReadOnlyList<Fault> Add(Step step, double limitScale)
    {
        Span<double> limits = stackalloc double[Sizes];
        UpdateLimits(step, limitScale, limits);

        // It is called several times for every result, and most of the time no fault is open.
        var covering = Open.Count == 0 ? [] : AddToFaults(step, limits);
        var charts = See(step.Origin);
        AddToCharts(step, charts, covering);
        if (Judge(charts, limits) is { } crossed)
        {
            Raise(crossed, step.Origin.Time, limits[crossed.Size], mayBeSameCause: covering.Count == 0);
            return [];
        }

        return covering.Count == 0 ? [] : EndRecovered(covering, step, limits[0]);
    }

    /// <summary>Ends a fault. Its charts start afresh, so that a later one cannot be dated into it.</summary>
    public Fault End(Fault fault, DateTimeOffset at)
    {
        Open.Remove(fault);
        foreach (var chart in Charts.Where(chart => chart.Scope.Meets(fault.Scope)))
        {
            chart.Restart(at);
            chart.First = at;
            chart.Total = !IsOfAnalyser(chart.Scope) ? 0 : Math.Min(0, chart.Total);
        }

        return fault;
    }

    private static bool IsOfAnalyser(Scope scope) => scope is not { Device: null, Site: null };

    private static void AddToCharts(Step step, List<Chart> charts, List<Fault> covering)
    {
        if (covering.Exists(fault => fault.Group is not null))
        {
            return;
        }

        var known = 0.0;
        foreach (var fault in covering)
        {
            var (offset, error) = step.OffsetOf(fault.Faulty);
            known = Math.Max(known, Math.Max(0, offset) + (ErrorsBeyond * error) + LeastBeyond);
        }

        foreach (var chart in charts)
        {
            var size = step.Sizes[chart.Size];
            var (evidence, exposure) =
                step.IsDoubted || covering.Count > 0
                    ? (step.LastingEvidence(size, known), 0)
                    : step.Evidence(size, chart);
            chart.Add(step, evidence, exposure);
        }
    }

    private void UpdateLimits(Step step, double scale, Span<double> limits)
    {
        Steps++;
        for (var size = 0; size < Sizes; size++)
        {
            MeanExpLimits[size] += (Math.Exp(step.Limit(size)) - MeanExpLimits[size]) / Math.Min(Steps, LimitMemory);
            limits[size] = Math.Log(MeanExpLimits[size]) * scale;
        }
    }

    private List<Fault> Covering(Origin origin) => Open.FindAll(fault => fault.Scope.Covers(origin));

    // Gives the faults that cover the result. Reconsidering may have moved a fault onto it, or off it.
    private List<Fault> AddToFaults(Step step, ReadOnlySpan<double> limits)
    {
        var covering = Covering(step.Origin);
        foreach (var fault in covering.Count > 0 ? covering : Open.FindAll(open => !open.IsSettled))
        {
            Cell.Add(fault.Cells, step, step.LastingEvidence(step.Sizes[fault.Size], offset: 0));
            Reconsider(fault, limits[fault.Size]);
        }

        return Covering(step.Origin);
    }

    // Sets the suspicion, and gives the first chart that has reached its limit.
    private Chart? Judge(List<Chart> charts, ReadOnlySpan<double> limits)
    {
        Chart? crossed = null;
        Suspicion = 0;
        foreach (var chart in charts)
        {
            var share = chart.Level / limits[chart.Size];
            Suspicion = share > Suspicion ? share : Suspicion;
            crossed ??= share >= 1 ? chart : null;
        }

        return crossed;
    }

    private List<Fault> EndRecovered(List<Fault> covering, Step step, double limit)
    {
        List<Fault> ended = [];
        foreach (var fault in covering)
        {
            if (fault.HasRecovered(step, limit))
            {
                ended.Add(End(fault, step.Origin.Time));
            }
        }

        return ended;
    }

    private List<Chart> ChartsOf(Origin origin)
    {
        var analyser = Scope.OfAnalyser(origin.Site, origin.Device);
        Scope[] scopes = IsByAnalyser
            ? [analyser]
            :
            [
                default,
                new(origin.Lot is "" ? null : origin.Lot, null),
                analyser,
                new() { Ward = origin.Ward is "" ? null : origin.Ward },
            ];
        return [.. scopes.Distinct().SelectMany(scope => ChartsOf(scope, origin.Time))];
    }

    private List<Chart> ChartsOf(Scope scope, DateTimeOffset time)
    {
        var own = Charts.FindAll(known => known.Scope == scope);
        if (own.Count > 0)
        {
            return own;
        }

        if (Charts.Count >= MaxScopes * Sizes)
        {
            var stalest = Charts.Where(chart => chart.Scope != default).OrderBy(chart => chart.Last).First().Scope;
            Charts.RemoveAll(chart => chart.Scope == stalest);
            lookup.Clear();
        }

        own =
        [
            .. Enumerable
                .Range(0, Sizes)
                .Select(size => new Chart
                {
                    Scope = scope,
                    Size = size,
                    First = time,
                    Start = time,
                    Last = time,
                }),
        ];
        Charts.AddRange(own);
        return own;
    }

    private Scope? Suspect(Fault fault, double limit, double enough, DateTimeOffset since, Scope incumbent)
    {
        var analysers = Charts.Where(chart => chart.Size == 0 && IsOfAnalyser(chart.Scope) && chart.Last >= since);
        var attribution = new Attribution(fault, limit, enough);
        fault.OtherWards = Math.Max(fault.OtherWards, attribution.OtherWards());
        return attribution.Suspect([.. analysers.Select(chart => chart.Scope)], incumbent);
    }

    private void Raise(Chart crossed, DateTimeOffset at, double limit, bool mayBeSameCause)
    {
        // If all that an open fault leaves out has moved with it since its start, it is the same cause, only wider.
        if (mayBeSameCause && Open.FindLast(open => !open.IsSettled && open.Outside() >= limit / 2) is { } same)
        {
            Rescope(same, Suspect(same, limit, limit / 2, same.Since, default) ?? default);
        }
        else
        {
            Open.ForEach(earlier => earlier.IsSettled = true);
            var rivals = Charts.Where(chart => chart.Size == crossed.Size && chart.Last >= crossed.Start);
            var fault = new Fault
            {
                DetectedAt = at,
                Size = crossed.Size,
                Cells = [.. crossed.Cells],
                Starts =
                [
                    .. rivals.Select(chart => new ScopeStart(
                        chart.Scope,
                        chart.Scope == default ? crossed.Start : chart.Since(limit)
                    )),
                ],
            };
            Open.Add(fault);
            if (IsByAnalyser || crossed.Scope.Ward is not null)
            {
                fault.MoveTo(crossed.Scope, crossed.Start);
                fault.IsSettled = IsByAnalyser;
            }
            else
            {
                Rescope(fault, Suspect(fault, limit, limit / 2, crossed.Start, default) ?? default);
            }
        }

        foreach (var chart in Charts.Where(chart => !IsByAnalyser || chart.Scope == crossed.Scope))
        {
            chart.Total -= chart.Level;
            chart.Restart(at);
        }
    }

    private void Reconsider(Fault fault, double limit)
    {
        if (!fault.IsSettled)
        {
            Rescope(fault, Suspect(fault, limit, limit, fault.Since, fault.Scope) ?? fault.Scope);
            fault.IsSettled = fault.Scope != default && fault.Outside() < -3 * limit;
        }
    }

    private void Rescope(Fault fault, Scope scope)
    {
        var isNew = fault.Since == default;
        if (scope == fault.Scope && !isNew)
        {
            return;
        }

        // A lot that was not yet in use at the crossing is bad from its first result. Widening keeps the earlier date.
        var since = fault.Starts.Find(start => start.Scope == scope)?.Since
            ?? Charts.Find(chart => chart.Scope == scope)?.First
            ?? (isNew ? fault.Cells.Min(cell => cell.Origin.Time) : fault.Since);
        var isWidened = scope == default && !isNew;
        fault.MoveTo(scope, isWidened && fault.Since < since ? fault.Since : since);
    }
}
