namespace DxDecision.Service.Loads;

/// <summary>What is kept of a load for good. It names no patient. Its JSON form is stored.</summary>
public sealed record LoadAccount
{
    /// <summary>How many rows or entries came to each end, by its name.</summary>
    public IReadOnlyDictionary<string, long> Counts { get; init; } = new Dictionary<string, long>();

    /// <summary>How many were unreadable, left out or unusable.</summary>
    public long Unused { get; init; }

    /// <summary>The first day that it covers.</summary>
    public DateOnly? From { get; init; }

    public DateOnly? To { get; init; }

    /// <summary>The titles of its assays, or of the first of them.</summary>
    public IReadOnlyList<string> Assays { get; init; } = [];

    /// <summary>How many assays it began to watch.</summary>
    public int NewAssays { get; init; }
}
