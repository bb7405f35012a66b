using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using DxDecision.Core;

namespace DxDecision.Service.Common;

/// <summary>
/// The PEM files of one end of a TLS connection. No setting turns the check of the chain or the name off.
/// </summary>
internal sealed class TlsSettings
{
    private const string ServerAuthentication = "1.3.6.1.5.5.7.3.1";

    /// <summary>The root certificates to trust, in place of the system's.</summary>
    public string? CaFile { get; set; }

    /// <summary>
    /// This end's own certificate, followed by any intermediates: a listener's, or a client's for a server that asks.
    /// </summary>
    public string? CertificateFile { get; set; }

    /// <summary>That certificate's private key, unless that is in the same file.</summary>
    public string? KeyFile { get; set; }

    public bool IsGiven => !string.IsNullOrEmpty(CaFile + CertificateFile + KeyFile);

    /// <summary>
    /// Accepts only a certificate that is for the host that was asked for, and that leads to a trusted root.
    /// </summary>
    /// <exception cref="UsageException">The CA file cannot be used.</exception>
    public RemoteCertificateValidationCallback ServerCheck()
    {
        var roots = Roots();

        // Answering false would leave the log without the reason.
        return (_, certificate, sent, errors) =>
            Objection(roots, certificate, sent, errors) is { } objection
                ? throw new AuthenticationException($"The server's certificate {objection}.")
                : true;
    }

    /// <summary>Null when the system's are trusted.</summary>
    /// <exception cref="UsageException">The CA file cannot be used.</exception>
    public X509Certificate2Collection? Roots() => string.IsNullOrEmpty(CaFile) ? null : Load(CaFile, ReadRoots);

    /// <summary>With the intermediates that are sent beside it. Null when none is configured.</summary>
    /// <exception cref="UsageException">The certificate or its key cannot be used.</exception>
    public SslStreamCertificateContext? OwnCertificate()
    {
        if (!string.IsNullOrEmpty(CertificateFile))
        {
            return Load(CertificateFile, ReadChain);
        }

        return string.IsNullOrEmpty(KeyFile)
            ? null
            : throw new UsageException($"The TLS key {KeyFile} needs a CertificateFile beside it.");
    }

    // Null when the certificate holds. With roots of our own, only the system's verdict on the chain is replaced.
    private static string? Objection(
        X509Certificate2Collection? roots,
        X509Certificate? certificate,
        X509Chain? sent,
        SslPolicyErrors errors
    )
    {
        var hasRightName = errors is SslPolicyErrors.None or SslPolicyErrors.RemoteCertificateChainErrors;
        if (!hasRightName || certificate is not X509Certificate2 leaf)
        {
            return "is not for the host that was asked for";
        }

        var isTrusted = roots is null ? errors == SslPolicyErrors.None : LeadsTo(roots, leaf, sent);
        return isTrusted ? null : "has expired, or is not from a trusted CA (a private one needs CaFile)";
    }

    private static bool LeadsTo(X509Certificate2Collection roots, X509Certificate2 leaf, X509Chain? sent)
    {
        using var chain = new X509Chain();
        var policy = chain.ChainPolicy;
        policy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        policy.CustomTrustStore.AddRange(roots);
        policy.ExtraStore.AddRange(sent?.ChainPolicy.ExtraStore ?? []);
        policy.ApplicationPolicy.Add(new Oid(ServerAuthentication));
        policy.RevocationMode = X509RevocationMode.NoCheck;
        return chain.Build(leaf);
    }

    private static X509Certificate2Collection ReadRoots(string file)
    {
        X509Certificate2Collection roots = [];
        roots.ImportFromPemFile(file);
        return roots.Count > 0 ? roots : throw new CryptographicException("It holds no PEM certificate.");
    }

    private static T Load<T>(string file, Func<string, T> read)
    {
        try
        {
            return read(file);
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new UsageException($"The TLS file {file} cannot be used: {error.Message}");
        }
    }

    private SslStreamCertificateContext ReadChain(string file)
    {
        X509Certificate2Collection chain = [];
        chain.ImportFromPemFile(file);
        return SslStreamCertificateContext.Create(ReadWithKey(file), chain, offline: true);
    }

    private X509Certificate2 ReadWithKey(string file)
    {
        using var pem = X509Certificate2.CreateFromPemFile(file, string.IsNullOrEmpty(KeyFile) ? null : KeyFile);

        // Windows cannot use a key for TLS that was read straight from PEM.
        return X509CertificateLoader.LoadPkcs12(pem.Export(X509ContentType.Pkcs12), password: null);
    }
}
