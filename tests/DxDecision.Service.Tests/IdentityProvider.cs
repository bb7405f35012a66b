using System.Security.Cryptography;
using Microsoft.AspNetCore.Http;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;

namespace DxDecision.Service.Tests;

/// <summary>
/// Just enough of an OpenID provider: discovery, keys, and a code flow that signs one person in without asking.
/// </summary>
public sealed class IdentityProvider : IAsyncDisposable
{
    private readonly RsaSecurityKey key = new(RSA.Create(2048)) { KeyId = "one" };
    private LoopbackServer server;

    public string Url => server.Url;

    public static async Task<IdentityProvider> StartAsync()
    {
        var provider = new IdentityProvider();
        provider.server = await LoopbackServer.StartAsync(provider.AnswerAsync);
        return provider;
    }

    /// <param name="claims">Laid over the usual ones.</param>
    public string Token(
        string audience,
        Dictionary<string, object> claims,
        int minutes = 5,
        SecurityKey signer = null
    ) =>
        new JsonWebTokenHandler().CreateToken(
            new SecurityTokenDescriptor
            {
                Claims = claims
                    .Concat(
                        new Dictionary<string, object>
                        {
                            ["iss"] = Url,
                            ["sub"] = "42",
                            ["jti"] = $"{Guid.NewGuid()}",
                        }
                    )
                    .DistinctBy(claim => claim.Key)
                    .ToDictionary(),
                Audience = audience,
                NotBefore = DateTime.UtcNow.AddHours(-1),
                Expires = DateTime.UtcNow.AddMinutes(minutes),
                SigningCredentials = new(signer ?? key, signer is SymmetricSecurityKey ? "HS256" : "RS384"),
            }
        );

    public ValueTask DisposeAsync() => server.DisposeAsync();

    private async Task AnswerAsync(HttpContext context)
    {
        var (query, open) = (context.Request.Query, key.Rsa.ExportParameters(includePrivateParameters: false));
        if (context.Request.Path == "/authorize")
        {
            context.Response.Redirect($"{query["redirect_uri"]}?code={query["nonce"]}&state={query["state"]}");
            return;
        }

        await context.Response.WriteAsJsonAsync<object>(
            context.Request.Path.Value switch
            {
                "/keys" => new
                {
                    keys = new[]
                    {
                        new
                        {
                            kty = "RSA",
                            kid = key.KeyId,
                            n = Base64UrlEncoder.Encode(open.Modulus),
                            e = Base64UrlEncoder.Encode(open.Exponent),
                        },
                    },
                },
                "/token" => new
                {
                    access_token = "unused",
                    token_type = "Bearer",
                    id_token = Token(
                        "console",
                        new()
                        {
                            ["nonce"] = $"{(await context.Request.ReadFormAsync())["code"]}",
                            ["preferred_username"] = "qa-lead",
                            ["roles"] = new[] { "dxdecision.read-qa" },
                        }
                    ),
                },
                _ => new
                {
                    issuer = Url,
                    jwks_uri = $"{Url}/keys",
                    authorization_endpoint = $"{Url}/authorize",
                    token_endpoint = $"{Url}/token",
                },
            }
        );
    }
}
