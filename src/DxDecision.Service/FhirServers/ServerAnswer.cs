using System.Net;
using System.Text.Json;

namespace DxDecision.Service.FhirServers;

/// <summary>A whole response from a FHIR server or its token endpoint.</summary>
/// <param name="Date">By the server's clock.</param>
internal sealed record ServerAnswer(HttpStatusCode Status, ReadOnlyMemory<byte> Body, DateTimeOffset? Date)
{
    /// <summary>The server is up and objects to this one request, so trying again soon will not help.</summary>
    public bool IsLastingRefusal => (int)Status is (>= 400 and < 500 and not (401 or 407 or 408 or 425 or 429)) or 501;

    /// <summary>What an OperationOutcome says first. It may quote a patient's data, so it is never logged.</summary>
    public string? Complaint => Field("issue", "details", "text") ?? Field("issue", "diagnostics");

    /// <summary>A text or number in a JSON body, taking the first item of each list on the way; else null.</summary>
    public string? Field(params string[] path)
    {
        try
        {
            using var document = JsonDocument.Parse(Body);
            var found = path.Aggregate(document.RootElement, Child);
            return found.ValueKind is JsonValueKind.String or JsonValueKind.Number ? found.ToString() : null;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return null;
        }
    }

    private static JsonElement Child(JsonElement parent, string name)
    {
        if (parent.ValueKind != JsonValueKind.Object || !parent.TryGetProperty(name, out var child))
        {
            return default;
        }

        return child.ValueKind == JsonValueKind.Array ? child.EnumerateArray().FirstOrDefault() : child;
    }
}
