namespace DxDecision.Core.Facts;

public enum LinkKind
{
    /// <summary>The first patient was merged into the second.</summary>
    Merge,

    /// <summary>The first is an identifier that the second patient carries.</summary>
    Identifier,
}

public sealed record PatientLink(LinkKind Kind, string From, string To);

/// <summary>Follows merges and identifiers to the one id under which a person is assessed.</summary>
public sealed class PatientIndex
{
    private readonly Dictionary<string, string> merged = [];
    private readonly Dictionary<string, string> carriers = [];

    public PatientIndex(IReadOnlyCollection<PatientLink> links)
    {
        // To replace an identifier is to replace the one patient who carries it.
        var claims = links.Where(link => link.Kind == LinkKind.Identifier).ToLookup(link => link.From, link => link.To);
        var merges = links.Where(link => link.Kind == LinkKind.Merge && link.From != link.To).ToList();
        FollowMerges([
            .. merges,
            .. merges.SelectMany(merge =>
                claims[merge.From].Distinct().Except([merge.To]).ToList() is [var only]
                    ? new[] { merge with { From = only } }
                    : []
            ),
        ]);

        // An identifier that two different people carry belongs to neither. One that a Patient without an id is
        // known by may itself be carried by someone, so those are settled first.
        var survivors = merged.Values.ToHashSet();
        foreach (
            var claim in claims
                .OrderBy(claim => !survivors.Contains(claim.Key))
                .ThenBy(claim => claim.Key, StringComparer.Ordinal)
        )
        {
            var identifier = Resolve(claim.Key);
            if (
                identifier == claim.Key
                && claim.Select(Resolve).Where(patient => patient != identifier).Distinct().ToList() is [var only]
            )
            {
                carriers[identifier] = only;
            }
        }
    }

    public string Resolve(string patient)
    {
        var survivor = merged.GetValueOrDefault(patient, patient);
        while (carriers.TryGetValue(survivor, out var carrier))
        {
            survivor = carrier;
        }

        return survivor;
    }

    // Of all the ids that merges connect, the survivor is one that nothing replaces; in a cycle, one on the cycle.
    private void FollowMerges(List<PatientLink> merges)
    {
        var replacedBy = merges.ToLookup(link => link.From, link => link.To);
        var replaces = merges.ToLookup(link => link.To, link => link.From);
        foreach (var start in merges.Select(link => link.From).Where(id => !merged.ContainsKey(id)))
        {
            var person = Reach(start, id => replacedBy[id].Concat(replaces[id]));
            var survivor = person.Where(id => !replacedBy.Contains(id)).Min(StringComparer.Ordinal)
                ?? OnCycle(person, replacedBy);
            foreach (var id in person)
            {
                merged[id] = survivor;
            }
        }
    }

    private static string OnCycle(HashSet<string> person, ILookup<string, string> replacedBy)
    {
        var id = person.Order(StringComparer.Ordinal).First();
        for (var seen = new HashSet<string>(); seen.Add(id); )
        {
            id = replacedBy[id].Order(StringComparer.Ordinal).First();
        }

        return id;
    }

    private static HashSet<string> Reach(string start, Func<string, IEnumerable<string>> neighbours)
    {
        HashSet<string> seen = [start];
        var pending = new Stack<string>([start]);
        while (pending.TryPop(out var id))
        {
            foreach (var next in neighbours(id))
            {
                if (seen.Add(next))
                {
                    pending.Push(next);
                }
            }
        }

        return seen;
    }
}
