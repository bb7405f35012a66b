namespace DxDecision.Core.Facts;

/// <summary>
/// Finds results that were corrected, finalised or withdrawn under a new id. Two results are one when they come from
/// one source, share a code, and share an identifier or a specimen.
/// </summary>
internal static class Reissues
{
    public static HashSet<ObservationFact> Replaced(IReadOnlyList<ObservationFact> observations)
    {
        HashSet<ObservationFact> replaced = new(ReferenceEqualityComparer.Instance);
        if (observations.All(observation => observation.Status == "final"))
        {
            return replaced;
        }

        var groups = observations
            .SelectMany(Handles, (observation, handle) => (observation, handle))
            .GroupBy(pair => pair.handle, pair => pair.observation);
        foreach (var group in groups)
        {
            // A withdrawal that merely shares a specimen is a cancelled order, and its rerun stands. One that has
            // other versions withdraws only itself.
            var members = group.Where(o => o.Rank != StatusRank.Withdrawn || (group.Key.Specimen is null && !o.Origin.HasOtherVersions));
            var draws = members.GroupBy(observation => observation.Time).Select(draw => draw.ToList()).ToList();
            foreach (var draw in draws)
            {
                Settle(draw, replaced);
            }

            // Senders also put an order's number on serial samples. So a result at another time is replaced only
            // when it is the one candidate, and the correction is new under its own id.
            if (draws.Count == 2 && draws.Exists(draw => draw.TrueForAll(o => o.Rank >= StatusRank.Corrected && !o.Origin.HasOtherVersions)))
            {
                Settle([.. draws[0], .. draws[1]], replaced);
            }
        }

        return replaced;
    }

    private static void Settle(List<ObservationFact> same, HashSet<ObservationFact> replaced)
    {
        var dated = same.TrueForAll(observation => observation.Issued is not null);
        var newest = same
            .OrderBy(observation => (dated ? observation.Issued : null, observation.Rank, observation.Origin.FirstReceived))
            .ThenBy(observation => observation.Id, StringComparer.Ordinal)
            .ToList();
        var lastRevision = newest.FindLastIndex(observation => observation.Rank >= StatusRank.Corrected);
        replaced.UnionWith(newest.Take(lastRevision));
        if (newest.FindLastIndex(observation => observation.StatusCounts) is var lastFinal and > 0)
        {
            replaced.UnionWith(newest.Take(lastFinal).Where(observation => observation.Rank == StatusRank.Other));
        }
    }

    private static IEnumerable<(string Source, Code Code, Code? Identifier, string? Specimen)> Handles(ObservationFact observation)
    {
        foreach (var code in observation.Measurements[0].Codes.Distinct())
        {
            foreach (var identifier in (observation.Identifiers ?? []).Distinct())
            {
                yield return (observation.Origin.Source, code, identifier, null);
            }

            if (observation.Specimen is not null)
            {
                yield return (observation.Origin.Source, code, null, observation.Specimen);
            }
        }
    }
}
