namespace DxDecision.Core.Intake;

/// <summary>One patient's facts that share a <see cref="Facts.Fact.Set"/>.</summary>
public sealed record FactSet(string Patient, string Name);

/// <summary>
/// Turns an entry that means something only beside stored versions into entries that stand by themselves: "the
/// preliminary value is now final" becomes a final result with that value. Only whole versions are ever stored.
/// </summary>
public abstract class Amendment
{
    /// <summary>The resources that must be loaded for it, its entry's own among them.</summary>
    public abstract IReadOnlyList<string> Keys { get; }

    /// <summary>A set whose members must be loaded too.</summary>
    public virtual FactSet? Set => null;

    /// <summary>It changes nothing itself, so a batch that starts over can call it again.</summary>
    public abstract IReadOnlyList<IntakeEntry> Apply(IntakeEntry entry, StoredResources stored);
}
