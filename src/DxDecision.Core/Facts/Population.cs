namespace DxDecision.Core.Facts;

/// <summary>Turns stored versions into one record per person.</summary>
public static class Population
{
    /// <summary>Everyone in some resource histories that are all in memory.</summary>
    public static IEnumerable<PatientRecord> Of(IReadOnlyCollection<ResourceHistory> histories)
    {
        var current = histories
            .Select(history => (Version: history.Current, history.HasOriginal))
            .Where(entry => entry.Version is not null)
            .Select(entry => (Version: entry.Version!, entry.HasOriginal))
            .ToList();
        var index = new PatientIndex([.. current.SelectMany(entry => LinksOf(entry.Version))]);
        return Of(current, index, Devices(current.Select(entry => entry.Version)));
    }

    public static IEnumerable<PatientRecord> Of(
        IEnumerable<(ResourceVersion Version, bool HasOriginal)> current,
        PatientIndex index,
        IReadOnlyDictionary<string, DeviceFact> devices
    ) =>
        current
            .Where(entry => entry.Version.Patient is not null)
            .GroupBy(entry => index.Resolve(entry.Version.Patient!))
            .Select(person => new PatientRecord(
                person.Key,
                [.. person.SelectMany(entry => entry.Version.FactsWithOrigin(entry.HasOriginal))],
                devices
            ));

    public static IEnumerable<PatientLink> LinksOf(ResourceVersion? version) =>
        version?.Facts.OfType<PatientFact>().SelectMany(patient => patient.Links) ?? [];

    public static Dictionary<string, DeviceFact> Devices(IEnumerable<ResourceVersion> current) =>
        current
            .Where(version => version.Facts is [DeviceFact])
            .ToDictionary(version => version.Key, version => (DeviceFact)version.Facts[0]);
}
