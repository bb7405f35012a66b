using DxDecision.Service.Common;

namespace DxDecision.Service.Configuration;

internal sealed class SecuritySettings
{
    /// <summary>
    /// Closes the service even before it has a key, so that it can start on a network and be given one later.
    /// </summary>
    public bool RequireCredentials { get; set; }

    public OidcSettings? Oidc { get; set; }

    public Dictionary<string, CdsClientSettings> CdsClients { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Web pages that may call the API from a browser.</summary>
    public List<string> AllowedOrigins { get; } = [];

    /// <summary>Networks whose <c>X-Forwarded-For</c> is believed.</summary>
    public List<string> TrustedProxies { get; } = [];

    public int RequestsPerSecond { get; set; } = 2_000;

    public int AnonymousRequestsPerSecond { get; set; } = 20;

    public int MaxStreams { get; set; } = 500;

    public bool NamesCredentials => RequireCredentials || Oidc is not null || CdsClients.Count > 0;

    /// <summary>Null when the settings can be used.</summary>
    public string? Mistake()
    {
        if (
            new[] { RequestsPerSecond, AnonymousRequestsPerSecond, MaxStreams }.Any(limit =>
                limit is < 1 or > 1_000_000
            )
        )
        {
            return "A rate limit must be 1 to 1,000,000.";
        }

        if (Oidc is not null && (!Loopback.IsPrivate(Oidc.Authority) || string.IsNullOrEmpty(Oidc.Audience)))
        {
            return "Security:Oidc needs an https Authority and an Audience.";
        }

        if (
            CdsClients.Values.Any(client =>
                string.IsNullOrEmpty(client.Issuer)
                || !(client.JwksUrl is null ? File.Exists(client.JwksFile) : Loopback.IsPrivate(client.JwksUrl))
            )
        )
        {
            return "Each of Security:CdsClients needs an Issuer, and an https JwksUrl or a JwksFile that exists.";
        }

        if (
            AllowedOrigins.Exists(origin =>
                !Uri.TryCreate(origin, UriKind.Absolute, out var url) || url.GetLeftPart(UriPartial.Authority) != origin
            )
        )
        {
            return "Each of Security:AllowedOrigins must read like https://ehr.example.org, with no path.";
        }

        if (TrustedProxies.Exists(network => !System.Net.IPNetwork.TryParse(network, out _)))
        {
            return "Each of Security:TrustedProxies must read like 10.0.0.0/8.";
        }

        return null;
    }
}

internal sealed class OidcSettings
{
    public Uri? Authority { get; set; }

    /// <summary>What a bearer token's <c>aud</c> must hold.</summary>
    public string? Audience { get; set; }

    /// <summary>For signing in to the console.</summary>
    public string? ClientId { get; set; }

    public string? ClientSecret { get; set; }

    /// <summary>
    /// What the console asks for besides <c>openid</c> and <c>profile</c>, with spaces between them. Some providers
    /// tell a person's roles only for a scope.
    /// </summary>
    public string? Scopes { get; set; }

    public string SourceClaim { get; set; } = "dxdecision_source";

    /// <summary>
    /// Whether a person gets rights from roles alone. Left out, that holds for each token that has a role claim.
    /// </summary>
    public bool? RequireRoles { get; set; }
}

/// <summary>An EHR that calls the CDS Hooks services with tokens that it signs itself.</summary>
internal sealed class CdsClientSettings
{
    public string? Issuer { get; set; }

    public Uri? JwksUrl { get; set; }

    public string? JwksFile { get; set; }

    /// <summary>The source whose patient ids it uses.</summary>
    public string? Source { get; set; }
}
