namespace DxDecision.Core.Pathways;

/// <summary>Names an assay by a file that lists it, and its id there.</summary>
public readonly record struct AssayName(string Pathway, string Test)
{
    public override string ToString() => $"{Pathway}/{Test}";
}

/// <summary>A lab's note that an assay's lot changed.</summary>
/// <param name="Device">Null for all of the assay's analysers.</param>
public sealed record LotChange(AssayName Assay, string Lot, DateTimeOffset From, string? Device);

/// <summary>Which lot of one assay was in use when, for the many feeds that name none.</summary>
public sealed class LotCalendar(IEnumerable<LotChange> changes)
{
    public static LotCalendar Empty { get; } = new([]);

    /// <summary>In order of time. At one instant, an analyser's own change follows the one for all.</summary>
    public IReadOnlyList<LotChange> Changes { get; } =
    [.. changes.OrderBy(change => (change.From, change.Device is not null))];

    /// <summary>The lot of the latest change by then that holds for the analyser; null before the first.</summary>
    public string? LotAt(DateTimeOffset time, string? device)
    {
        for (var i = Changes.Leading(change => change.From <= time) - 1; i >= 0; i--)
        {
            if (Changes[i].Device is null || Changes[i].Device == device)
            {
                return Changes[i].Lot;
            }
        }

        return null;
    }
}
