namespace DxDecision.Service.Intake;

/// <summary>The server to read from when a source's notifications lack their resources, and for backfill.</summary>
internal sealed class FhirServerSettings
{
    public Uri? Url { get; set; }

    public string? BearerToken { get; set; }

    /// <summary>Read before each request, so that something else can renew the token.</summary>
    public string? BearerTokenFile { get; set; }
}
