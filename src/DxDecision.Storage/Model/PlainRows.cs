using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Model;

/// <summary>
/// A <see cref="VersionRow"/> as release 0d5a8df stored it. The table exists only during <see cref="Repacking"/>.
/// </summary>
[Keyless]
public sealed record PlainVersionRow(
    string Key,
    int Arrival,
    string Source,
    string Type,
    string ResourceId,
    string Fingerprint,
    bool IsCurrent,
    bool HasOriginal,
    DateTimeOffset FirstReceived,
    string? Patient,
    string? DeviceKey,
    string Stamp,
    string Facts
);

/// <summary>
/// A <see cref="RevisionRow"/> as release 0d5a8df stored it. The table exists only during <see cref="Repacking"/>.
/// </summary>
[Keyless]
public sealed record PlainRevisionRow(
    string EpisodeId,
    int Revision,
    string PathwayVersion,
    DateTimeOffset At,
    string Assessment,
    string Facts
);
