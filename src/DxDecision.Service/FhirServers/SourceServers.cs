using DxDecision.Service.Configuration;

namespace DxDecision.Service.FhirServers;

/// <summary>
/// The configured FHIR servers. Each is made once, so that its readers share connections and a token.
/// </summary>
internal sealed class SourceServers(Settings settings, TimeProvider clock) : IDisposable
{
    private readonly Dictionary<string, FhirServer> servers = Sources(settings)
        .ToDictionary(
            source => source,
            source => new FhirServer(source, settings.Sources[source].FhirServer!, clock),
            StringComparer.OrdinalIgnoreCase
        );

    /// <summary>The sources that have a server.</summary>
    public static IEnumerable<string> Sources(Settings settings) =>
        settings.Sources.Where(source => source.Value.FhirServer?.Url is not null).Select(source => source.Key);

    /// <summary>Null when the source has no server.</summary>
    public FhirServer? Of(string source) => servers.GetValueOrDefault(source);

    public void Dispose()
    {
        foreach (var server in servers.Values)
        {
            server.Dispose();
        }
    }
}
