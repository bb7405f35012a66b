namespace DxDecision.Core.Facts;

/// <summary>A version whose facts belong in a patient's record.</summary>
/// <param name="HasOriginal">See <see cref="ResourceHistory.HasOriginal"/>.</param>
public readonly record struct RecordVersion(ResourceVersion Version, bool HasOriginal);

/// <summary>Turns stored versions into one record per person.</summary>
public static class Population
{
    /// <summary>Everyone in some resource histories that are all in memory.</summary>
    public static IEnumerable<PatientRecord> Of(IReadOnlyCollection<ResourceHistory> histories)
    {
        List<RecordVersion> versions = [];
        foreach (var history in histories)
        {
            if (history.Current is not { } current)
            {
                continue;
            }

            versions.Add(new(current, history.HasOriginal));
            if (current.WithdrawsReport)
            {
                versions.AddRange(history.Versions.Where(version => version != current).Select(AsWithdrawnReport));
            }
        }

        List<PatientLink> links = [.. versions.SelectMany(entry => LinksOf(entry.Version))];
        return Of(versions, new(links), Devices(versions.Select(entry => entry.Version)), links);
    }

    /// <param name="links">
    /// Who carries the identifiers that these people carry or are known by. One outsider for each is enough.
    /// </param>
    public static IEnumerable<PatientRecord> Of(
        IEnumerable<RecordVersion> versions,
        PatientIndex index,
        IReadOnlyDictionary<string, DeviceFact> devices,
        IEnumerable<PatientLink> links
    )
    {
        var carriers = links
            .Where(link => link.Kind == LinkKind.Identifier)
            .ToLookup(link => link.From, link => index.Resolve(link.To));
        var people = versions
            .Where(entry => entry.Version.Patient is not null)
            .GroupBy(entry => index.Resolve(entry.Version.Patient!));
        foreach (var person in people)
        {
            List<Fact> facts = [.. person.SelectMany(entry => entry.Version.FactsWithOrigin(entry.HasOriginal))];
            var identifiers = person.SelectMany(entry => IdentifiersOf(entry.Version)).Append(person.Key);
            var isShared = identifiers
                .Distinct()
                .Any(identifier => carriers[identifier].Any(other => other != person.Key));
            yield return new(person.Key, facts, devices)
            {
                SharesIdentifier = isShared,
                Damaged = [.. person.Where(entry => entry.Version.IsDamaged).Select(entry => entry.Version.Key)],
            };
        }
    }

    /// <summary>
    /// What remains of an earlier version of a report that is now withdrawn: the list of its results. The withdrawal
    /// itself may be a DELETE, which names neither the patient nor the results.
    /// </summary>
    public static RecordVersion AsWithdrawnReport(ResourceVersion earlier)
    {
        var remains = earlier with
        {
            Stamp = earlier.Stamp with { Rank = StatusRank.Withdrawn },
            Facts = [.. earlier.Facts.OfType<ReportFact>()],
        };
        return new(remains, HasOriginal: true);
    }

    /// <summary>The merges and identifiers that a Patient states. Any other resource has none.</summary>
    public static IReadOnlyList<PatientLink> LinksOf(ResourceVersion? version) =>
        version?.Facts is null or [not PatientFact]
            ? []
            : [.. version.Facts.OfType<PatientFact>().SelectMany(patient => patient.Links)];

    /// <summary>The identifiers that a Patient carries without being merged into them.</summary>
    public static IEnumerable<string> IdentifiersOf(ResourceVersion version) =>
        LinksOf(version).Where(link => link.Kind == LinkKind.Identifier).Select(link => link.From);

    public static Dictionary<string, DeviceFact> Devices(IEnumerable<ResourceVersion> current) =>
        current
            .Where(version => version.Facts is [DeviceFact])
            .ToDictionary(version => version.Key, version => (DeviceFact)version.Facts[0]);
}
