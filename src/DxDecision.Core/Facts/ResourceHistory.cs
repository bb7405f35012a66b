namespace DxDecision.Core.Facts;

/// <summary>One version of one resource, reduced to its facts.</summary>
public sealed record ResourceVersion
{
    public const string ReportType = "DiagnosticReport";

    /// <summary>The resource's identity: a hash of its source, type and id.</summary>
    public required string Key { get; init; }

    public required string Source { get; init; }

    public required string Type { get; init; }

    public required string Id { get; init; }

    public required VersionStamp Stamp { get; init; }

    /// <summary>Equal for a repeat of the same version.</summary>
    public required Fingerprint Fingerprint { get; init; }

    public string? Patient { get; init; }

    /// <summary>Empty for a DELETE, and for a version that no pathway uses.</summary>
    public IReadOnlyList<Fact> Facts { get; init; } = [];

    /// <summary>Which of the resource's versions, in order of arrival from 1; 0 until it is stored.</summary>
    public int Arrival { get; init; }

    public DateTimeOffset FirstReceived { get; init; }

    /// <summary>
    /// A correction or a withdrawal, which must be remembered even if its first version has not come yet.
    /// </summary>
    public bool Revises => Stamp.IsDelete || Stamp.Rank >= StatusRank.Corrected || Stamp.VersionId > 1;

    public bool WithdrawsReport => Type == ReportType && Stamp.Rank == StatusRank.Withdrawn;

    public static string KeyOf(string source, string type, string id) => StableId.Of(source, type, id);

    public static ResourceVersion Of(
        string source,
        string type,
        string id,
        VersionStamp stamp,
        string? patient,
        IReadOnlyList<Fact> facts
    ) =>
        new()
        {
            Key = KeyOf(source, type, id),
            Source = source,
            Type = type,
            Id = id,
            Stamp = stamp,
            Fingerprint = new(patient, stamp, facts),
            Patient = patient,
            Facts = facts,
        };

    /// <summary>The facts, each knowing where it came from.</summary>
    public IEnumerable<Fact> FactsWithOrigin(bool hasOriginal)
    {
        var origin = new FactOrigin(Key, Arrival, Source, FirstReceived, Stamp.LastUpdated, hasOriginal);
        return Facts.Select(fact =>
            fact is ReportFact report
                ? report with
                {
                    Origin = origin,
                    IsWithdrawn = WithdrawsReport,
                }
                : fact with
                {
                    Origin = origin,
                }
        );
    }
}

public enum Admission
{
    /// <summary>Seen before; nothing changes.</summary>
    Duplicate,

    /// <summary>Kept, but a newer version stands.</summary>
    Outdated,

    Current,
}

/// <summary>Every version of one resource, in order of arrival.</summary>
public sealed class ResourceHistory(IEnumerable<ResourceVersion> stored)
{
    private readonly List<ResourceVersion> versions = [.. stored];

    public IReadOnlyList<ResourceVersion> Versions => versions;

    /// <summary>Null until a version is added.</summary>
    public ResourceVersion? Current =>
        versions.Count <= 1
            ? versions.FirstOrDefault()
            : versions[VersionOrder.Current(versions.ConvertAll(v => v.Stamp))];

    /// <summary>
    /// The resource did not begin as a correction or a withdrawal, so one that it holds now is of itself, not of
    /// another id.
    /// </summary>
    public bool HasOriginal =>
        versions.Exists(version => version.Stamp.Rank < StatusRank.Corrected)
        || versions.TrueForAll(version => version.Stamp.VersionId > 1);

    public Admission Add(ResourceVersion incoming, DateTimeOffset received)
    {
        if (incoming.Stamp is { IsDelete: true, LastUpdated: null })
        {
            // A sender's clock may run ahead of ours; a DELETE still withdraws all that came before it.
            var latest = versions.Max(version => version.Stamp.LastUpdated);
            var at = latest > received ? latest.Value : received;
            incoming = incoming with
            {
                Stamp = incoming.Stamp with { LastUpdated = at },
                Fingerprint = new(StableId.Of($"{at.UtcTicks}")),
            };
        }

        // A version kept without its content is no repeat of the same version sent again now that a pathway uses it.
        bool IsRepeatOf(ResourceVersion? version) =>
            version is not null
            && version.Fingerprint.Equals(incoming.Fingerprint)
            && version.Facts.Count >= incoming.Facts.Count;

        var seen = versions.Exists(IsRepeatOf);
        if (
            seen
            && (incoming.Stamp.VersionId is not null || incoming.Stamp.LastUpdated is not null || IsRepeatOf(Current))
        )
        {
            return Admission.Duplicate;
        }

        var added = incoming with
        {
            Arrival = versions.Count + 1,
            FirstReceived = versions.Count > 0 ? versions[0].FirstReceived : received,
        };
        versions.Add(added);
        if (ReferenceEquals(Current, added))
        {
            return Admission.Current;
        }

        if (seen)
        {
            versions.RemoveAt(versions.Count - 1);
        }

        return seen ? Admission.Duplicate : Admission.Outdated;
    }
}
