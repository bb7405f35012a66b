using DxDecision.Core.Facts;

namespace DxDecision.Core.Intake;

/// <summary>The histories that a batch has at hand, with what its earlier entries have added.</summary>
/// <param name="histories">By resource key; one is added for each new resource.</param>
/// <param name="knownLinks">
/// The merges and identifiers that say who is who among the patients whom the batch names.
/// </param>
public sealed class StoredResources(Dictionary<string, ResourceHistory> histories, IEnumerable<PatientLink> knownLinks)
{
    private readonly HashSet<PatientLink> links = [.. knownLinks];
    private PatientIndex? people;
    private Dictionary<string, HashSet<string>>? keysBySet;

    public ResourceHistory? Find(string key) => histories.GetValueOrDefault(key);

    /// <summary>The current versions in a set, under any of the person's ids and from any source.</summary>
    public IReadOnlyList<ResourceVersion> Members(FactSet set)
    {
        if (keysBySet is null)
        {
            keysBySet = [];
            histories.Values.SelectMany(history => history.Versions).ToList().ForEach(Index);
        }

        IEnumerable<string> keys = set.Name is null ? histories.Keys : keysBySet.GetValueOrDefault(set.Name) ?? [];
        return
        [
            .. keys.Order(StringComparer.Ordinal)
                .Select(key => histories[key].Current)
                .OfType<ResourceVersion>()
                .Where(version => version.Facts.Any(fact => set.Name is null || fact.Set == set.Name))
                .Where(version => IsSamePerson(version.Patient, set.Patient)),
        ];
    }

    public bool IsSamePerson(string? one, string? other)
    {
        if (one == other || one is null || other is null)
        {
            return one == other;
        }

        people ??= new(links);
        return people.Resolve(one) == people.Resolve(other);
    }

    internal Admission Add(ResourceVersion version, DateTimeOffset received)
    {
        if (!histories.TryGetValue(version.Key, out var history))
        {
            history = new([]);
            histories[version.Key] = history;
        }

        var before = history.Standing;
        var admission = history.Add(version, received);
        Index(version);
        Relink(Population.LinksOf(before), Population.LinksOf(history.Standing));
        return admission;
    }

    private void Relink(IReadOnlyList<PatientLink> before, IReadOnlyList<PatientLink> after)
    {
        if (!before.SequenceEqual(after))
        {
            links.ExceptWith(before);
            links.UnionWith(after);
            people = null;
        }
    }

    private void Index(ResourceVersion version)
    {
        if (keysBySet is not null && version.Facts is [{ Set: { } name }])
        {
            keysBySet.TryAdd(name, []);
            keysBySet[name].Add(version.Key);
        }
    }
}
