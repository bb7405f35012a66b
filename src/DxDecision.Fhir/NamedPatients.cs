using DxDecision.Core.Intake;
using DxDecision.Fhir.Bodies;
using DxDecision.Fhir.Resources;

namespace DxDecision.Fhir;

/// <summary>Finds whom a resource or a Bundle is about, even if the rest of it cannot be used.</summary>
public static class NamedPatients
{
    private static readonly string[] AboutNobody = ["Device", "Organization", "Practitioner", "Location"];

    /// <summary>Their ids as they would be stored; null if any part may be about someone else.</summary>
    public static IReadOnlyCollection<string>? In(ReadOnlyMemory<byte> body, ReadSettings settings)
    {
        var (named, _) = UnreadableException.Catch(() =>
        {
            var text = BodyDecoder.Decode(body);
            using var document = JsonBody.Parse(text.Span.StartsWith("<"u8) ? XmlToJson.Convert(text) : text);
            return InDocument(new Node(document.RootElement), settings);
        });
        return named is null || named.Contains(null) ? null : [.. named.OfType<string>().Distinct()];
    }

    // Null stands for each patient who cannot be told.
    private static List<string?> InDocument(Node root, ReadSettings settings)
    {
        if (root["resourceType"].Text != "Bundle")
        {
            return InResource(root, root["id"].Text, null, settings);
        }

        var entries = root["entry"].Items(FhirLimits.Entries);
        var scope = new BundleScope(root["type"].Text, settings);
        entries.ForEach(scope.Add);
        return
        [
            .. entries.SelectMany(entry => InResource(entry["resource"], BundleScope.IdOf(entry), scope, settings)),
        ];
    }

    private static List<string?> InResource(Node resource, string? id, BundleScope? scope, ReadSettings settings)
    {
        var references = new References(resource, id, scope, settings);
        var type = resource["resourceType"].Text;
        if (type == "Patient")
        {
            var knownBy = id ?? DerivedIds.IdentifierOf(resource, type, settings)?.ToString();
            var linked = resource["link"].Items().Select(link => references.Patient(link["other"]));
            return [knownBy is null ? null : references.Patient(knownBy), .. linked];
        }

        if (AboutNobody.Contains(type))
        {
            return [];
        }

        var contained = resource["contained"].Items().Where(part => part["subject"].Exists);
        return [.. contained.Prepend(resource).Select(part => references.Patient(part["subject"]))];
    }
}
