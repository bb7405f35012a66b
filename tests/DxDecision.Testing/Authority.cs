using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace DxDecision.Testing;

/// <summary>A private certificate authority that nothing trusts unless it is told to.</summary>
public sealed class Authority
{
    private readonly X509Certificate2 own;

    // What a certificate's file holds after the certificate itself.
    private readonly string intermediates = "";

    public Authority() =>
        own = AuthorityRequest(ECDsa.Create(ECCurve.NamedCurves.nistP256))
            .CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-10), DateTimeOffset.UtcNow.AddDays(10));

    private Authority(Authority issuer)
    {
        var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        own = AuthorityRequest(key)
            .Create(issuer.own, issuer.own.NotBefore, issuer.own.NotAfter, RandomNumberGenerator.GetBytes(8))
            .CopyWithPrivateKey(key);
        intermediates = $"\n{Pem}{issuer.intermediates}";
    }

    public string Pem => own.ExportCertificatePem();

    /// <summary>Trusts this root, and knows no other certificate.</summary>
    public X509ChainPolicy Trust =>
        new()
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            CustomTrustStore = { X509Certificate2.CreateFromPem(Pem) },
        };

    /// <summary>An authority below this one.</summary>
    public Authority Intermediate() => new(this);

    /// <summary>A certificate with its key, for a server or a client.</summary>
    /// <param name="name">A host name or an IP address.</param>
    /// <param name="daysLeft">Negative for one that has expired.</param>
    public X509Certificate2 Issue(string name, int daysLeft = 5)
    {
        var names = new SubjectAlternativeNameBuilder();
        if (IPAddress.TryParse(name, out var address))
        {
            names.AddIpAddress(address);
        }
        else
        {
            names.AddDnsName(name);
        }

        var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = Request(name, key);
        request.CertificateExtensions.Add(names.Build());
        var now = DateTimeOffset.UtcNow;
        return request
            .Create(own, now.AddDays(-5), now.AddDays(daysLeft), RandomNumberGenerator.GetBytes(8))
            .CopyWithPrivateKey(key);
    }

    /// <summary>The certificate is followed by the intermediates that lead to the root.</summary>
    public (string Certificate, string Key) IssuePem(string name)
    {
        using var issued = Issue(name);
        return (issued.ExportCertificatePem() + intermediates, issued.GetECDsaPrivateKey().ExportPkcs8PrivateKeyPem());
    }

    private static CertificateRequest AuthorityRequest(ECDsa key)
    {
        var request = Request($"Test authority {Guid.NewGuid():N}", key);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign, critical: true));
        return request;
    }

    private static CertificateRequest Request(string name, ECDsa key) =>
        new($"CN={name}", key, HashAlgorithmName.SHA256);
}
