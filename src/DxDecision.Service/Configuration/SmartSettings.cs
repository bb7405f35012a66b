using DxDecision.Fhir.Resources;
using DxDecision.Service.Common;

namespace DxDecision.Service.Configuration;

/// <summary>This service's registration as a SMART Backend Services client.</summary>
internal sealed class SmartSettings
{
    public string? ClientId { get; set; }

    /// <summary>A PEM private key: RSA, or EC on P-384. It is read for each token, so it can be replaced.</summary>
    public string? KeyFile { get; set; }

    /// <summary>By default the key's thumbprint.</summary>
    public string? KeyId { get; set; }

    /// <summary>By default the one in the server's <c>.well-known/smart-configuration</c>.</summary>
    public Uri? TokenUrl { get; set; }

    public string Scope { get; set; } =
        string.Join(' ', FhirMessage.ResourceTypes.Select(type => $"system/{type}.read"));

    /// <summary>Null when the settings can be used.</summary>
    public string? Mistake(Uri server)
    {
        if (string.IsNullOrEmpty(ClientId) || string.IsNullOrEmpty(KeyFile) || string.IsNullOrWhiteSpace(Scope))
        {
            return "Smart needs a ClientId, a KeyFile and a Scope that is not blank.";
        }

        var isPrivate = Loopback.IsPrivate(server) && (TokenUrl is null || Loopback.IsPrivate(TokenUrl));
        return isPrivate ? null : "With Smart, Url and TokenUrl must be https; http is for loopback only.";
    }
}
