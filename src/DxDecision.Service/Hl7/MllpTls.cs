using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using DxDecision.Service.Hosting;

namespace DxDecision.Service.Hl7;

/// <summary>Loads a listener's certificates.</summary>
internal static class MllpTls
{
    private const string ClientAuthentication = "1.3.6.1.5.5.7.3.2";

    /// <summary>Null for a listener without TLS.</summary>
    /// <param name="key">Where the listener's settings are, for an error to name.</param>
    public static SslServerAuthenticationOptions? OptionsOf(MllpSettings listener, string key)
    {
        if (listener.CertificateFile is not { Length: > 0 } certificateFile)
        {
            return string.IsNullOrEmpty(listener.ClientCaFile + listener.KeyFile)
                ? null
                : throw new UsageException($"{key} needs a CertificateFile of its own to use TLS.");
        }

        try
        {
            var keyFile = string.IsNullOrEmpty(listener.KeyFile) ? null : listener.KeyFile;
            var clients = listener.ClientCaFile is { Length: > 0 } caFile ? TrustOnly(caFile) : null;
            return new()
            {
                ServerCertificateContext = SslStreamCertificateContext.Create(
                    OwnCertificate(certificateFile, keyFile),
                    AllIn(certificateFile),
                    offline: true
                ),
                ClientCertificateRequired = clients is not null,
                CertificateChainPolicy = clients,

                // Left unset, Kestrel would offer HTTP.
                ApplicationProtocols = [],
            };
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new UsageException(
                $"The certificates of {key} cannot be read. They must be PEM files. {error.Message}"
            );
        }
    }

    // Windows cannot use a key for TLS that was loaded straight from PEM.
    private static X509Certificate2 OwnCertificate(string certificateFile, string? keyFile)
    {
        using var loaded = X509Certificate2.CreateFromPemFile(certificateFile, keyFile);
        return X509CertificateLoader.LoadPkcs12(loaded.Export(X509ContentType.Pkcs12), null);
    }

    // A sender's certificate names addresses for its issuer and for revocation. The service contacts none of them.
    private static X509ChainPolicy TrustOnly(string caFile)
    {
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
            ApplicationPolicy = { new Oid(ClientAuthentication) },
        };
        policy.CustomTrustStore.AddRange(AllIn(caFile));
        return policy;
    }

    private static X509Certificate2Collection AllIn(string file)
    {
        X509Certificate2Collection certificates = [];
        certificates.ImportFromPemFile(file);
        return certificates.Count > 0
            ? certificates
            : throw new CryptographicException($"{file} holds no certificate.");
    }
}
