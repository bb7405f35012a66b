using DxDecision.Core.Facts;

namespace DxDecision.Core.Intake;

/// <summary>One resource, DELETE or unreadable piece of a message.</summary>
public sealed record IntakeEntry
{
    /// <summary>Which of the message's top-level entries or lines it came from, from 0.</summary>
    public int Slot { get; init; }

    public string? Type { get; init; }

    /// <summary>Null for a type that no pathway can use, and for what could not be read.</summary>
    public ResourceVersion? Version { get; init; }

    /// <summary>Why it cannot be used. With a <see cref="Version"/>, that matters only if a pathway wants it.</summary>
    public Problem? Refusal { get; init; }

    /// <summary>Why it is unused, if it is, where its type and its codes do not say.</summary>
    public Problem? WhyUnused { get; init; }

    /// <summary>An amendment has found it to be older than what is stored. It then has no <see cref="Version"/>.</summary>
    public bool IsOutdated { get; init; }

    /// <summary>The arrival of the stored version that it stands for, where an amendment has found it to repeat several.</summary>
    public int? Repeats { get; init; }

    /// <summary>The name that the sender gives the code of a result or a diagnosis. See <see cref="NearMisses"/>.</summary>
    public string? CodeName { get; init; }

    /// <summary>Completes the entry from what is stored, for a sender that says only what has changed.</summary>
    public Amendment? Amendment { get; init; }

    /// <summary>The resources that it may read or change.</summary>
    public IEnumerable<string> Keys => Amendment?.Keys ?? (Version is null ? [] : [Version.Key]);

    /// <summary>What to keep in quarantine, should it be refused.</summary>
    public ReadOnlyMemory<byte> Body { get; init; }

    /// <summary>Entries that share one are taken all together or not at all.</summary>
    public AtomicUnit? Unit { get; init; }

    public static IntakeEntry Refused(Problem problem, ReadOnlyMemory<byte> body) =>
        new() { Refusal = problem, Body = body };

    /// <summary>The entry with its results as those of control material; null if it holds none, or is to amend another.</summary>
    public IntakeEntry? AsControl(ControlSample sample)
    {
        var results = Version
            ?.Facts.OfType<ObservationFact>()
            .Where(result => result is { IsReport: false, DescribesSpecimen: false });
        List<Fact> controls = [.. (results ?? []).Select(sample.Of)];
        return Version is null || Amendment is not null || controls.Count == 0
            ? null
            : this with
            {
                Version = Version with
                {
                    Facts = controls,
                    Patient = null,
                    Fingerprint = new(null, Version.Stamp, controls),
                },
            };
    }

    /// <summary>The entry without its facts. It still replaces a version that was taken for a patient's.</summary>
    public IntakeEntry OfNoPatient(string detail) =>
        this with
        {
            // Only an amendment could tell which stored resource its own entry is.
            Version =
                Amendment is null && Version is { } version
                    ? version with
                    {
                        Facts = [],
                        Patient = null,
                        Fingerprint = new(null, version.Stamp, []),
                    }
                    : null,
            Amendment = null,
            Refusal = null,
            WhyUnused = new(Reasons.NotAPatient, detail),
        };
}

/// <summary>A transaction Bundle.</summary>
public sealed class AtomicUnit(ReadOnlyMemory<byte> body)
{
    public ReadOnlyMemory<byte> Body => body;
}

/// <summary>What one message asks the service to take in. It is committed in one transaction.</summary>
public sealed record Submission(string Source, IReadOnlyList<IntakeEntry> Entries)
{
    /// <summary>
    /// The sender is waiting and will be told of a refusal, so nothing needs to be kept in quarantine.
    /// </summary>
    public bool SenderIsTold { get; init; }

    /// <summary>A person gave it to the service itself, so it is no part of any feed's counts.</summary>
    public bool IsOwn { get; init; }

    /// <summary>The id of the import or upload that it is a part of, by which it can be undone.</summary>
    public string? Load { get; init; }

    /// <summary>History: its events are marked as backfill.</summary>
    public bool IsBackfill { get; init; }

    /// <summary>
    /// Store the facts and leave the assessing to the sweep, which does it once however many facts a patient has.
    /// </summary>
    public bool DeferAssessment { get; init; }
}

public enum IntakeOutcome
{
    /// <summary>A result, diagnosis or estimate that a pathway uses and can read.</summary>
    Counted,

    /// <summary>Used by a pathway and stored, but kept out of the arithmetic for a reason.</summary>
    NotCounted,

    /// <summary>A Patient, a Device, an Encounter, a Specimen, a control, or a report that leaves the speaking to its results.</summary>
    Stored,
    Withdrawn,
    Duplicate,

    /// <summary>A newer version was already stored.</summary>
    Outdated,
    Unused,
    Quarantined,
    Refused,
}

/// <param name="Problem">
/// Why it failed or is not counted; for a counted diagnosis or reference result, why it verifies nothing yet.
/// </param>
public sealed record EntryOutcome(IntakeEntry Entry, IntakeOutcome Outcome, Problem? Problem = null)
{
    /// <summary>No version of the resource had been stored before.</summary>
    public bool IsNew { get; init; }

    /// <summary>The stored version that it added or repeated; 0 if there is none.</summary>
    public int Arrival { get; init; }

    /// <summary>It added a version, whether or not that is the current one.</summary>
    public bool IsAdded { get; init; }

    /// <summary>The version that it added holds results that nothing uses yet.</summary>
    public bool HoldsUnused { get; init; }

    /// <summary>The version that counted until this one came.</summary>
    public ResourceVersion? Replaced { get; init; }

    public bool Failed => Outcome is IntakeOutcome.Quarantined or IntakeOutcome.Refused;
}
