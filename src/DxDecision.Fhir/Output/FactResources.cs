using System.Text.Json.Nodes;
using DxDecision.Core;
using DxDecision.Core.Facts;
using static DxDecision.Fhir.Output.FactElements;

namespace DxDecision.Fhir.Output;

/// <summary>Writes a version's facts as the elements of a FHIR R4 resource.</summary>
internal sealed class FactResources(ResourceVersion version, ExportedIds ids)
{
    private static readonly string[] Statuses =
    [
        "registered",
        "preliminary",
        "final",
        "amended",
        "corrected",
        "cancelled",
        "entered-in-error",
    ];

    private object? Subject => version.Patient is { } patient ? ExportedIds.Reference(patient) : null;

    public JsonObject Write()
    {
        var head = new
        {
            resourceType = version.Type,
            id = ExportedIds.Of(version),
            meta = new
            {
                versionId = $"{version.Stamp.VersionId}",
                lastUpdated = Instant(version.Stamp.LastUpdated),
                source = $"urn:dxdecision:source:{Uri.EscapeDataString(version.Source)}",
            },
        };
        var body = version.Facts[0] switch
        {
            _ when version.Type == ResourceVersion.ReportType => Report(),
            ObservationFact result => Observation(result),
            ConditionFact condition => Condition(condition),
            EstimateFact estimate => RiskAssessment(estimate),
            PatientFact patient => Patient(patient),
            EncounterFact encounter => Encounter(encounter),
            SpecimenFact specimen => Joined(
                new { identifier = specimen.Identifiers.Select(Identifier), subject = Subject },
                State(specimen.Notes),
                Comments(specimen.Notes)
            ),
            VerdictFact verdict => Joined(
                new
                {
                    status = verdict.Outcome is null ? "entered-in-error" : "completed",
                    description = $"Review for {verdict.Pathway}",
                    subject = Subject,
                    effectiveDateTime = Time(verdict.Time),
                    date = Instant(verdict.At),
                    assessor = new { display = verdict.By },
                    summary = verdict.Outcome?.Name(),
                    note = new[] { new { text = verdict.Note } },
                }
            ),
            MoveFact move => Joined(
                new
                {
                    identifier = new[] { new { value = move.Account ?? move.Visit } },
                    status = move.HasLeft ? "entered-in-error" : "active",
                    subject = new[] { Subject },
                }
            ),
            var fact => Device(((DeviceFact)fact).Name, ((DeviceFact)fact).Lot),
        };
        return Joined(head, body);
    }

    private static string StatusOf(string status) => Statuses.Contains(status) ? status : "unknown";

    // A program that does not know the extension must not trust the resource, and neither did this one.
    private static object Doubt(Fact fact) =>
        new
        {
            modifierExtension = fact.Problem is { } problem
                ? new[] { new { url = "urn:dxdecision:problem", valueString = problem.Detail } }
                : null,
        };

    private static object Comments(LabNotes? notes) => new { note = notes?.Comments?.Select(text => new { text }) };

    private static object State(LabNotes? notes) =>
        new
        {
            status = notes?.Rejection is null ? null : "unsatisfactory",
            condition = notes?.Conditions?.Select(text => new { text }),
        };

    private static JsonObject Device(string? name, string? lot) =>
        Joined(new { identifier = new[] { new { value = name } }, lotNumber = lot });

    private static JsonObject Patient(PatientFact patient)
    {
        object Link(PatientLink merge) =>
            merge.To == patient.Id
                ? new { other = ExportedIds.Reference(merge.From), type = "replaces" }
                : new { other = ExportedIds.Reference(merge.To), type = "replaced-by" };

        var byKind = patient.Links.ToLookup(link => link.Kind);
        var names = byKind[LinkKind.Identifier].Select(link => link.From).Prepend(patient.Id);
        return Joined(
            new
            {
                identifier = names.Select(ExportedIds.IdentifierOf),
                gender = patient.Sex?.Name(),
                birthDate = Time(patient.Born),
                deceasedDateTime = Time(patient.Died),
                deceasedBoolean = patient is { IsDead: true, Died: null } ? true : (bool?)null,
                link = byKind[LinkKind.Merge].Select(Link),
            }
        );
    }

    private JsonObject Observation(ObservationFact result)
    {
        // A device that was not sent by itself is known only here.
        var sentDevice = ids.Reference("Device", result.DeviceKey);
        var hasOwnDevice = (result.Lot is not null || sentDevice is null) && (result.Device ?? result.Lot) is not null;
        var isContained = version.Type == ResourceVersion.ReportType;
        var ownDevice = Joined(new { resourceType = "Device", id = "device" }, Device(result.Device, result.Lot));
        var hasState = result.Notes is { Rejection: not null } or { Conditions: not null };
        var ownSpecimen = Joined(new { resourceType = "Specimen", id = "specimen" }, State(result.Notes));
        var holdsDevice = hasOwnDevice && !isContained;
        var holdsSpecimen = hasState && !isContained;
        var described = new
        {
            contained = new[] { holdsDevice ? ownDevice : null, holdsSpecimen ? ownSpecimen : null },
            status = StatusOf(result.Status),
            specimen = new
            {
                reference = holdsSpecimen ? "#specimen" : null,
                identifier = new { value = result.Specimen },
            },
            component = result.Measurements.Skip(1).Select(Value),
        };
        var device = holdsDevice ? new { reference = "#device" } : sentDevice;
        return Joined(
            described,
            new { device },
            Context(result),
            Value(result.Measurements[0]),
            Comments(result.Notes)
        );
    }

    // What an Observation and a DiagnosticReport have in common.
    private JsonObject Context(ObservationFact result) =>
        Joined(
            Doubt(result),
            new
            {
                identifier = result.Identifiers?.Select(Identifier),
                subject = Subject,
                encounter = ids.Reference("Encounter", result.EncounterKey)
                    ?? new { identifier = new { value = result.Visit } },
                effectiveDateTime = result.IsDatedByIssue ? null : Time(result.Time),
                issued = Instant(result.Issued),
                performer = result.Site is { } site
                    ? new[] { new { type = "Organization", identifier = new { value = site } } }
                    : null,
            }
        );

    private JsonObject Report()
    {
        var results = version.Facts.OfType<ObservationFact>().ToLookup(result => result.IsReport);
        var own = results[true].FirstOrDefault();
        var contained = results[false]
            .Select((result, i) => Joined(new { resourceType = "Observation", id = $"r{i + 1}" }, Observation(result)))
            .ToList();
        var lists = version.Facts.OfType<ReportFact>().ToList();
        IEnumerable<object?> references =
        [
            .. contained.Select(result => new { reference = $"#{result["id"]}" }),
            .. lists.SelectMany(list => list.Results).Distinct().Select(key => ids.Reference("Observation", key)),
            .. lists.SelectMany(list => list.Identifiers ?? []).Select(code => new { identifier = Identifier(code) }),
        ];
        var rankStatus = version.Stamp.Rank switch
        {
            StatusRank.Withdrawn => "entered-in-error",
            StatusRank.Corrected => "corrected",
            StatusRank.Final => "final",
            _ => "unknown",
        };
        var described = new
        {
            contained,
            status = own is null ? rankStatus : StatusOf(own.Status),
            code = own is null ? new { text = "report" } : Concept(own.Measurements[0].Codes),
            subject = Subject,
            result = references,
            conclusionCode = new[] { Concept(own?.Measurements[0].Answer) },
        };
        return own is null ? Joined(described) : Joined(described, Context(own));
    }

    private JsonObject Condition(ConditionFact condition)
    {
        var clinicalStatus = condition.ClinicalStatus switch
        {
            ClinicalStatus.Active => "active",
            ClinicalStatus.Recurred => "recurrence",
            ClinicalStatus.Ended => "inactive",
            _ => null,
        };
        var verification =
            condition.Verification == Verification.Withdrawn ? "entered-in-error" : condition.Verification.Name();
        var described = new
        {
            clinicalStatus = Status("condition-clinical", clinicalStatus),
            verificationStatus = Status("condition-ver-status", condition.HasNoStatus ? null : verification),
            severity = new { text = condition.Severity },
            code = Concept(condition.Codes),
            subject = Subject,
            recordedDate = Time(condition.Time),
        };
        return Joined(
            Doubt(condition),
            described,
            Stated("onset", condition.Onset),
            Stated("abatement", condition.Abatement)
        );
    }

    private JsonObject RiskAssessment(EstimateFact estimate) =>
        Joined(
            Doubt(estimate),
            new
            {
                status = StatusOf(estimate.Status),
                subject = Subject,
                occurrenceDateTime = Time(estimate.Time),
                prediction = estimate.Predictions.Select(prediction => new
                {
                    outcome = Concept(prediction.Outcome),
                    probabilityDecimal = (decimal?)prediction.Probability * 100,
                }),
            }
        );

    private JsonObject Encounter(EncounterFact encounter) =>
        Joined(
            new
            {
                status = "unknown",
                @class = new { code = encounter.Setting.Class ?? "UNK" },
                subject = Subject,
                period = new { start = Time(encounter.Time ?? encounter.Began), end = Time(encounter.Ended) },
                location = new[] { new { location = new { display = encounter.Setting.Ward } } },
            }
        );
}
