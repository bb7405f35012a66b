using System.Security.Claims;
using DxDecision.Service.Access;
using DxDecision.Service.Configuration;
using Microsoft.AspNetCore.Http.Extensions;
using Microsoft.Extensions.Caching.Memory;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Protocols;
using Microsoft.IdentityModel.Protocols.OpenIdConnect;
using Microsoft.IdentityModel.Tokens;

namespace DxDecision.Service.Security;

/// <summary>
/// Checks the tokens of CDS Hooks clients. Their keys come from the configuration, never from a token's <c>jku</c>.
/// </summary>
internal sealed class CdsClients(Settings settings, IMemoryCache seen)
{
    private static readonly TimeSpan Skew = TimeSpan.FromMinutes(1);
    private static readonly JsonWebTokenHandler Tokens = new();
    private static readonly string[] Algorithms =
    [
        "ES256",
        "ES384",
        "ES512",
        "RS256",
        "RS384",
        "RS512",
        "PS256",
        "PS384",
        "PS512",
    ];

    private readonly List<(
        string Name,
        CdsClientSettings Client,
        ConfigurationManager<OpenIdConnectConfiguration> Keys
    )> clients = [.. settings.Security.CdsClients.Select(client => (client.Key, client.Value, KeysOf(client.Value)))];

    /// <summary>Null unless a known client made the token for this very URL, and it has not been used before.</summary>
    public async Task<ClaimsPrincipal?> CallerAsync(string token, HttpRequest request)
    {
        if (
            Read(token) is not { Id.Length: > 0 } claimed
            || clients.Find(known => known.Client.Issuer == claimed.Issuer) is not ({ } name, var client, var keys)
        )
        {
            return null;
        }

        await Oidc.ReachAsync(() => keys.GetConfigurationAsync(request.HttpContext.RequestAborted));
        var check = await Tokens.ValidateTokenAsync(
            claimed,
            new()
            {
                ConfigurationManager = keys,
                ValidIssuer = client.Issuer,
                ValidAudience = UriHelper.BuildAbsolute(request.Scheme, request.Host, request.PathBase, request.Path),
                IgnoreTrailingSlashWhenValidatingAudience = false,
                ValidAlgorithms = Algorithms,
                ClockSkew = Skew,
            }
        );
        return check.IsValid && IsFirstUse(claimed)
            ? Rights.Caller($"cds:{name}", client.Source, [Right.CdsHooks])
            : null;
    }

    private static JsonWebToken? Read(string token)
    {
        try
        {
            return Tokens.ReadJsonWebToken(token);
        }
        catch (ArgumentException)
        {
            return null;
        }
    }

    private static ConfigurationManager<OpenIdConnectConfiguration> KeysOf(CdsClientSettings client) =>
        client.JwksUrl is { } url
            ? new(
                url.AbsoluteUri,
                new KeySetReader(),
                new HttpDocumentRetriever { RequireHttps = url.Scheme == Uri.UriSchemeHttps }
            )
            : new(client.JwksFile, new KeySetReader(), new FileDocumentRetriever());

    private bool IsFirstUse(JsonWebToken token)
    {
        lock (clients)
        {
            var key = (token.Issuer, token.Id);
            return !seen.TryGetValue(key, out _)
                && seen.Set(
                    key,
                    true,
                    TimeSpan.FromTicks(
                        Math.Min((token.ValidTo - DateTime.UtcNow + (2 * Skew)).Ticks, TimeSpan.TicksPerDay)
                    )
                );
        }
    }

    private sealed class KeySetReader : IConfigurationRetriever<OpenIdConnectConfiguration>
    {
        public async Task<OpenIdConnectConfiguration> GetConfigurationAsync(
            string address,
            IDocumentRetriever retriever,
            CancellationToken cancel
        )
        {
            var configuration = new OpenIdConnectConfiguration();
            new JsonWebKeySet(await retriever.GetDocumentAsync(address, cancel))
                .GetSigningKeys()
                .ToList()
                .ForEach(configuration.SigningKeys.Add);
            return configuration;
        }
    }
}
