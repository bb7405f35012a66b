using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Fhir.Bodies;

namespace DxDecision.Fhir.Resources;

internal static class ObservationReader
{
    /// <param name="report">The DiagnosticReport that contains it, which dates it if it has no date of its own.</param>
    public static ObservationFact Read(Node observation, string id, References references, Node report = default)
    {
        List<Measurement> measurements =
        [
            ValueReader.Read(observation),
            .. observation["component"].Items().Select(ValueReader.Read),
        ];
        return Read(observation, id, measurements, references, report);
    }

    /// <summary>Reads all but the values, which a DiagnosticReport holds under other names.</summary>
    public static ObservationFact Read(
        Node observation,
        string id,
        IReadOnlyList<Measurement> measurements,
        References references,
        Node report = default
    )
    {
        var coded = new ObservationFact
        {
            Id = id,
            Status = "",
            Measurements = measurements,
        };
        var zone = references.Settings.Zone;
        var (fact, problem) = UnreadableException.Catch(() => Describe(coded, observation, references, report));
        var (time, timeProblem) = UnreadableException.Catch(() =>
            Effective(observation, zone) ?? Effective(report, zone)
        );
        var (issued, issuedProblem) = UnreadableException.Catch(() =>
            FhirTime.Read(observation["issued"], zone) ?? FhirTime.Read(report["issued"], zone)
        );
        return (
            fact ?? coded with { Status = UnreadableException.Catch(() => Elements.Status(observation)).Value ?? "" }
        ) with
        {
            Time = time ?? issued,
            IsDatedByIssue = time is null,
            Issued = issued?.Start.ToUniversalTime(),
            Problem = problem ?? fact?.Problem ?? timeProblem ?? (time is null ? issuedProblem : null),
        };
    }

    private static FactTime? Effective(Node resource, TimeZoneInfo? zone) =>
        FhirTime.Read(resource.Choice("effective"u8), zone);

    private static ObservationFact Describe(ObservationFact coded, Node observation, References references, Node report)
    {
        var identifiers = Elements.Identifiers(observation["identifier"]);
        var specimen = Optional(() => references.Resolve(observation["specimen"]));
        var device = Optional(() => references.Device(observation["device"]));
        var site = Optional(() =>
            observation["performer"]
                .Items()
                .Concat(report["performer"].Items())
                .Select(references.Resolve)
                .FirstOrDefault(performer => performer?.Type == "Organization")
        );
        var encounter = Optional(() =>
            references.Resolve(observation["encounter"].Exists ? observation["encounter"] : report["encounter"])
        );
        var encounterId = encounter is { IsSnapshot: false, Type: "Encounter" or null }
            ? encounter.Id ?? References.IdFrom(encounter.Identifier.GetValueOrDefault())
            : null;
        var deviceId = device is { IsSnapshot: false, Type: "Device" or null }
            ? device.Id ?? References.IdFrom(device.Identifier.GetValueOrDefault())
            : null;
        return coded with
        {
            Status = Elements.Status(observation),
            Problem = Elements.Modifier(observation) ?? Elements.Modifier(report),
            Subject = Optional(() =>
                references.Resolve(observation["subject"].Exists ? observation["subject"] : report["subject"])?.Person
            ),
            Identifiers = identifiers.Count > 0 ? identifiers : null,
            Specimen = specimen?.Id ?? specimen?.Identifier?.ToString(),
            Lot = Elements.Label(
                Optional(() => LotExtension(observation, references.Settings))
                    ?? (device is { IsSnapshot: true } ? device.Lot : null)
            ),
            Device = Elements.Label(
                device is { IsSnapshot: true }
                    ? device.Identifier?.Value ?? device.Id
                    : device?.Id ?? device?.Identifier?.Value
            ),
            DeviceKey = deviceId is null ? null : ResourceVersion.KeyOf(references.Settings.Source, "Device", deviceId),
            Site = Elements.Label(site?.Id ?? site?.Identifier?.Value ?? site?.Name),

            // An Encounter that is stored speaks for itself, so the result is the same version with or without it at
            // hand.
            Setting = encounter is { IsSnapshot: true } or { HasPatient: false } ? encounter.Setting : null,
            EncounterKey = encounterId is null ? null : EncounterReader.KeyOf(encounterId, references.Settings),
        };
    }

    // What only labels a tally cannot keep a result from a patient's assessment.
    private static T? Optional<T>(Func<T?> read) => UnreadableException.Catch(read).Value;

    private static string? LotExtension(Node observation, ReadSettings settings)
    {
        if (settings.LotExtension is null)
        {
            return null;
        }

        var value = observation["extension"]
            .Items()
            .Find(extension => extension["url"].Text == settings.LotExtension)
            .Choice("value"u8);
        return value.IsObject ? value["value"].Text ?? value["code"].Text ?? value["text"].Text : value.Text;
    }
}
