using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Fhir.Bodies;

namespace DxDecision.Fhir.Resources;

/// <summary>
/// An extension on an exported resource that holds the version as it was stored. FHIR has no place for some of it, such
/// as its source or its HL7 v2 order. The JSON form is read by later releases: add to it, but rename nothing.
/// </summary>
internal sealed record StoredForm(
    string Source,
    string Type,
    string Id,
    string? Patient,
    DateTimeOffset Received,
    string Fingerprint,
    VersionStamp Stamp,
    IReadOnlyList<Fact> Facts
)
{
    private const string Url = "urn:dxdecision:stored";
    private const string VersionPart = "version";
    private const string DigestPart = "digest";

    /// <summary>Adds the extension to a resource that has none.</summary>
    public static void Attach(JsonObject resource, ResourceVersion version)
    {
        var form = new StoredForm(
            version.Source,
            version.Type,
            version.Id,
            version.Patient,
            version.FirstReceived,
            version.Fingerprint.Digits,
            version.Stamp,
            version.Facts
        );
        var json = DxJson.Write(form);
        JsonObject Part(string name, string value) => new() { ["url"] = name, ["valueString"] = value };

        JsonArray parts = [Part(VersionPart, json), Part(DigestPart, DigestOf(resource, json))];
        resource["extension"] = new JsonArray(new JsonObject { ["url"] = Url, ["extension"] = parts });
    }

    /// <summary>Null for a resource without the extension.</summary>
    public static IntakeEntry? Read(Node resource)
    {
        var own = resource["extension"].Items().Find(extension => extension["url"].Text == Url);
        if (!own.Exists)
        {
            return null;
        }

        string Part(string name) =>
            own["extension"].Items().Find(part => part["url"].Text == name)["valueString"].Text ?? "";

        // The extension outranks the elements, so a change to those must not pass unseen.
        var json = Part(VersionPart);
        if (!IsUnchanged(resource, json, Part(DigestPart)))
        {
            throw new UnreadableException(
                $"It has been changed since its export. Remove its extension {Url} to have it read as it now stands."
            );
        }

        var version = DxJson.Read<StoredForm>(json).ToVersion();
        return new() { Type = version.Type, Version = version };
    }

    private static bool IsUnchanged(Node resource, string version, string digest)
    {
        try
        {
            return JsonNode.Parse(resource.ToBytes()) is JsonObject elements && DigestOf(elements, version) == digest;
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException or JsonException)
        {
            // An export has no element twice, and no broken Unicode.
            return false;
        }
    }

    // It leaves out what a FHIR server adds, and does not depend on how the JSON is laid out.
    private static string DigestOf(JsonObject resource, string version)
    {
        var elements = resource.Where(element => element.Key is not ("extension" or "meta" or "text"));
        return StableId.Of(CanonicalOf(elements), version);
    }

    private static string CanonicalOf(IEnumerable<KeyValuePair<string, JsonNode?>> elements)
    {
        var sorted = elements.OrderBy(element => element.Key, StringComparer.Ordinal);
        return $"{{{string.Join(',', sorted.Select(element => $"{element.Key}:{Canonical(element.Value)}"))}}}";
    }

    private static string Canonical(JsonNode? node) =>
        node?.GetValueKind() switch
        {
            JsonValueKind.Object => CanonicalOf(node.AsObject()),
            JsonValueKind.Array => $"[{string.Join(',', node.AsArray().Select(Canonical))}]",
            JsonValueKind.Number => Number(node).ToString("G12", CultureInfo.InvariantCulture),
            _ => $"{node}",
        };

    private static double Number(JsonNode node) => double.Parse(node.ToJsonString(), CultureInfo.InvariantCulture);

    private ResourceVersion ToVersion() =>
        ResourceVersion.Of(Source, Type, Id, Stamp, Patient, Facts) with
        {
            Fingerprint = new(Fingerprint),
            FirstReceived = Received,
        };
}
