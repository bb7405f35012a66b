using DxDecision.Service.Common;

namespace DxDecision.Service.Configuration;

/// <summary>The server to read from when a source's notifications lack their resources, and for backfill.</summary>
internal sealed class FhirServerSettings
{
    public Uri? Url { get; set; }

    public string? BearerToken { get; set; }

    /// <summary>Read before each request, so that something else can renew the token.</summary>
    public string? BearerTokenFile { get; set; }

    public SmartSettings? Smart { get; set; }

    public TlsSettings Tls { get; set; } = new();

    /// <summary>How long an empty notification waits for its catch-up before it is acknowledged anyway.</summary>
    public int WaitSeconds { get; set; } = 5;

    /// <summary>Null when the settings can be used.</summary>
    public string? Mistake()
    {
        if (Url is not { IsAbsoluteUri: true, Scheme: "http" or "https", Query: "", Fragment: "" })
        {
            return "Url must read like https://ehr.example/fhir.";
        }

        if (Url.Scheme == Uri.UriSchemeHttp && Tls.IsGiven)
        {
            return "Tls is set, but the Url is not https.";
        }

        if (WaitSeconds is < 0 or > 600)
        {
            return "WaitSeconds must be 0 to 600.";
        }

        if (Smart is not null && !string.IsNullOrEmpty(BearerToken + BearerTokenFile))
        {
            return "Set Smart or a bearer token, not both.";
        }

        return Smart?.Mistake(Url);
    }
}
