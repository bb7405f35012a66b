using DxDecision.Fhir.Resources;
using Hl7.Fhir.Model;
using static Hl7.Fhir.Model.CapabilityStatement;

namespace DxDecision.Fhir.Output;

/// <summary>What <c>/fhir/metadata</c> says. It claims no read or search that the service does not have.</summary>
public static class Capabilities
{
    public static FhirDocument Statement(string baseUrl, string version, DateTimeOffset started, bool xml)
    {
        var statement = new CapabilityStatement
        {
            Name = "DxDecision",
            Status = PublicationStatus.Active,
            DateElement = new FhirDateTime(started),
            Kind = CapabilityStatementKind.Instance,
            Software = new() { Name = "DxDecision", Version = version },
            Implementation = new()
            {
                Description =
                    "Takes in lab results for decision support. "
                    + "It is not a FHIR store: what is sent cannot be read back.",
                Url = baseUrl,
            },
            FhirVersion = FHIRVersion.N4_0_1,
            Format = ["application/fhir+json", "application/fhir+xml"],
            Rest =
            [
                new()
                {
                    Mode = RestfulCapabilityMode.Server,
                    Documentation =
                        "POST to the base also takes one resource, a Bundle of any type, or NDJSON. "
                        + "Other resource types are acknowledged and dropped.",
                    Interaction =
                    [
                        new() { Code = SystemRestfulInteraction.Transaction },
                        new() { Code = SystemRestfulInteraction.Batch },
                    ],
                    Resource = [.. FhirMessage.StoredTypes.Select(Supported)],
                },
            ],
        };
        return FhirDocument.Of(statement, xml);
    }

    private static ResourceComponent Supported(string type)
    {
        var served = type == "RiskAssessment";
        TypeRestfulInteraction[] interactions =
        [
            TypeRestfulInteraction.Create,
            TypeRestfulInteraction.Update,
            TypeRestfulInteraction.Delete,
            .. served
                ? [TypeRestfulInteraction.Read, TypeRestfulInteraction.SearchType]
                : Array.Empty<TypeRestfulInteraction>(),
        ];
        return new ResourceComponent
        {
            Type = type,
            Documentation = served
                ? "Read and search give the service's own assessments, not the estimates that were sent to it."
                : null,
            Interaction = [.. interactions.Select(code => new ResourceInteractionComponent { Code = code })],
            Versioning = ResourceVersionPolicy.NoVersion,
            UpdateCreate = true,
            SearchParam = served
                ?
                [
                    new() { Name = "patient", Type = SearchParamType.Reference },
                    new() { Name = "subject", Type = SearchParamType.Reference },
                    new() { Name = "date", Type = SearchParamType.Date },
                ]
                : [],
        };
    }
}
