using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using DxDecision.Core;
using DxDecision.Service.Common;

namespace DxDecision.Service.Hl7;

/// <summary>Loads a listener's certificates.</summary>
internal static class MllpTls
{
    private const string ClientAuthentication = "1.3.6.1.5.5.7.3.2";

    /// <summary>Null for a listener without TLS.</summary>
    /// <param name="key">Where the listener's settings are, for an error to name.</param>
    public static SslServerAuthenticationOptions? OptionsOf(TlsSettings tls, string key)
    {
        if (!tls.IsGiven)
        {
            return null;
        }

        var own = tls.OwnCertificate()
            ?? throw new UsageException($"{key}:Tls needs a CertificateFile of the listener's own.");
        var senders = tls.Roots() is { } roots ? TrustOnly(roots) : null;
        return new()
        {
            ServerCertificateContext = own,
            ClientCertificateRequired = senders is not null,
            CertificateChainPolicy = senders,

            // Left unset, Kestrel would offer HTTP.
            ApplicationProtocols = [],
        };
    }

    // A sender's certificate names addresses for its issuer and for revocation. The service contacts none of them.
    private static X509ChainPolicy TrustOnly(X509Certificate2Collection roots)
    {
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
            ApplicationPolicy = { new Oid(ClientAuthentication) },
        };
        policy.CustomTrustStore.AddRange(roots);
        return policy;
    }
}
