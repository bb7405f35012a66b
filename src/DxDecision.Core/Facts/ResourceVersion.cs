namespace DxDecision.Core.Facts;

/// <summary>Which of a resource's versions an unreadable row held.</summary>
public enum VersionDamage
{
    None,
    Current,
    Superseded,
}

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

    /// <summary>Empty for a version that no pathway uses, and for a DELETE of anything but a result.</summary>
    public IReadOnlyList<Fact> Facts { get; init; } = [];

    /// <summary>Which of the resource's versions, in order of arrival from 1; 0 until it is stored.</summary>
    public int Arrival { get; init; }

    /// <summary>When the resource first came. Only a version from another store knows that before it is stored.</summary>
    public DateTimeOffset FirstReceived { get; init; }

    /// <summary>
    /// A damaged version stands in for a row that cannot be read. Only its key, arrival, receipt and patient are known.
    /// </summary>
    public VersionDamage Damage { get; init; }

    /// <summary>
    /// It holds only results that nothing uses. They are kept for a while, so that corrections reach them and a pathway
    /// can come to use them, but they are no part of the patient's record.
    /// </summary>
    public bool IsDormant { get; init; }

    public bool IsDamaged => Damage != VersionDamage.None;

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

    /// <summary>
    /// A withdrawal may be a bare id. It is given the values that it takes back, by which a copy of them from another
    /// source is known. Any other version stays as it is.
    /// </summary>
    public ResourceVersion SayingWhatItWithdraws(ResourceVersion? before)
    {
        if (Stamp.Rank != StatusRank.Withdrawn || before is null || (Patient ?? before.Patient) != before.Patient)
        {
            return this;
        }

        var own = Facts.OfType<ObservationFact>().ToList();
        var taken = before.Facts.OfType<ObservationFact>().Where(result => result.HasValue).ToList();
        if (
            taken.Count == 0
            || own.Exists(result =>
                result is { IsDatedByIssue: false, Measurements: [{ Amount: not null } or { Answer: not null }, ..] }
            )
        )
        {
            return this;
        }

        // Only the identifiers that the withdrawal itself gives may reach results under other ids.
        ObservationFact Withdrawn(ObservationFact result) =>
            result with
            {
                Status = own.FirstOrDefault()?.Status ?? "entered-in-error",
                Issued = own.FirstOrDefault()?.Issued ?? result.Issued,
                Identifiers = own.FirstOrDefault()?.Identifiers,
                Specimen = null,
            };

        return this with
        {
            Patient = before.Patient,
            Facts = [.. taken.Select(Withdrawn), .. Facts.OfType<ReportFact>()],
        };
    }

    /// <summary>The facts for a record, each knowing where it came from.</summary>
    public IEnumerable<Fact> FactsWithOrigin(bool hasOriginal)
    {
        var origin = new FactOrigin(Key, Arrival, Source, FirstReceived, Stamp.LastUpdated, hasOriginal);
        return (IsDormant ? [] : Facts).Select(fact =>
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
