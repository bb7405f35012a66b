using Hl7.Fhir.Model;
using Hl7.Fhir.Serialization;

namespace DxDecision.Fhir.Output;

/// <summary>A FHIR resource, serialized.</summary>
public sealed record FhirDocument(ReadOnlyMemory<byte> Body, bool IsXml)
{
    public string MediaType => IsXml ? "application/fhir+xml; charset=utf-8" : "application/fhir+json; charset=utf-8";

    internal static FhirDocument Of(Resource resource, bool xml) =>
        new(
            xml
                ? FhirXmlSerializer.Default.SerializeToBytes(resource)
                : FhirJsonSerializer.Default.SerializeToBytes(resource),
            xml
        );
}
