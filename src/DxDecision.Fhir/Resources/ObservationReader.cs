using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Fhir.Bodies;

namespace DxDecision.Fhir.Resources;

/// <summary>Reads one Observation, part by part, so that a flaw in one part does not lose the others.</summary>
/// <param name="report">The DiagnosticReport that contains it, which supplies what it lacks.</param>
internal sealed class ObservationReader(Node observation, References references, Node report)
{
    private ReadSettings Settings => references.Settings;

    public static ObservationFact Read(Node observation, string id, References references, Node report = default)
    {
        var own = ValueReader.Read(observation);
        var components = observation["component"].Items().ConvertAll(ValueReader.Read);
        return Read(observation, id, [own, .. components], references, report);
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
        var reader = new ObservationReader(observation, references, report);
        var (time, timeProblem) = UnreadableException.Catch(reader, reader => reader.Effective());
        var (issued, issuedProblem) = UnreadableException.Catch(reader, reader => reader.Issued());
        var dated = new ObservationFact
        {
            Id = id,
            Status = "",
            Measurements = measurements,
            Time = time ?? issued,
            IsDatedByIssue = time is null,
            Issued = issued?.Start.ToUniversalTime(),
            Problem = timeProblem ?? (time is null ? issuedProblem : null),
        };
        var (described, problem) = UnreadableException.Catch((reader, dated), read => read.reader.Describe(read.dated));
        return described ?? dated with { Status = Elements.StatusOrBlank(observation), Problem = problem };
    }

    private static string? StoredIdOf(Target? target, string type) =>
        target is { IsSnapshot: false } && (target.Type ?? type) == type
            ? target.Id ?? References.IdFrom(target.Identifier.GetValueOrDefault())
            : null;

    private ObservationFact Describe(ObservationFact dated)
    {
        var identifiers = Elements.Identifiers(observation["identifier"]);
        var specimen = Optional(reader => reader.Specimen());
        var device = Optional(reader => reader.Device());
        var site = Optional(reader => reader.Site());
        var encounter = Optional(reader => reader.OwnOrReports("encounter"));
        var encounterId = StoredIdOf(encounter, "Encounter");
        var isSpecimenHere = specimen is { IsSnapshot: true } or { HasPatient: false };
        var specimenNotes = specimen is null ? Optional(reader => reader.ReportsSpecimen())?.Notes : null;
        var deviceId = StoredIdOf(device, "Device");
        return dated with
        {
            Status = Elements.Status(observation),
            Problem = Elements.Modifier(observation) ?? Elements.Modifier(report) ?? dated.Problem,
            Subject = Optional(reader => reader.OwnOrReports("subject"))?.Person,
            Identifiers = identifiers.Count > 0 ? identifiers : null,
            Specimen = Identifiers.Whole(specimen?.Id) ?? specimen?.Identifier?.ToString(),
            Notes = LabNotes.Join(
                Optional(reader => reader.Comments()),
                isSpecimenHere ? specimen?.Notes : specimenNotes
            ),
            Visit = encounter is { IsSnapshot: true } ? Optional(reader => reader.Visit()) : null,
            Lot = Elements.Label(
                Optional(reader => reader.LotExtension()) ?? (device is { IsSnapshot: true } ? device.Lot : null)
            ),
            Device = Elements.Label(
                device is { IsSnapshot: true }
                    ? device.Identifier?.Value ?? device.Id
                    : device?.Id ?? device?.Identifier?.Value
            ),
            DeviceKey = deviceId is null ? null : ResourceVersion.KeyOf(Settings.Source, "Device", deviceId),
            Site = Elements.Label(site?.Id ?? site?.Identifier?.Value ?? site?.Name),

            // An Encounter that is stored speaks for itself, so the result is the same version with or without it at
            // hand.
            Setting = encounter is { IsSnapshot: true } or { HasPatient: false } ? encounter.Setting : null,
            EncounterKey = encounterId is null ? null : EncounterReader.KeyOf(encounterId, Settings),
        };
    }

    // What only labels a tally cannot keep a result from a patient's assessment.
    private T? Optional<T>(Func<ObservationReader, T?> read) => UnreadableException.Catch(this, read).Value;

    private FactTime? Effective() =>
        FhirTime.Read(observation.Choice("effective"u8), Settings.Zone)
        ?? FhirTime.Read(report.Choice("effective"u8), Settings.Zone);

    private FactTime? Issued() =>
        FhirTime.Read(observation["issued"], Settings.Zone) ?? FhirTime.Read(report["issued"], Settings.Zone);

    // A report lists its specimens. With several, nothing says which one a result is from.
    private Target? ReportsSpecimen() =>
        (report.Exists ? report : observation)["specimen"].Items() is [var only] ? references.Resolve(only) : null;

    private Target? Specimen() => references.Resolve(observation["specimen"]);

    private LabNotes? Comments() =>
        LabNotes.Join(
            NoteReader.Comments(observation, Settings.DoubtWords),
            NoteReader.Conclusion(report, Settings.DoubtWords)
        );

    private string? Visit() =>
        references.Visit(observation["encounter"] is { Exists: true } own ? own : report["encounter"]);

    private Target? Device() => references.Device(observation["device"]);

    private Target? OwnOrReports(string name) =>
        references.Resolve(observation[name] is { Exists: true } own ? own : report[name]);

    private Target? Site()
    {
        var performers = observation["performer"].Items();
        performers.AddRange(report["performer"].Items());
        foreach (var performer in performers)
        {
            if (references.Resolve(performer) is { Type: "Organization" } site)
            {
                return site;
            }
        }

        return null;
    }

    private string? LotExtension()
    {
        if (Settings.LotExtension is null)
        {
            return null;
        }

        var value = observation["extension"]
            .Items()
            .Find(extension => extension["url"].Text == Settings.LotExtension)
            .Choice("value"u8);
        return value.IsObject ? value["value"].Text ?? value["code"].Text ?? value["text"].Text : value.Text;
    }
}
