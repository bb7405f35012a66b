using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Drift;

/// <summary>
/// Most of a long record is final results that are only watched, and that no other fact bears on. These are settled:
/// leaving them out changes no assessment and no other measurement. So a new result can be taken in without reading
/// them.
/// </summary>
public static class SettledResults
{
    /// <summary>The keys of the settled ones among all of one person's current versions.</summary>
    public static HashSet<string> Of(PathwaySet pathways, IReadOnlyCollection<ResourceVersion> current)
    {
        var candidates = current.Where(version => MaySettle(pathways, version)).Select(version => version.Key);
        return [.. candidates.Except(Entangled(pathways, current))];
    }

    /// <summary>
    /// Whether a new resource leaves all earlier measurements as they are, unless it is <see cref="Entangled"/>.
    /// </summary>
    public static bool OnlyAdds(ResourceVersion version) =>
        !version.WithdrawsReport
        && version.Facts.All(fact =>
            IsPlainResult(fact) || fact is ConditionFact or EstimateFact or VerdictFact or ReportFact { Notes: null }
        );

    /// <summary>Whether a current version is settled, unless it is <see cref="Entangled"/>.</summary>
    public static bool MaySettle(PathwaySet pathways, ResourceVersion version) =>
        version.Facts.Count > 0 && version.Facts.All(fact => IsPlainResult(fact) && pathways.IsOnlyWatched(fact));

    /// <summary>
    /// The keys of one person's versions that must be read together with another: a result that a correction or a
    /// withdrawal under another id may concern, one that a report of the same assay may merely wrap, or an index that may cast doubt on its specimen.
    /// </summary>
    public static HashSet<string> Entangled(PathwaySet pathways, IReadOnlyCollection<ResourceVersion> current)
    {
        List<ObservationFact> results = [.. current.SelectMany(version => version.Facts.OfType<ObservationFact>())];
        HashSet<Fact> entangled = new(Reissues.InQuestion(results), ReferenceEqualityComparer.Instance);

        entangled.UnionWith(results.Where(pathways.IsInterference));
        var reported = results.Where(result => result.IsReport).SelectMany(pathways.AssaysOf).ToHashSet();
        if (reported.Count > 0)
        {
            entangled.UnionWith(results.Where(result => pathways.AssaysOf(result).Any(reported.Contains)));
        }

        return [.. current.Where(version => version.Facts.Any(entangled.Contains)).Select(version => version.Key)];
    }

    // A result that states the patient's age or sex bears on how the others are described.
    private static bool IsPlainResult(Fact fact) =>
        fact is ObservationFact { Status: "final", IsReport: false, Subject: null, StatedAge: null };
}
