using DxDecision.Core.Facts;

namespace DxDecision.Core.Intake;

/// <summary>One patient's facts that share a <see cref="Fact.Set"/>.</summary>
/// <param name="Name">Null for all of the patient's facts.</param>
public sealed record FactSet(string Patient, string? Name);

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

    /// <summary>Why the entry cannot be taken, in the light of what is stored; null if it can.</summary>
    public virtual Problem? Refusal(StoredResources stored) => null;

    /// <summary>It changes nothing itself, so a batch that starts over can call it again.</summary>
    public abstract IReadOnlyList<IntakeEntry> Apply(IntakeEntry entry, StoredResources stored);
}
