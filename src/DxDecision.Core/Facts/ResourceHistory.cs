namespace DxDecision.Core.Facts;

public enum Admission
{
    /// <summary>Seen before; nothing changes.</summary>
    Duplicate,

    /// <summary>Kept, but a newer version stands.</summary>
    Outdated,

    Current,
}

/// <summary>
/// Every version of one resource. A new version is judged against the readable ones alone, so sending a resource again
/// takes the place of a version that is damaged.
/// </summary>
public sealed class ResourceHistory
{
    private readonly List<ResourceVersion> versions;
    private readonly List<ResourceVersion> damaged;
    private DateTimeOffset? firstReceived;
    private int lastArrival;

    /// <param name="stored">In order of arrival.</param>
    public ResourceHistory(IEnumerable<ResourceVersion> stored)
    {
        versions = [.. stored];
        firstReceived = versions.FirstOrDefault()?.FirstReceived;
        lastArrival = versions.LastOrDefault()?.Arrival ?? 0;
        damaged = versions.FindAll(version => version.IsDamaged);
        versions.RemoveAll(version => version.IsDamaged);
    }

    /// <summary>The readable ones, in order of arrival.</summary>
    public IReadOnlyList<ResourceVersion> Versions => versions;

    /// <summary>Those that cannot be read, and that nothing has replaced.</summary>
    public IReadOnlyList<ResourceVersion> Damaged => damaged;

    /// <summary>The newest of the readable versions. Null while there is none.</summary>
    public ResourceVersion? Current =>
        versions.Count <= 1
            ? versions.FirstOrDefault()
            : versions[VersionOrder.Current(versions.ConvertAll(v => v.Stamp))];

    /// <summary>The version that counts: <see cref="Current"/>, unless a newer one is damaged.</summary>
    public ResourceVersion? Standing => damaged.Find(version => version.Damage == VersionDamage.Current) ?? Current;

    /// <summary>
    /// The resource did not begin as a correction or a withdrawal, so one that it holds now is of itself, not of
    /// another id.
    /// </summary>
    public bool HasOriginal =>
        versions.Exists(version => version.Stamp.Rank < StatusRank.Corrected)
        || versions.TrueForAll(version => version.Stamp.VersionId > 1);

    /// <summary>
    /// One version that means all that the history does, for a store that is to hold no other. Null if the current one is
    /// damaged.
    /// </summary>
    public ResourceVersion? Condensed()
    {
        if (Standing is not { IsDamaged: false } current)
        {
            return null;
        }

        // Alone, a correction shows that it had an original by being a later version.
        var needsNumber = HasOriginal && !new ResourceHistory([current]).HasOriginal;
        var alone = needsNumber ? current with { Stamp = current.Stamp with { VersionId = 2 } } : current;
        if (!current.WithdrawsReport)
        {
            return alone;
        }

        // A withdrawal reaches the results that any version held, and may itself name neither them nor the patient.
        var patient = current.Patient ?? versions.FindLast(version => version.Patient is not null)?.Patient;
        var earlier = versions.Where(version => version != current && version.Patient == patient);
        var held = earlier.SelectMany(version => version.Facts.OfType<ReportFact>());
        return alone with { Patient = patient, Facts = [.. current.Facts, .. held] };
    }

    /// <summary>Which of the versions is the one that was just added, or that it repeated.</summary>
    public int ArrivalOf(ResourceVersion incoming, Admission admission) =>
        admission == Admission.Duplicate
            ? versions.FindLast(version => version.Fingerprint.Equals(incoming.Fingerprint))?.Arrival ?? 0
            : lastArrival;

    public Admission Add(ResourceVersion incoming, DateTimeOffset received)
    {
        var admission = AddToReadable(incoming, received);

        // With an earlier version lost too, this may be that one. The wait ends with a correction, or once all have come.
        var earlier = damaged.Find(version => version.Damage == VersionDamage.Superseded);
        if (earlier is not null && Standing is { IsDamaged: true } && !incoming.Revises)
        {
            damaged.RemoveAll(version => admission != Admission.Duplicate && ReferenceEquals(version, earlier));
            return admission;
        }

        // A repeat of an older version says nothing about the one that stood. A superseded one is not waited for.
        damaged.RemoveAll(version => admission == Admission.Current || version.Damage == VersionDamage.Superseded);
        return admission;
    }

    private Admission AddToReadable(ResourceVersion incoming, DateTimeOffset received)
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

        // A version kept without its content, or dormant, is no repeat of the same version sent again now that a pathway uses it.
        bool IsRepeatOf(ResourceVersion? version) =>
            version is not null
            && version.Fingerprint.Equals(incoming.Fingerprint)
            && version.Facts.Count >= incoming.Facts.Count
            && (!version.IsDormant || incoming.IsDormant || incoming.Facts.Count == 0);

        var seen = versions.Exists(IsRepeatOf);
        if (
            seen
            && (incoming.Stamp.VersionId is not null || incoming.Stamp.LastUpdated is not null || IsRepeatOf(Current))
        )
        {
            return Admission.Duplicate;
        }

        firstReceived ??= incoming.FirstReceived == default ? received : incoming.FirstReceived;
        var added = incoming with { Arrival = lastArrival + 1, FirstReceived = firstReceived.Value };
        versions.Add(added);
        var isCurrent = ReferenceEquals(Current, added);
        if (seen && !isCurrent)
        {
            versions.RemoveAt(versions.Count - 1);
            return Admission.Duplicate;
        }

        lastArrival++;
        return isCurrent ? Admission.Current : Admission.Outdated;
    }
}
