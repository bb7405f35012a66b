using System.ComponentModel.DataAnnotations.Schema;
using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Storage.Model.Packing;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Model;

/// <summary>
/// One version of one resource: the source from which every assessment and tally can be derived again.
/// Two writers that add to one resource pick the same <see cref="Arrival"/>, so the key makes the second start over.
/// </summary>
[PrimaryKey(nameof(Key), nameof(Arrival))]
[Index(nameof(Patient), nameof(IsSettled))]
public sealed record VersionRow
{
    /// <summary>Stands for the <see cref="DeviceKey"/> of a resource that names several devices.</summary>
    public const string SeveralDevices = "*";

    /// <summary>The condition for a lookup of current versions.</summary>
    internal const string Current = "is_current = true";

    /// <summary>A <see cref="ResourceVersion.Key"/>, stored as its 16 bytes.</summary>
    public required string Key { get; init; }

    public required int Arrival { get; init; }

    public required DateTimeOffset FirstReceived { get; init; }

    /// <summary>See <see cref="SetKeyOf(string, string)"/>. Null for a version that is in no set.</summary>
    public long? SetKey { get; init; }

    public required bool IsCurrent { get; init; }

    /// <summary>Kept up to date on the current version only.</summary>
    public required bool HasOriginal { get; init; }

    /// <summary>It is a DiagnosticReport, whose earlier versions say which results a withdrawal reaches.</summary>
    public required bool IsReport { get; init; }

    /// <summary>
    /// It is current, and among the patient's <see cref="SettledResults"/>. That depends on the pathways, so it holds
    /// only while the patient's <see cref="PatientRow.Generation"/> is theirs. False is always safe.
    /// </summary>
    public bool IsSettled { get; init; }

    public string? Patient { get; init; }

    public string? DeviceKey { get; init; }

    /// <summary>
    /// A <see cref="CompactResult"/> or a packed <see cref="VersionContent"/>. It is read with <see cref="Patient"/>,
    /// so the two change together.
    /// </summary>
    public required byte[] Content { get; init; }

    public static VersionRow Of(ResourceVersion version, bool isCurrent, bool hasOriginal) =>
        new()
        {
            Key = version.Key,
            Arrival = version.Arrival,
            FirstReceived = version.FirstReceived,
            SetKey = SetKeyOf(version.Patient, version.Facts),
            IsCurrent = isCurrent,
            HasOriginal = hasOriginal,
            IsReport = version.Type == ResourceVersion.ReportType,
            Patient = version.Patient,
            DeviceKey = DeviceKeyOf(version),
            Content = CompactResult.Pack(version) ?? VersionContent.Of(version).Pack(version.Patient),
        };

    /// <summary>A hash of a patient id and the name of a <see cref="Fact.Set"/>.</summary>
    public static long SetKeyOf(string patient, string set) => StableId.Number(patient, set);

    public static long? SetKeyOf(string? patient, IReadOnlyList<Fact> facts) =>
        patient is not null && facts is [{ Set: { } set }] ? SetKeyOf(patient, set) : null;

    public static IEnumerable<string> DeviceKeys(ResourceVersion version) =>
        version
            .Facts.OfType<ObservationFact>()
            .Select(observation => observation.DeviceKey)
            .OfType<string>()
            .Distinct();

    /// <summary>Whether the columns by which the row is found agree with its content.</summary>
    public bool Describes(ResourceVersion version) =>
        SetKey == SetKeyOf(version.Patient, version.Facts)
        && DeviceKey == DeviceKeyOf(version)
        && IsReport == (version.Type == ResourceVersion.ReportType);

    public ResourceVersion ToVersion()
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
        DeviceKeys(version).ToList() switch
        {
            [] => null,
            [var only] => only,
            _ => SeveralDevices,
        };
}

/// <summary>A merge or an identifier that the current version of a Patient states.</summary>
[Index(nameof(FromPatient))]
[Index(nameof(ToPatient))]
public sealed record LinkRow(string Id, LinkKind Kind, string FromPatient, string ToPatient)
{
    public static IEnumerable<LinkRow> Of(ResourceVersion? version) =>
        Population
            .LinksOf(version)
            .Select(link => new LinkRow(
                StableId.Of(version?.Key, link.Kind.Name(), link.From, link.To),
                link.Kind,
                link.From,
                link.To
            ));

    public PatientLink ToLink() => new(Kind, FromPatient, ToPatient);
}

/// <summary>A patient id. The row is what a batch locks, and says whether the sweep owes the patient a visit.</summary>
/// <param name="Generation">Of the active pathways when the patient was last assessed.</param>
/// <param name="DueAt">When time alone will change something.</param>
[Index(nameof(Generation))]
public sealed record PatientRow(
    string Id,
    [property: Column("assessed_generation")] long Generation,
    DateTimeOffset? DueAt
)
{
    /// <summary>The <see cref="Generation"/> of a patient whose imported history has not been assessed yet.</summary>
    public const long Imported = -1;
}
