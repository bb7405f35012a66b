using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Fhir.Bodies;

namespace DxDecision.Fhir.Resources;

/// <summary>Reads an Encounter's class, ward and period. Results stand without them, so no flaw is refused.</summary>
internal static class EncounterReader
{
    private const string Type = "Encounter";

    public static IntakeEntry Read(Node encounter, string? id, BundleScope? bundle, ReadSettings settings) =>
        new()
        {
            Type = Type,
            Version = UnreadableException.Catch(() => VersionOf(encounter, id, bundle, settings)).Value,
        };

    /// <summary>The class, and the first location; null when it has neither.</summary>
    public static CareSetting? SettingOf(Node encounter)
    {
        var patientClass = UnreadableException.Catch(() => Elements.Concept(encounter["class"])).Value;
        var className = patientClass is { Codes: [var coded, ..] } ? coded.Value : patientClass?.ToString();
        var ward = UnreadableException
            .Catch(() => NameOf(encounter["location"].Items().FirstOrDefault()["location"]))
            .Value;
        return className is null && ward is null ? null : new(Elements.Label(className), Elements.Label(ward));
    }

    public static string KeyOf(string id, ReadSettings settings) => ResourceVersion.KeyOf(settings.Source, Type, id);

    // A Location's id that holds only inside one message would make every message a new ward.
    private static string? NameOf(Node location) =>
        BundleScope.TypeAndId(location["reference"].Text)?.Id
        ?? Elements.FirstIdentifier(location["identifier"])?.Value
        ?? location["display"].Text
        ?? location["reference"].Text;

    private static ResourceVersion? VersionOf(Node encounter, string? id, BundleScope? bundle, ReadSettings settings)
    {
        id = ResourceReader.Checked(id)
            ?? (
                Elements.FirstIdentifier(encounter["identifier"]) is { } identifier
                    ? References.IdFrom(identifier)
                    : null
            );
        var patient = new References(encounter, id, bundle, settings).Patient(encounter["subject"]);
        var tookPlace = Elements.StatusOrBlank(encounter) is not ("planned" or "cancelled" or "entered-in-error");
        FactTime? Time(string end) =>
            tookPlace
                ? UnreadableException.Catch(() => FhirTime.Read(encounter["period"][end], settings.Zone)).Value
                : null;

        var stay = new EncounterFact
        {
            Id = id ?? "",
            Setting = SettingOf(encounter) ?? new(null, null),
            Began = Time("start"),
            Ended = Time("end"),
        };
        if (id is null || patient is null || stay is { Setting: { Class: null, Ward: null }, Began: null, Ended: null })
        {
            return null;
        }

        List<Fact> facts = [stay];
        var stamp = ResourceReader.Stamp(encounter, facts, settings);
        return new()
        {
            Key = KeyOf(id, settings),
            Source = settings.Source,
            Type = Type,
            Id = id,
            Stamp = stamp,
            Fingerprint = new(patient, stamp, facts),
            Patient = patient,
            Facts = facts,
        };
    }
}
