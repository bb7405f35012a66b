namespace DxDecision.Core.Facts;

/// <summary>
/// Finds results that were corrected, finalised or withdrawn under a new id. Two results are one when they come from
/// one source, share a code, and share an identifier or a specimen.
/// </summary>
internal sealed class Reissues
{
    private readonly HashSet<ObservationFact> replaced = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<ObservationFact, ObservationFact> moved = new(ReferenceEqualityComparer.Instance);

    /// <summary>The results that still stand, in the order given.</summary>
    public static IEnumerable<ObservationFact> NotReplaced(IReadOnlyList<ObservationFact> observations)
    {
        if (observations.All(observation => observation.Status == "final"))
        {
            return observations;
        }

        var reissues = new Reissues();
        foreach (
            var group in observations
                .SelectMany(Handles, (observation, handle) => (observation, handle))
                .GroupBy(pair => pair.handle, pair => pair.observation)
        )
        {
            // A withdrawal that merely shares a specimen is a cancelled order, and its rerun stands. One that had an
            // original under its own id withdraws only that.
            reissues.Sort(
                group.Where(o =>
                    o.Rank != StatusRank.Withdrawn || (group.Key.Specimen is null && !o.Origin.HasOriginal)
                )
            );
        }

        return observations
            .Where(o => o.Rank != StatusRank.Withdrawn && !reissues.replaced.Contains(o))
            .Select(o => reissues.moved.TryGetValue(o, out var old) ? o with { Displaced = old } : o);
    }

    /// <summary>
    /// The results that share a code and an identifier or specimen with one that is not simply final.
    /// </summary>
    public static IEnumerable<ObservationFact> InQuestion(IReadOnlyList<ObservationFact> observations)
    {
        var handles = observations.Where(observation => observation.Status != "final").SelectMany(Handles).ToHashSet();
        return handles.Count == 0 ? [] : observations.Where(observation => Handles(observation).Any(handles.Contains));
    }

    // A report shares its code and accession number with its own result, and is no new issue of it.
    private static IEnumerable<(string Source, bool IsReport, Code Code, Code? Identifier, string? Specimen)> Handles(
        ObservationFact observation
    )
    {
        foreach (var code in observation.Measurements[0].Codes.Distinct())
        {
            foreach (var identifier in (observation.Identifiers ?? []).Distinct())
            {
                yield return (observation.Origin.Source, observation.IsReport, code, identifier, null);
            }

            // The results of an HL7 v2 order are told apart as they come in, and several may share code and specimen.
            if (observation is { Specimen: not null, Set: null })
            {
                yield return (observation.Origin.Source, observation.IsReport, code, null, observation.Specimen);
            }
        }
    }

    // Senders also put an order's number on serial samples. So results at different times are one only when there is a
    // single sample for the corrections to belong to.
    private void Sort(IEnumerable<ObservationFact> sharing)
    {
        var draws = sharing
            .GroupBy(observation => observation.IsDatedByIssue ? null : observation.Time)
            .Select(draw => draw.ToList())
            .ToList();
        var samples = draws.FindAll(draw => draw.Exists(o => o.Rank < StatusRank.Corrected || o.Origin.HasOriginal));
        if (samples.Count > 1)
        {
            draws.ForEach(draw => Settle(draw));
            return;
        }

        var newest = Settle([.. draws.SelectMany(draw => draw)]);
        if (
            samples is [var sample]
            && newest is { IsDatedByIssue: false }
            && !sample.Contains(newest)
            && sample.FindLast(o => o is { StatusCounts: true, IsDatedByIssue: false }) is { } old
        )
        {
            moved[newest] = old;
        }
    }

    // Gives the last correction or withdrawal, if there is one.
    private ObservationFact? Settle(List<ObservationFact> same)
    {
        var byUpdate = same.TrueForAll(o => o.Origin.LastUpdated is not null);
        var byIssue = same.TrueForAll(o => o.Issued is not null);
        var ordered = same.OrderBy(o =>
                (byIssue ? o.Issued : null, o.Rank, byUpdate ? o.Origin.LastUpdated : null, o.Origin.FirstReceived)
            )
            .ThenBy(o => o.Id, StringComparer.Ordinal)
            .ToList();
        var lastRevision = ordered.FindLastIndex(o => o.Rank >= StatusRank.Corrected);
        replaced.UnionWith(ordered.Take(lastRevision));
        replaced.UnionWith(
            ordered.Take(ordered.FindLastIndex(o => o.StatusCounts)).Where(o => o.Rank == StatusRank.Other)
        );
        return ordered.ElementAtOrDefault(lastRevision);
    }
}
