namespace DxDecision.Core.Drift;

/// <summary>Each patient's last result, which predicts their next one better than anything else does.</summary>
public sealed class LastResults
{
    private const int PruneFrom = 50_000;

    private readonly Dictionary<string, Measured> byPatient = [];
    private int pruneAt = PruneFrom;

    /// <summary>An older result is taken to say nothing of the next.</summary>
    public static TimeSpan Reach { get; } = TimeSpan.FromDays(30);

    /// <summary>
    /// Gives the patient's last usable result before this one, and remembers this one. Call in order of time.
    /// </summary>
    public Measured? Follow(Measured result)
    {
        var last = byPatient.GetValueOrDefault(result.Patient);
        if (result.Kind != ResultKind.Unusable)
        {
            byPatient[result.Patient] = result;
        }

        if (byPatient.Count >= pruneAt)
        {
            Prune(result.Time);
        }

        return result.Time - last?.Time <= Reach ? last : null;
    }

    /// <summary>Adds a result from before those that have been followed, unless the patient has a later one.</summary>
    public void Recall(Measured earlier)
    {
        if (earlier.Kind != ResultKind.Unusable)
        {
            byPatient.TryAdd(earlier.Patient, earlier);
        }
    }

    private void Prune(DateTimeOffset now)
    {
        foreach (var stale in byPatient.Where(entry => now - entry.Value.Time > Reach).ToList())
        {
            byPatient.Remove(stale.Key);
        }

        pruneAt = Math.Max(PruneFrom, 2 * byPatient.Count);
    }
}
