using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace DxDecision.Testing;

/// <summary>A private certificate authority that nothing trusts unless it is told to.</summary>
public sealed class Authority
{
    private readonly X509Certificate2 root;

    public Authority()
    {
        var request = Request($"Test authority {Guid.NewGuid():N}", ECDsa.Create(ECCurve.NamedCurves.nistP256));
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign, critical: true));
        root = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-10), DateTimeOffset.UtcNow.AddDays(10));
    }

    public string Pem => root.ExportCertificatePem();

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
            .Create(root, now.AddDays(-5), now.AddDays(daysLeft), RandomNumberGenerator.GetBytes(8))
            .CopyWithPrivateKey(key);
    }

    public (string Certificate, string Key) IssuePem(string name)
    {
        using var issued = Issue(name);
        return (issued.ExportCertificatePem(), issued.GetECDsaPrivateKey().ExportPkcs8PrivateKeyPem());
    }

    private static CertificateRequest Request(string name, ECDsa key) =>
        new($"CN={name}", key, HashAlgorithmName.SHA256);
}
