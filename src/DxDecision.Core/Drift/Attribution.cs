namespace DxDecision.Core.Drift;

/// <summary>Names the lot or device whose own results carry the evidence, while the others' do not.</summary>
internal static class Attribution
{
    // In units of evidence. Lots change more often than devices do, and a name should not flicker.
    private const double LotHeadStart = 1.5;
    private const double IncumbentHeadStart = 3;

    /// <summary>Null when no one lot or device accounts for it.</summary>
    /// <param name="enough">The least evidence of its own that a suspect must have.</param>
    /// <param name="severalDevices">A lab's only device is no suspect: all results come from it.</param>
    public static Scope? Suspect(List<Cell> cells, double limit, double enough, bool severalDevices, Scope incumbent)
    {
        var lots = Suspects(cells, cell => cell.Lot, limit, enough)
            .Select(lot => (Scope: new Scope(lot.Name, null), Evidence: lot.Evidence + LotHeadStart));
        var devices = Suspects(severalDevices ? cells : [], cell => cell.Device, limit, enough)
            .Select(device => (Scope: new Scope(null, device.Name), device.Evidence));
        return lots.Concat(devices)
            .OrderByDescending(suspect => suspect.Evidence + (suspect.Scope == incumbent ? IncumbentHeadStart : 0))
            .Select(suspect => (Scope?)suspect.Scope)
            .FirstOrDefault();
    }

    // The estimated start may fall in the lot before, so what ended before the suspect began may hold some evidence.
    // What ran beside it, or after it, may hold hardly any.
    private static IEnumerable<(string Name, double Evidence)> Suspects(
        List<Cell> cells,
        Func<Cell, string> name,
        double limit,
        double enough
    )
    {
        var groups = cells
            .GroupBy(name, (key, same) =>
                (
                    Name: key,
                    Evidence: same.Sum(c => c.Evidence),
                    First: same.Min(c => c.First),
                    Last: same.Max(c => c.Last)
                )
            )
            .ToList();
        return from suspect in groups
            where suspect.Name.Length > 0 && suspect.Evidence >= enough
            let others = groups
                .Where(other => other.Name != suspect.Name && other.Evidence > 0)
                .ToLookup(other => other.Last <= suspect.First, other => other.Evidence)
            where others[true].Sum() < Math.Min(limit, suspect.Evidence) && others[false].Sum() < limit / 3
            select (suspect.Name, suspect.Evidence);
    }
}
