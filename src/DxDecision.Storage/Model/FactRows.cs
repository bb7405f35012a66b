using System.ComponentModel.DataAnnotations.Schema;
using DxDecision.Core;
using DxDecision.Core.Facts;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Model;

/// <summary>
/// One version of one resource: the source from which every assessment and tally can be derived again.
/// Two writers that add to one resource pick the same <see cref="Arrival"/>, so the key makes the second start over.
/// </summary>
[PrimaryKey(nameof(Key), nameof(Arrival))]
[Index(nameof(Patient))]
public sealed record VersionRow
{
    /// <summary>Stands for the <see cref="DeviceKey"/> of a resource that names several devices.</summary>
    public const string SeveralDevices = "*";

    public required string Key { get; init; }

    public required int Arrival { get; init; }

    public required string Source { get; init; }

    public required string Type { get; init; }

    public required string ResourceId { get; init; }

    public required string Fingerprint { get; init; }

    public required bool IsCurrent { get; init; }

    /// <summary>Kept up to date on the current version only.</summary>
    public required bool HasOriginal { get; init; }

    public required DateTimeOffset FirstReceived { get; init; }

    public string? Patient { get; init; }

    public string? DeviceKey { get; init; }

    /// <summary>A <see cref="VersionStamp"/>, as JSON.</summary>
    public required string Stamp { get; init; }

    /// <summary>A list of <see cref="Fact"/>, as JSON.</summary>
    public required string Facts { get; init; }

    public static VersionRow Of(ResourceVersion version, bool isCurrent, bool hasOriginal) =>
        new()
        {
            Key = version.Key,
            Arrival = version.Arrival,
            Source = version.Source,
            Type = version.Type,
            ResourceId = version.Id,
            Fingerprint = version.Fingerprint,
            IsCurrent = isCurrent,
            HasOriginal = hasOriginal,
            FirstReceived = version.FirstReceived,
            Patient = version.Patient,
            DeviceKey = DeviceKeys(version).ToList() switch
            {
                [] => null,
                [var only] => only,
                _ => SeveralDevices,
            },
            Stamp = DxJson.Write(version.Stamp),
            Facts = DxJson.Write(version.Facts),
        };

    public static IEnumerable<string> DeviceKeys(ResourceVersion version) =>
        version
            .Facts.OfType<ObservationFact>()
            .Select(observation => observation.DeviceKey)
            .OfType<string>()
            .Distinct();

    public ResourceVersion ToVersion() =>
        new()
        {
            Key = Key,
            Arrival = Arrival,
            Source = Source,
            Type = Type,
            Id = ResourceId,
            Fingerprint = Fingerprint,
            FirstReceived = FirstReceived,
            Patient = Patient,
            Stamp = DxJson.Read<VersionStamp>(Stamp),
            Facts = DxJson.Read<List<Fact>>(Facts),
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
