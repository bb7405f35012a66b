namespace DxDecision.Core.Incidents;

/// <summary>What has been done about one patient's doubted result. The names are stored.</summary>
public enum RecallStatus
{
    Open,
    Contacted,
    Unreachable,
    Retested,
    NoAction,
}

/// <summary>One thing that a person recorded. Its JSON form is public and stored.</summary>
public sealed record RecallStep(DateTime At, string By, RecallStatus Status, string? Owner, string? Note)
{
    /// <summary>The entry's facts when its status was recorded. A settlement holds only for these.</summary>
    public RecallFacts? Seen { get; init; }

    /// <summary>Why the entry was open again, on a step that left its status alone.</summary>
    public string? Reopened { get; init; }

    public bool Settles() => Status is RecallStatus.Retested or RecallStatus.NoAction;
}

/// <summary>How far a recall has come.</summary>
public sealed record RecallProgress(int Open, int Contacted, int Unreachable, int Retested, int NoAction)
{
    public int All => Open + Contacted + Unreachable + Retested + NoAction;

    /// <summary>Only these end the warning: to have reached a patient does not make their result right.</summary>
    public int Settled => Retested + NoAction;

    /// <summary>Of the missed cases alone; null when there are none.</summary>
    public RecallProgress? Missed { get; init; }

    /// <summary>A sentence to append, with its leading space. Empty when no case is known to be missed.</summary>
    public string MissedInWords =>
        Missed is null ? "" : $" Missed cases: {Missed.All:N0}, with {Missed.Settled:N0} settled.";

    /// <param name="entries">Each entry's status, and whether it is a missed case.</param>
    public static RecallProgress Of(IReadOnlyCollection<(RecallStatus Status, bool IsMissed)> entries)
    {
        var missed = Of(entries.Where(entry => entry.IsMissed).Select(entry => entry.Status));
        return Of(entries.Select(entry => entry.Status)) with { Missed = missed.All > 0 ? missed : null };
    }

    private static RecallProgress Of(IEnumerable<RecallStatus> statuses)
    {
        var counts = statuses.CountBy(status => status).ToDictionary();
        return new(
            counts.GetValueOrDefault(RecallStatus.Open),
            counts.GetValueOrDefault(RecallStatus.Contacted),
            counts.GetValueOrDefault(RecallStatus.Unreachable),
            counts.GetValueOrDefault(RecallStatus.Retested),
            counts.GetValueOrDefault(RecallStatus.NoAction)
        );
    }
}
