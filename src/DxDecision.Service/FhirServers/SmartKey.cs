using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using DxDecision.Core;
using DxDecision.Service.Configuration;

namespace DxDecision.Service.FhirServers;

/// <summary>The private key that signs client assertions: RS384 with an RSA key, ES384 with one on P-384.</summary>
internal sealed class SmartKey : IDisposable
{
    // SMART allows five minutes. The rest is for a clock that runs ahead of the server's.
    private static readonly TimeSpan AssertionLife = TimeSpan.FromMinutes(4);

    // SMART does not ask for an iat. Keycloak does, from the last minute, and a strict server takes none in its future.
    private static readonly TimeSpan Backdating = TimeSpan.FromSeconds(10);

    private readonly AsymmetricAlgorithm key;
    private readonly SmartSettings client;

    private SmartKey(AsymmetricAlgorithm key, SmartSettings client)
    {
        this.key = key;
        this.client = client;
    }

    private string Algorithm => key is RSA ? "RS384" : "ES384";

    // The thumbprint of RFC 7638, unless the operator chose a name.
    private string Id =>
        string.IsNullOrEmpty(client.KeyId) ? Encode(SHA256.HashData(Utf8(PublicPart()))) : client.KeyId;

    /// <exception cref="UsageException">The file does not hold a private key that SMART allows.</exception>
    public static SmartKey Load(SmartSettings client)
    {
        try
        {
            var pem = File.ReadAllText(client.KeyFile!);
            var key = Import(RSA.Create(), pem) ?? Import(ECDsa.Create(), pem);
            if (key is RSA { KeySize: >= 2048 } or ECDsa { KeySize: 384 })
            {
                return new(key, client);
            }

            key?.Dispose();
            throw new UsageException(
                $"{client.KeyFile} must hold one unencrypted PEM private key: RSA of 2048 bits or more, or EC on P-384."
            );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new UsageException($"The SMART key cannot be read: {error.Message}");
        }
    }

    /// <summary>A JWT that proves to one token endpoint, once, who the client is.</summary>
    public string Assertion(Uri tokenUrl, DateTimeOffset now)
    {
        var header = new JsonObject
        {
            ["alg"] = Algorithm,
            ["kid"] = Id,
            ["typ"] = "JWT",
        };
        var claims = new JsonObject
        {
            ["iss"] = client.ClientId,
            ["sub"] = client.ClientId,
            ["aud"] = tokenUrl.OriginalString,
            ["iat"] = (now - Backdating).ToUnixTimeSeconds(),
            ["exp"] = (now + AssertionLife).ToUnixTimeSeconds(),
            ["jti"] = Guid.NewGuid().ToString("N"),
        };
        var signed = $"{Encode(Utf8(header))}.{Encode(Utf8(claims))}";
        return $"{signed}.{Encode(Sign(key, Encoding.ASCII.GetBytes(signed)))}";
    }

    /// <summary>The JWK Set to register with the server. It holds nothing secret.</summary>
    public JsonObject PublicKeySet()
    {
        var published = PublicPart();
        published["kid"] = Id;
        published["alg"] = Algorithm;
        published["use"] = "sig";
        return new() { ["keys"] = new JsonArray(published) };
    }

    public void Dispose() => key.Dispose();

    // Null when the text is not a private key of this kind.
    private static AsymmetricAlgorithm? Import(AsymmetricAlgorithm key, string pem)
    {
        try
        {
            key.ImportFromPem(pem);

            // A public key is imported just as well, and fails only here.
            Sign(key, []);
            return key;
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            key.Dispose();
            return null;
        }
    }

    private static byte[] Sign(AsymmetricAlgorithm key, byte[] data) =>
        key is RSA rsa
            ? rsa.SignData(data, HashAlgorithmName.SHA384, RSASignaturePadding.Pkcs1)
            : ((ECDsa)key).SignData(data, HashAlgorithmName.SHA384);

    private static byte[] Utf8(JsonObject json) => JsonSerializer.SerializeToUtf8Bytes(json);

    private static string Encode(byte[]? bytes) => Base64Url.EncodeToString(bytes);

    // The members are in alphabetical order, as a thumbprint needs.
    private JsonObject PublicPart()
    {
        if (key is RSA rsa)
        {
            var numbers = rsa.ExportParameters(includePrivateParameters: false);
            return new()
            {
                ["e"] = Encode(numbers.Exponent),
                ["kty"] = "RSA",
                ["n"] = Encode(numbers.Modulus),
            };
        }

        var point = ((ECDsa)key).ExportParameters(includePrivateParameters: false).Q;
        return new()
        {
            ["crv"] = "P-384",
            ["kty"] = "EC",
            ["x"] = Encode(point.X),
            ["y"] = Encode(point.Y),
        };
    }
}
