using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Storage.Model.Packing;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Model;

/// <summary>The numbers are stored.</summary>
[Flags]
public enum VersionTraits
{
    None = 0,
    Current = 1,

    /// <summary>See <see cref="ResourceHistory.HasOriginal"/>. Kept up to date on the current version only.</summary>
    HasOriginal = 2,

    /// <summary>It is a DiagnosticReport, whose earlier versions say which results a withdrawal reaches.</summary>
    Report = 4,

    /// <summary>
    /// It is current, and among the patient's <see cref="SettledResults"/>. That depends on the pathways, so it holds
    /// only while the patient's <see cref="PatientRow.Generation"/> is theirs. It is always safe to leave it out.
    /// It lies above those before it, so that an index can tell the settled rows from the others.
    /// </summary>
    Settled = 8,

    /// <summary>See <see cref="ResourceVersion.IsDormant"/>. It is the highest, so that an index can leave it out.</summary>
    Dormant = 16,
}

/// <summary>
/// One version of one resource: the source from which every assessment and tally can be derived again.
/// Two writers that add to one resource pick the same <see cref="Arrival"/>, so the key makes the second start over.
/// It has eight columns, since a ninth would cost every row eight more bytes on PostgreSQL.
/// </summary>
[PrimaryKey(nameof(Key), nameof(Arrival))]
[Index(nameof(Patient), nameof(Traits))]
public sealed record VersionRow
{
    /// <summary>Stands for the <see cref="DeviceKey"/> of a resource that names several devices.</summary>
    public const string SeveralDevices = "*";

    // Conditions for lookups.
    internal static readonly string Awake = $"traits < {VersionTraits.Dormant:D}";
    internal static readonly string Current = HasAnyOf(VersionTraits.Current);
    internal static readonly string Settled = $"traits >= {VersionTraits.Settled:D} AND {Awake}";
    internal static readonly string Unsettled = $"traits < {VersionTraits.Settled:D}";

    /// <summary>A <see cref="ResourceVersion.Key"/>, stored as its 16 bytes.</summary>
    public required string Key { get; init; }

    public required int Arrival { get; init; }

    public required DateTimeOffset FirstReceived { get; init; }

    /// <summary>See <see cref="SetKeyOf(string, string)"/>. Null for a version that is in no set.</summary>
    public long? SetKey { get; init; }

    public required VersionTraits Traits { get; init; }

    public string? Patient { get; init; }

    public string? DeviceKey { get; init; }

    /// <summary>
    /// A <see cref="CompactResult"/> or a packed <see cref="VersionContent"/>, within a <see cref="Seal"/>. It is read
    /// with <see cref="Patient"/>, so the two change together.
    /// </summary>
    public required byte[] Content { get; init; }

    internal bool IsCurrent => Traits.HasFlag(VersionTraits.Current);

    internal bool HasOriginal => Traits.HasFlag(VersionTraits.HasOriginal);

    internal bool IsSettled => Traits.HasFlag(VersionTraits.Settled);

    public static VersionTraits TraitsOf(string type, bool isCurrent, bool hasOriginal) =>
        (isCurrent ? VersionTraits.Current : VersionTraits.None)
        | (hasOriginal ? VersionTraits.HasOriginal : VersionTraits.None)
        | (type == ResourceVersion.ReportType ? VersionTraits.Report : VersionTraits.None);

    public static VersionRow Of(ResourceVersion version, bool isCurrent, bool hasOriginal) =>
        new VersionRow
        {
            Key = version.Key,
            Arrival = version.Arrival,
            FirstReceived = version.FirstReceived,
            SetKey = SetKeyOf(version.Patient, version.Facts),
            Traits =
                TraitsOf(version.Type, isCurrent, hasOriginal)
                | (version.IsDormant ? VersionTraits.Dormant : VersionTraits.None),
            Patient = version.Patient,
            DeviceKey = DeviceKeyOf(version),
            Content = CompactResult.Pack(version) ?? VersionContent.Of(version).Pack(version.Patient),
        }.Sealed();

    /// <summary>A hash of a patient id and the name of a <see cref="Fact.Set"/>.</summary>
    public static long SetKeyOf(string patient, string set) => StableId.Number(patient, set);

    public static long? SetKeyOf(string? patient, IReadOnlyList<Fact> facts) =>
        patient is not null && facts is [{ Set: { } set }] ? SetKeyOf(patient, set) : null;

    public static IReadOnlyList<string> DeviceKeys(ResourceVersion version) =>
        version.Facts is [ObservationFact { DeviceKey: null }]
            ? []
            :
            [
                .. version
                    .Facts.OfType<ObservationFact>()
                    .Select(result => result.DeviceKey)
                    .OfType<string>()
                    .Distinct(),
            ];

    /// <summary>Whether the columns by which the row is found agree with its content.</summary>
    public bool Describes(ResourceVersion version) =>
        SetKey == SetKeyOf(version.Patient, version.Facts)
        && DeviceKey == DeviceKeyOf(version)
        && Traits.HasFlag(VersionTraits.Report) == (version.Type == ResourceVersion.ReportType);

    public VersionRow WithSettled(bool isSettled) =>
        this with
        {
            Traits = isSettled ? Traits | VersionTraits.Settled : Traits & ~VersionTraits.Settled,
        };

    /// <summary>A row that cannot be read gives a stand-in. See <see cref="ResourceVersion.Damage"/>.</summary>
    public ResourceVersion ToVersion()
    {
        var version = Unreadable.OrNull(() => this.Unsealed().Unpack()) ?? StandIn();
        return Traits.HasFlag(VersionTraits.Dormant) ? version with { IsDormant = true } : version;
    }

    /// <summary>A condition for a lookup.</summary>
    internal static string HasAnyOf(VersionTraits traits) => $"(traits & {traits:D}) <> 0";

    private ResourceVersion StandIn() =>
        new()
        {
            Key = Key,
            Arrival = Arrival,
            Source = "",
            Type = "",
            Id = "",
            Fingerprint = new(""),
            FirstReceived = FirstReceived,
            Patient = Patient,
            Stamp = new(),
            Damage = IsCurrent ? VersionDamage.Current : VersionDamage.Superseded,
        };

    private ResourceVersion Unpack()
    {
        if (Content is [CompactResult.Format, ..])
        {
            return CompactResult.Unpack(this);
        }

        var content = VersionContent.Unpack(Content, Patient);
        return new()
        {
            Key = Key,
            Arrival = Arrival,
            Source = content.Source,
            Type = content.Type,
            Id = content.Id,
            Fingerprint = new(content.Fingerprint),
            FirstReceived = FirstReceived,
            Patient = Patient,
            Stamp = DxJson.Read<VersionStamp>(content.Stamp),
            Facts = DxJson.Read<List<Fact>>(content.Facts),
        };
    }

    private static string? DeviceKeyOf(ResourceVersion version) =>
        DeviceKeys(version) switch
        {
            [] => null,
            [var only] => only,
            _ => SeveralDevices,
        };
}
