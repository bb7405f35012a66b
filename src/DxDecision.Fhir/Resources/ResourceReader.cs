using System.Globalization;
using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Fhir.Bodies;

namespace DxDecision.Fhir.Resources;

/// <summary>Gives one resource its identity, version, patient and facts.</summary>
internal static class ResourceReader
{
    /// <param name="id">The resource's id, wherever the message gave it.</param>
    /// <param name="uuid">The UUID by which the Bundle knows it.</param>
    public static IntakeEntry Read(
        Node resource,
        string type,
        string? id,
        string? uuid,
        BundleScope? bundle,
        ReadSettings settings
    )
    {
        if (settings.TakesExports && StoredForm.Read(resource) is { } exported)
        {
            return exported;
        }

        if (!FhirMessage.StoredTypes.Contains(type))
        {
            return new() { Type = type };
        }

        if (type == "Encounter")
        {
            return EncounterReader.Read(resource, id ?? uuid, bundle, settings);
        }

        var identifier = id is null ? DerivedIds.IdentifierOf(resource, type, settings) : null;
        var shown = Checked(id ?? identifier?.Value);
        id ??= (
            (identifier, type) switch
            {
                ({ } known, _) => DerivedIds.FromIdentifier(known, resource, type),
                (_, "Patient" or "Device" or "Specimen") => Checked(uuid) ?? Guid.NewGuid().ToString("N"),
                _ => null,
            }
        );

        var references = new References(resource, id, bundle, settings);
        var (patient, unreadable) = UnreadableException.Catch(() =>
            type == "Patient" ? references.Patient(id!) : references.Patient(resource["subject"])
        );
        List<Fact> facts = type switch
        {
            "Observation" => [ObservationReader.Read(resource, shown ?? "", references)],
            "Condition" => [ConditionReader.Read(resource, shown ?? "", settings)],
            "RiskAssessment" => [ContextReaders.Estimate(resource, shown ?? "", references)],
            "Patient" => [ContextReaders.Patient(resource, references.Patient(id!), identifier, references)],
            "Specimen" => [NoteReader.Specimen(resource, id!, settings)],
            "Device" => [ContextReaders.Device(resource, id!)],
            _ =>
            [
                .. Contained(resource, shown ?? "", references, ref patient, ref unreadable),
                .. ReportReader.Read(resource, shown ?? "", references),
            ],
        };
        if (id is null)
        {
            id = DerivedIds.FromContent(patient, facts);
            facts = facts.ConvertAll(fact => fact with { Id = id + fact.Id });
        }

        // The results beside it have taken what it says. Alone, it may be about anyone's.
        if (type == "Specimen" && patient is null && bundle is not null)
        {
            return new() { Type = type };
        }

        var stamp = Stamp(resource, facts, settings);

        // A withdrawal needs only an id.
        var lacksPatient =
            patient is null && type != "Device" && !(stamp.Rank == StatusRank.Withdrawn && shown is not null);
        facts = patient is null && !lacksPatient && type != "Device" ? [] : facts;
        var isKnownByNumber = identifier is not null && (type is "Observation" or "DiagnosticReport");
        return new IntakeEntry
        {
            Type = type,
            Version = new ResourceVersion
            {
                Key = ResourceVersion.KeyOf(settings.Source, type, id),
                Source = settings.Source,
                Type = type,
                Id = id,
                Stamp = stamp,
                Fingerprint = new(patient, stamp, facts),
                Patient = patient,
                Facts = facts,
            },
            CodeName = UnreadableException
                .Catch(resource, own => own["code"]["coding"].Items().FirstOrDefault()["display"].Text)
                .Value,
            Refusal = lacksPatient
                ? new(
                    Reasons.NoPatient,
                    unreadable?.Detail
                        ?? $"The {type} has no patient: `subject` must refer to a Patient, by id or by identifier."
                )
                : null,
            Body = lacksPatient ? resource.ToBytes() : default,
            Amendment =
                isKnownByNumber && patient is not null ? new SharedNumber(settings.Source, type, id, patient) : null,
        };
    }

    /// <param name="at">When the server says that it happened; null for now.</param>
    public static IntakeEntry Delete(string type, string id, DateTimeOffset? at, ReadSettings settings) =>
        new()
        {
            Type = type,
            Version = !FhirMessage.StoredTypes.Contains(type)
                ? null
                : new ResourceVersion
                {
                    Key = ResourceVersion.KeyOf(settings.Source, type, id),
                    Source = settings.Source,
                    Type = type,
                    Id = Checked(id)!,
                    Stamp = new()
                    {
                        IsDelete = true,
                        Rank = StatusRank.Withdrawn,
                        LastUpdated = at,
                    },
                    Fingerprint = new(StableId.Of($"{at?.UtcTicks}")),
                },
        };

    public static string? Checked(string? id)
    {
        if (id?.Length > FhirLimits.IdLength)
        {
            throw UnreadableException.TooLarge($"An id may have {FhirLimits.IdLength} characters.");
        }

        if (id?.Any(char.IsControl) == true)
        {
            throw new UnreadableException("An id cannot hold control characters.");
        }

        return id;
    }

    // A report is one resource whose facts are its contained results, so a new version or a DELETE replaces them all.
    private static List<Fact> Contained(
        Node report,
        string id,
        References references,
        ref string? patient,
        ref Problem? unreadable
    )
    {
        var results = report["contained"]
            .Items(FhirLimits.Entries)
            .FindAll(item => item["resourceType"].Text == "Observation");
        var subjects = results
            .Select(result => references.Patient(result["subject"]))
            .Append(patient)
            .OfType<string>()
            .Distinct()
            .ToList();
        patient = subjects.Count == 1 ? subjects[0] : null;
        unreadable ??=
            subjects.Count > 1
                ? new(Reasons.NoPatient, "The report and its contained results name different patients.")
                : null;

        var status = Elements.Status(report);
        return
        [
            .. results
                .Select(
                    (result, index) =>
                        ObservationReader.Read(
                            result,
                            $"{id}#{Checked(result["id"].Text) ?? $"{index}"}",
                            references,
                            report
                        )
                )
                .Select(fact =>
                    VersionOrder.RankOf(status) == StatusRank.Withdrawn ? fact with { Status = status } : fact
                ),
        ];
    }

    public static VersionStamp Stamp(Node resource, List<Fact> facts, ReadSettings settings)
    {
        var meta = UnreadableException
            .Catch(resource, resource =>
                (Version: resource["meta"]["versionId"].Text, Updated: resource["meta"]["lastUpdated"])
            )
            .Value;
        var status = Elements.StatusOrBlank(resource);
        var rank = facts switch
        {
            [ConditionFact condition] => condition.Verification == Verification.Withdrawn
                ? StatusRank.Withdrawn
                : StatusRank.Final,
            [DeviceFact or PatientFact or EncounterFact or SpecimenFact] => StatusRank.Final,
            _ => VersionOrder.RankOf(status),
        };
        return new VersionStamp
        {
            VersionId = long.TryParse(meta.Version, NumberStyles.None, CultureInfo.InvariantCulture, out var number)
                ? number
                : null,
            LastUpdated = FhirTime.Instant(meta.Updated, settings.Zone),
            Issued = FhirTime.Instant(
                UnreadableException.Catch(resource, resource => resource["issued"]).Value,
                settings.Zone
            ),
            Rank =
                rank < StatusRank.Corrected
                && facts.Exists(fact => fact is ObservationFact { Rank: >= StatusRank.Corrected })
                    ? StatusRank.Corrected
                    : rank,
        };
    }
}
