namespace DxDecision.Core.Drift;

/// <summary>One cause, from the crossing of a limit until its results recover or a person ends it.</summary>
internal sealed class Fault
{
    // Evidence of recovery beyond this is not banked, so that it must be there on both sides at once.
    private const double MostRecovery = 1.5;

    public Scope Scope { get; set; }

    public DateTimeOffset Since { get; set; }

    public required DateTimeOffset DetectedAt { get; init; }

    /// <summary>That of the chart that crossed its limit.</summary>
    public required int Size { get; init; }

    /// <summary>For each chart at the crossing, when it would date the change.</summary>
    public required List<ScopeStart> Starts { get; init; }

    /// <summary>The steps since the start, also those outside the scope.</summary>
    public required List<Cell> Cells { get; init; }

    /// <summary>The results in scope up to the last that spoke for the fault. They give its size.</summary>
    public Totals Faulty { get; set; }

    /// <summary>Those after it, which may be the start of a recovery.</summary>
    public Totals Recovering { get; set; }

    /// <summary>The CUSUMs of <see cref="Step.Recovery"/>.</summary>
    public double Near { get; set; }

    public double Far { get; set; }

    /// <summary>The results outside the scope are clearly fine, so the scope is final.</summary>
    public bool IsSettled { get; set; }

    /// <summary>What was found of it against a baseline that has since been replaced. Only a person can end it then.</summary>
    public DriftFinding? Frozen { get; set; }

    /// <summary>The patients who make what was expected unlike the usual baseline. It then stands for any further fault.</summary>
    public string? Group { get; set; }

    /// <summary>The most evidence that wards other than the leading one have had. Later, sound results cannot take it back.</summary>
    public double OtherWards { get; set; }

    public void Freeze(DriftFinding finding) => (Frozen, IsSettled) = (finding, true);

    public double Outside() => Cells.Where(cell => !Scope.Covers(cell.Origin)).Sum(cell => cell.Evidence);

    public void MoveTo(Scope scope, DateTimeOffset since)
    {
        var own = Cells.FindAll(cell => scope.Covers(cell.Origin));
        Scope = scope;
        Since = since;
        Faulty = Totals.Sum((own.Count > 0 ? own : Cells).Select(cell => cell.Totals));
        Recovering = default;
        Near = 0;
        Far = 0;
    }

    /// <summary>
    /// Takes a result in scope. True once there is evidence that the signal is back, not merely none that it is off.
    /// </summary>
    public bool HasRecovered(Step step, double limit)
    {
        var (near, far) = step.Recovery(this);
        Near = Math.Clamp(Near + (near * step.Day.Persistence), 0, MostRecovery * limit);
        Far = Math.Clamp(Far + (far * step.Day.Persistence), 0, MostRecovery * limit);
        Recovering = Recovering.Plus(step.Totals);
        if (Near == 0)
        {
            Faulty = Faulty.Plus(Recovering);
            Recovering = default;
        }

        return Near >= limit && Far >= limit && Frozen is null;
    }
}

internal sealed record ScopeStart(Scope Scope, DateTimeOffset Since);
