using System.Buffers.Text;
using System.IO.Compression;
using System.Security.Claims;
using System.Security.Cryptography;
using DxDecision.Core;
using Microsoft.AspNetCore.DataProtection;

namespace DxDecision.Service.Uploads;

/// <summary>
/// Encrypts a waiting upload, so that it can travel in its owner's form from step to step. The service keeps no copy,
/// and the keys are those of the sign-in cookie, so any replica can take the next step.
/// </summary>
internal sealed class UploadSeal(IDataProtectionProvider protection, TimeProvider clock)
{
    public const string Expired =
        "The upload has expired: it waits for an hour, and only for the person who chose it. Choose the file again.";

    private static readonly TimeSpan Lifetime = TimeSpan.FromHours(1);

    public string Seal(UploadedFile file, ClaimsPrincipal owner)
    {
        using var packed = new MemoryStream();
        using (var writer = new BinaryWriter(new DeflateStream(packed, CompressionLevel.Fastest)))
        {
            writer.Write((clock.GetUtcNow() + Lifetime).UtcTicks);
            writer.Write(file.Name);
            writer.Write(file.Content.Length);
            writer.Write(file.Content);
        }

        return Base64Url.EncodeToString(ProtectorOf(owner).Protect(packed.ToArray()));
    }

    /// <exception cref="UsageException">It is too old, another's, or not one of ours.</exception>
    public UploadedFile Open(string text, ClaimsPrincipal caller)
    {
        using var reader = new BinaryReader(
            new DeflateStream(new MemoryStream(Decrypt(text, caller)), CompressionMode.Decompress)
        );
        if (reader.ReadInt64() < clock.GetUtcNow().UtcTicks)
        {
            throw new UsageException(Expired);
        }

        var name = reader.ReadString();
        return new(name, reader.ReadBytes(reader.ReadInt32()));
    }

    private byte[] Decrypt(string text, ClaimsPrincipal caller)
    {
        try
        {
            return ProtectorOf(caller).Unprotect(Base64Url.DecodeFromChars(text));
        }
        catch (Exception error) when (error is CryptographicException or FormatException)
        {
            throw new UsageException(Expired);
        }
    }

    private IDataProtector ProtectorOf(ClaimsPrincipal owner) =>
        protection.CreateProtector("upload", $"of {owner.Identity?.Name}");
}
