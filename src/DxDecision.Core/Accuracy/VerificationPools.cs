namespace DxDecision.Core.Accuracy;

/// <summary>
/// Patients who were alike in all that the service sees, and so are taken to have been verified at random.
/// </summary>
public sealed class Pool
{
    public double All { get; internal set; }

    public double Verified { get; internal set; }

    /// <summary>How many patients each verified one stands for.</summary>
    public double Weight => All / Verified;
}

/// <summary>
/// The inverse-probability weights of ordered groups. A group in which nobody was verified cannot speak for itself, so
/// it joins the next one up, where the disease is likelier; the last joins the one before.
/// </summary>
public sealed class VerificationPools<TKey>
    where TKey : notnull
{
    private readonly Dictionary<TKey, Pool> pools = [];

    public VerificationPools(IEnumerable<(TKey Key, long All, long Verified)> groups)
    {
        List<Pool> closed = [];
        List<TKey> waiting = [];
        var open = new Pool();
        foreach (
            var group in groups.Where(group => group.All > 0).GroupBy(group => group.Key).OrderBy(group => group.Key)
        )
        {
            open.All = open.All + group.Sum(part => part.All);
            open.Verified = group.Sum(part => part.Verified);
            pools[group.Key] = open;
            waiting.Add(group.Key);
            if (open.Verified > 0)
            {
                Borrowed |= waiting.Count > 1;
                closed.Add(open);
                open = new();
                waiting = [];
            }
        }

        if (waiting.Count > 0 && closed.Count > 0)
        {
            closed[^1].All += open.All;
            waiting.ForEach(key => pools[key] = closed[^1]);
            Borrowed = true;
        }

        Pools = closed;
        NoneVerified = waiting.Count > 0 && closed.Count == 0;
    }

    public IReadOnlyList<Pool> Pools { get; }

    /// <summary>Some group had to join another.</summary>
    public bool Borrowed { get; }

    /// <summary>There are patients, but no weights can be had.</summary>
    public bool NoneVerified { get; }

    /// <summary>Null for a group with no patients.</summary>
    public Pool? this[TKey key] => pools.GetValueOrDefault(key);
}
