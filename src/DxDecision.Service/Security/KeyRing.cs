using System.Buffers.Text;
using System.Diagnostics;
using System.Security.Claims;
using System.Security.Cryptography;
using System.Text;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Storage;
using DxDecision.Storage.Access;
using DxDecision.Storage.Model;

namespace DxDecision.Service.Security;

/// <summary>The API keys, read again every second. While the database is down, the last reading stands.</summary>
internal sealed class KeyRing(Database database, ApiKeys stored, Settings settings, ILogger<KeyRing> logger)
    : Worker(database, logger)
{
    public const string Prefix = "dxk_";
    private const string NamePrefix = "key:";

    private readonly SemaphoreSlim reading = new(1);
    private volatile IReadOnlyList<ApiKeyRow> keys = [];
    private long readAt;

    /// <summary>
    /// Whether every caller needs a credential. Revoking the last key does not open the service again.
    /// </summary>
    public bool IsClosed { get; private set; } = settings.Security.NamesCredentials;

    public static string NewKey() => Prefix + Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32));

    /// <summary>A key is 256 random bits, so a slow hash would add nothing.</summary>
    public static string Hash(string key) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(key)));

    /// <summary>
    /// Completes after a reading that began no earlier than this call. Callers who wait together share one.
    /// </summary>
    public async Task ReadAsync(CancellationToken cancel)
    {
        var asked = Stopwatch.GetTimestamp();
        await reading.WaitAsync(cancel);
        try
        {
            if (readAt < asked)
            {
                readAt = Stopwatch.GetTimestamp();
                keys = await stored.ListAsync(cancel);
                IsClosed |= keys.Count > 0;
            }
        }
        finally
        {
            reading.Release();
        }
    }

    /// <summary>Null for a key that is unknown, revoked or expired.</summary>
    public async Task<ClaimsPrincipal?> CallerAsync(string key, CancellationToken cancel)
    {
        var hash = Hash(key);
        if (!keys.Any(row => row.Hash == hash))
        {
            // It may have been made a moment ago.
            await ReadAsync(cancel);
        }

        return Caller(keys.FirstOrDefault(row => row.Hash == hash));
    }

    /// <summary>The name in the audit trail of a key that was ever made, even if it no longer holds.</summary>
    public string? NameOf(string key)
    {
        var hash = Hash(key);
        return keys.FirstOrDefault(row => row.Hash == hash) is { } known ? NamePrefix + known.Name : null;
    }

    /// <summary>A caller who signed in earlier; null if that was with a key that no longer holds.</summary>
    public ClaimsPrincipal? Renewed(ClaimsPrincipal signedIn) =>
        signedIn.Identity?.Name is { } name && name.StartsWith(NamePrefix, StringComparison.Ordinal)
            ? Caller(keys.FirstOrDefault(row => NamePrefix + row.Name == name))
            : signedIn;

    public override void Dispose()
    {
        reading.Dispose();
        base.Dispose();
    }

    protected override async Task<bool> StepAsync(CancellationToken cancel)
    {
        await ReadAsync(cancel);
        return false;
    }

    private ClaimsPrincipal? Caller(ApiKeyRow? key) =>
        key is { RevokedAt: null } && (key.ExpiresAt is null || key.ExpiresAt > Database.Now)
            ? Rights.Caller(NamePrefix + key.Name, key.Source, Rights.Parse(key.Rights.Split(' ')))
            : null;
}
