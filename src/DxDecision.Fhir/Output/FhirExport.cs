using System.Text.Encodings.Web;
using System.Text.Json;
using DxDecision.Core.Facts;
using DxDecision.Fhir.Resources;

namespace DxDecision.Fhir.Output;

/// <summary>Writes stored versions as FHIR NDJSON, which an import takes back without loss.</summary>
public static class FhirExport
{
    private static readonly JsonSerializerOptions Plain = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    /// <summary>A line for each version. Each must have a fact.</summary>
    /// <param name="referred">Other versions of the export that these may refer to.</param>
    public static IEnumerable<string> Lines(
        IReadOnlyList<ResourceVersion> versions,
        IEnumerable<ResourceVersion> referred
    )
    {
        var ids = new ExportedIds(versions.Concat(referred));
        foreach (var version in versions)
        {
            var resource = new FactResources(version, ids).Write();
            StoredForm.Attach(resource, version);
            yield return resource.ToJsonString(Plain);
        }
    }
}
