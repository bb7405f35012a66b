using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography;
using DxDecision.Core;
using DxDecision.Service.Configuration;
using DxDecision.Service.FhirServers;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Extensions;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;

namespace DxDecision.Service.Tests;

/// <summary>
/// SMART Backend Services over https. Assertions are checked by Microsoft's JWT library against the printed key.
/// </summary>
public sealed class SmartTests : IAsyncLifetime
{
    private readonly TempFolder folder = new();
    private readonly Authority authority = new();
    private readonly ShiftedClock clock = new();
    private readonly ConcurrentDictionary<string, bool> seenAssertions = [];
    private SearchableServer server;
    private JsonWebKeySet registered;
    private string announced;
    private string validToken;
    private int granted;
    private int outages;

    private string KeyFile => Path.Combine(folder.Path, "key.pem");

    private string CaFile => Path.Combine(folder.Path, "ca.pem");

    public async ValueTask InitializeAsync()
    {
        folder.Write("ca.pem", authority.Pem);
        server = await SearchableServer.StartAsync(authority.Issue("127.0.0.1"));
        server.Intercept = AuthorizeAsync;
        announced = $"{server.Url}/token";
        await RegisterAsync(ECDsa.Create(ECCurve.NamedCurves.nistP384).ExportECPrivateKeyPem());
    }

    public async ValueTask DisposeAsync()
    {
        await server.DisposeAsync();
        folder.Dispose();
    }

    [Theory]
    [InlineData("RS384")]
    [InlineData("ES384")]
    public async Task A_catch_up_is_read_with_one_token_from_the_discovered_endpoint(string algorithm)
    {
        using AsymmetricAlgorithm key =
            algorithm == "RS384" ? RSA.Create(2048) : ECDsa.Create(ECCurve.NamedCurves.nistP384);
        await RegisterAsync(key.ExportPkcs8PrivateKeyPem());
        server.PutResults(Enumerable.Range(0, 7));
        await using var service = await TestService.StartAsync(
            more: server.Settings("Smart:ClientId=dx", $"Smart:KeyFile={KeyFile}", $"Tls:CaFile={CaFile}")
        );
        await service.SendAsync("");

        Assert.Equal((7, 1), ((await service.CountsAsync()).Sum(), granted));
        var published = Assert.Single(registered.Keys);
        Assert.Equal((algorithm, false), (published.Alg, published.HasPrivateKey));
        Assert.Equal(Base64UrlEncoder.Encode(published.ComputeJwkThumbprint()), published.Kid);
    }

    [Fact]
    public async Task A_token_is_shared_and_is_renewed_before_it_expires_and_when_it_is_revoked()
    {
        using var client = Client();
        await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => ReadsAsync(client)));
        clock.Ahead = TimeSpan.FromMinutes(30);
        await ReadsAsync(client);
        Assert.Equal(1, granted);

        clock.Ahead = TimeSpan.FromMinutes(59.5);
        await ReadsAsync(client);
        Assert.Equal(2, granted);

        validToken = null;
        await ReadsAsync(client);
        Assert.Equal(3, granted);
    }

    [Fact]
    public async Task A_configured_endpoint_needs_no_discovery_and_each_attempt_has_a_new_assertion()
    {
        outages = 1;
        using var client = Client(tokenUrl: $"{server.Url}/token");
        await ReadsAsync(client);

        Assert.Equal(["/fhir/token", "/fhir/token", "/fhir/Patient?_count=1"], server.Requests);
        Assert.Equal(2, seenAssertions.Count);
    }

    [Fact]
    public async Task An_announced_endpoint_without_tls_is_sent_nothing()
    {
        await using var plain = await SearchableServer.StartAsync();
        announced = $"{plain.Url}/token";
        using var client = Client();

        var failure = await Assert.ThrowsAsync<ServerException>(() => ReadsAsync(client));
        Assert.Equal(FaultKind.NoTokenEndpoint, failure.Fault.Kind);
        Assert.Empty(plain.Requests);
    }

    [Fact]
    public async Task A_key_that_is_not_registered_is_an_outage_that_says_so()
    {
        folder.Write("key.pem", ECDsa.Create(ECCurve.NamedCurves.nistP384).ExportPkcs8PrivateKeyPem());
        using var client = Client();

        var failure = await Assert.ThrowsAsync<ServerException>(() => ReadsAsync(client));
        Assert.False(failure.Fault.IsRefusal);
        Assert.Matches("token endpoint answered with status 400.*invalid_client", failure.InFull);
    }

    [Fact]
    public void A_key_that_smart_does_not_allow_stops_the_start()
    {
        string[] unusable =
        [
            ECDsa.Create(ECCurve.NamedCurves.nistP256).ExportPkcs8PrivateKeyPem(),
            ECDsa.Create(ECCurve.NamedCurves.nistP384).ExportSubjectPublicKeyInfoPem(),
            "not a key",
        ];
        Assert.All(unusable, pem =>
        {
            folder.Write("key.pem", pem);
            Assert.Contains(
                "PEM private key",
                Assert.Throws<UsageException>(() => Client()).Message,
                StringComparison.Ordinal
            );
        });
    }

    [Theory]
    [InlineData("http://ehr.example/fhir", null, null)]
    [InlineData("https://ehr.example/fhir", "http://ehr.example/token", null)]
    [InlineData("https://ehr.example/fhir", null, "a bearer token too")]
    public void Smart_in_clear_or_beside_a_fixed_token_is_a_mistake(string url, string tokenUrl, string token)
    {
        var settings = Settings(tokenUrl);
        settings.Url = new(url);
        settings.BearerToken = token;
        settings.Tls = new();
        Assert.Contains("Smart", settings.Mistake(), StringComparison.Ordinal);
    }

    private static async Task ReadsAsync(FhirServer client) =>
        Assert.Equal(HttpStatusCode.OK, (await client.GetAsync("Patient?_count=1", CancellationToken.None)).Status);

    // Keycloak takes an assertion for a minute from its iat. A server may count SMART's five minutes from there.
    private static bool WasJustIssued(JsonWebToken assertion, DateTime now) =>
        assertion.IssuedAt <= now
        && assertion.IssuedAt >= now.AddMinutes(-1)
        && assertion.ValidTo <= assertion.IssuedAt.AddMinutes(5);

    private FhirServer Client(string tokenUrl = null) => new("ehr", Settings(tokenUrl), clock);

    private FhirServerSettings Settings(string tokenUrl) =>
        new()
        {
            Url = new(server.Url),
            Tls = new() { CaFile = CaFile },
            Smart = new()
            {
                ClientId = "dx",
                KeyFile = KeyFile,
                TokenUrl = tokenUrl is null ? null : new(tokenUrl),
            },
        };

    private async Task RegisterAsync(string privateKey)
    {
        folder.Write("key.pem", privateKey);
        var file = server.SettingsFile(folder, $"Smart:KeyFile={KeyFile}");
        registered = new((await TestService.CliAsync("smart-key", "--config", file)).Output);
    }

    private async Task<bool> AuthorizeAsync(HttpContext context)
    {
        switch (context.Request.Path.Value)
        {
            case "/fhir/.well-known/smart-configuration":
                await context.Response.WriteAsJsonAsync(new { token_endpoint = announced });
                return true;
            case "/fhir/token":
                await GrantAsync(context);
                return true;
            default:
                return context.Request.Headers.Authorization != $"Bearer {validToken}"
                    && await SearchableServer.RefuseAsync(context, 401);
        }
    }

    private async Task GrantAsync(HttpContext context)
    {
        if (!await IsProperRequestAsync(context.Request))
        {
            context.Response.StatusCode = 400;
            await context.Response.WriteAsJsonAsync(new { error = "invalid_client" });
        }
        else if (outages-- > 0)
        {
            context.Response.StatusCode = 503;
        }
        else
        {
            validToken = $"token-{++granted}";
            await context.Response.WriteAsJsonAsync(new { access_token = validToken, expires_in = 3600 });
        }
    }

    private async Task<bool> IsProperRequestAsync(HttpRequest request)
    {
        var form = await request.ReadFormAsync();
        var now = clock.GetUtcNow().UtcDateTime;
        var check = await new JsonWebTokenHandler().ValidateTokenAsync(
            form["client_assertion"],
            new()
            {
                IssuerSigningKeys = registered.GetSigningKeys(),
                TryAllIssuerSigningKeys = false,
                ValidAlgorithms = ["RS384", "ES384"],
                ValidTypes = ["JWT"],
                ValidIssuer = "dx",
                ValidAudience = request.GetEncodedUrl(),
                LifetimeValidator = (_, expires, _, _) => expires > now && expires <= now.AddMinutes(5),
            }
        );
        return check is { IsValid: true, SecurityToken: JsonWebToken { Subject: "dx" } assertion }
            && WasJustIssued(assertion, now)
            && seenAssertions.TryAdd(assertion.Id, true)
            && form["grant_type"] == "client_credentials"
            && form["client_assertion_type"] == "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"
            && $"{form["scope"]}".Split(' ').Contains("system/Observation.read");
    }
}
