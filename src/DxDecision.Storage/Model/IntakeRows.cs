using DxDecision.Core.Intake;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Model;

/// <summary>How many entries met one fate on one day (UTC).</summary>
[PrimaryKey(nameof(Day), nameof(Source), nameof(Type), nameof(Outcome), nameof(Reason))]
public sealed record IntakeCountRow(
    int Day,
    string Source,
    string Type,
    IntakeOutcome Outcome,
    string Reason,
    long Count
);

/// <summary>
/// How often a code came that no pathway uses or, with a <see cref="Unit"/> reason, in a unit that could not be used.
/// </summary>
/// <param name="Reason">Empty for an unused code.</param>
[PrimaryKey(nameof(Day), nameof(Source), nameof(Code), nameof(Unit), nameof(Reason))]
public sealed record UnmappedRow(int Day, string Source, string Code, string Unit, string Reason, long Count);

/// <summary>A code that nothing used when it came, and the name that it first came with. It names no patient.</summary>
[PrimaryKey(nameof(Code), nameof(IsDiagnosis))]
public sealed record CodeNameRow(string Code, bool IsDiagnosis, string Name);

/// <param name="Id">A hash of the source and the body, so that a redelivery is kept once.</param>
[Index(nameof(ReceivedAt))]
public sealed record QuarantineRow(
    string Id,
    string Source,
    string Reason,
    string Detail,
    DateTimeOffset ReceivedAt,
    byte[] Body
);

/// <summary>A stored version whose fate another pathway file could change: it is unused, or its value cannot be used.</summary>
/// <param name="Reason">As in its <see cref="IntakeCountRow"/>.</param>
/// <param name="HoldsUnused">It holds results that nothing uses, which are kept only for a time.</param>
[PrimaryKey(nameof(Key), nameof(Arrival))]
public sealed record UncountedRow(
    string Key,
    int Arrival,
    DateTimeOffset ReceivedAt,
    IntakeOutcome Outcome,
    string Reason,
    bool HoldsUnused
);
