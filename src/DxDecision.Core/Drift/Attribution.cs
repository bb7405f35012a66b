namespace DxDecision.Core.Drift;

/// <summary>Names the lot, analyser, site or ward whose own results carry the evidence, while the others' do not.</summary>
/// <param name="enough">The least evidence of its own that a suspect must have.</param>
internal sealed class Attribution(Fault fault, double limit, double enough)
{
    // In units of evidence. Lots change more often than analysers do, and a name should not flicker.
    private const double LotHeadStart = 1.5;
    private const double SiteHeadStart = -0.5;
    private const double WardHeadStart = -1;
    private const double IncumbentHeadStart = 3;

    // How many times a ward's evidence must exceed the most that the others have had.
    private const double WardLead = 3;

    private readonly List<Cell> cells = fault.Cells;

    /// <summary>Null when no one of them accounts for it.</summary>
    /// <param name="analysers">Those in use. A lab's only analyser or site is no suspect: all results come from it.</param>
    public Scope? Suspect(List<Scope> analysers, Scope incumbent)
    {
        var hasSeveralSites = analysers.Exists(analyser => analyser.Site != analysers[0].Site);
        IEnumerable<(Scope Scope, double Evidence)> suspects =
        [
            .. Suspects(origin => new(origin.Lot is "" ? null : origin.Lot, null), LotHeadStart),
            .. analysers.Count > 1 ? Suspects(AnalyserOf, 0) : [],
            .. hasSeveralSites ? Suspects(origin => Scope.OfAnalyser(origin.Site, null), SiteHeadStart) : [],
            .. Wards(incumbent),
        ];
        return suspects
            .OrderByDescending(suspect => suspect.Evidence + (suspect.Scope == incumbent ? IncumbentHeadStart : 0))
            .Select(suspect => (Scope?)suspect.Scope)
            .FirstOrDefault();
    }

    /// <summary>The evidence of all wards but the one that has most.</summary>
    public double OtherWards()
    {
        var byWard = cells.GroupBy(cell => cell.Origin.Ward, (_, own) => own.Sum(cell => cell.Evidence)).ToList();
        return byWard.Sum() - byWard.DefaultIfEmpty().Max();
    }

    private static Scope AnalyserOf(Origin origin) => Scope.OfAnalyser(origin.Site, origin.Device);

    // The estimated start may fall in the lot before, so what ended before the suspect began may hold some evidence.
    // What ran beside it, or after it, may hold hardly any.
    private IEnumerable<(Scope Scope, double Evidence)> Suspects(Func<Origin, Scope> scopeOf, double headStart)
    {
        var groups = cells
            .GroupBy(
                cell => scopeOf(cell.Origin),
                (scope, same) =>
                    (
                        Scope: scope,
                        Evidence: same.Sum(c => c.Evidence),
                        First: same.Min(c => c.Origin.Time),
                        Last: same.Max(c => c.Last)
                    )
            )
            .ToList();
        return from suspect in groups
            where suspect.Scope != default && suspect.Evidence >= enough
            let others = groups
                .Where(other => other.Scope != suspect.Scope && other.Evidence > 0)
                .ToLookup(other => other.Last <= suspect.First, other => other.Evidence)
            where others[true].Sum() < Math.Min(limit, suspect.Evidence) && others[false].Sum() < limit / 3
            select (suspect.Scope, suspect.Evidence + headStart);
    }

    // Naming a ward recalls nobody. So other wards' results from the same analysers must be clearly fine.
    private IEnumerable<(Scope Scope, double Evidence)> Wards(Scope incumbent) =>
        from ward in Suspects(origin => new() { Ward = origin.Ward is "" ? null : origin.Ward }, WardHeadStart)
        where ward.Evidence >= WardLead * fault.OtherWards
        let used = cells
            .Where(cell => ward.Scope.Covers(cell.Origin))
            .Select(cell => AnalyserOf(cell.Origin))
            .ToHashSet()
        let beside = cells.Where(cell => !ward.Scope.Covers(cell.Origin) && used.Contains(AnalyserOf(cell.Origin)))
        where ward.Scope == incumbent || beside.Sum(cell => cell.Evidence) <= -limit / 3
        select ward;
}
