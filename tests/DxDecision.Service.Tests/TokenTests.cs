using System.Net;
using System.Security.Cryptography;
using System.Text.Json;
using Microsoft.IdentityModel.Tokens;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

public class TokenTests
{
    private static Task<TestService> StartAsync(string authority, Store store = Store.Sqlite, params string[] more) =>
        TestService.StartAsync(
            store,
            more:
            [
                $"Security:Oidc:Authority={authority}",
                "Security:Oidc:Audience=dx",
                "Security:Oidc:ClientId=console",
                "Security:Oidc:ClientSecret=for-tests-only",
                .. more,
            ]
        );

    [Fact]
    public async Task A_bearer_token_gives_its_rights_and_its_source_only_while_all_of_it_holds()
    {
        await using var provider = await IdentityProvider.StartAsync();
        await using var service = await StartAsync(provider.Url);
        Dictionary<string, object> claims = new()
        {
            ["scope"] = "openid admin dxdecision.send dxdecision.read-qa",
            ["dxdecision_source"] = "lis",
        };
        await service.As(provider.Token("dx", claims)).SendAsync(Marker("o", "p", 900));
        Assert.Equal(["lis"], (await service.GetAsync("intake"))["sources"].Each("source"));
        Assert.Equal(
            (HttpStatusCode.Forbidden, HttpStatusCode.Forbidden),
            (await service.StatusAsync("audit"), await service.StatusAsync("patients/p/assessments"))
        );

        string[] bad =
        [
            provider.Token("other", claims),
            provider.Token("dx", claims, minutes: -3),
            provider.Token("dx", new(claims) { ["iss"] = "https://other.example" }),
            provider.Token("dx", claims, signer: new RsaSecurityKey(RSA.Create(2048)) { KeyId = "one" }),
            provider.Token("dx", claims, signer: new SymmetricSecurityKey(new byte[32])),
            $"{Base64UrlEncoder.Encode("{\"alg\":\"none\"}")}.{provider.Token("dx", claims).Split('.')[1]}.",
            "not.a.token",
            "x",
        ];
        foreach (var token in bad)
        {
            Assert.Equal(HttpStatusCode.Unauthorized, await service.As(token).StatusAsync("intake"));
        }
    }

    [Theory]
    [InlineData("'realm_access': { 'roles': ['dxdecision.admin'] }", "")]
    [InlineData("'resource_access': { 'dx': { 'roles': ['dxdecision.admin'] } }", "true")]
    public async Task Keycloaks_roles_give_rights_and_a_persons_scope_then_gives_none(string role, string requireRoles)
    {
        await using var provider = await IdentityProvider.StartAsync();
        await using var service = await StartAsync(provider.Url, more: $"Security:Oidc:RequireRoles={requireRoles}");
        const string Scope = "'scope': 'openid dxdecision.admin'";
        const string UsualRoles = "'realm_access': { 'roles': ['offline_access', 'admin'] }";
        (string Claims, bool IsAdmin)[] tokens =
        [
            (role, true),
            ("'resource_access': { 'console': { 'roles': ['dxdecision.admin'] } }", true),
            ("'resource_access': { 'other': { 'roles': ['dxdecision.admin'] }, 'dx': [1] }", false),
            ("'realm_access': 'dxdecision.admin'", false),
            (Scope, requireRoles.Length == 0),
            ($"{Scope}, {UsualRoles}", false),
            ($"{Scope}, 'roles': ['dxdecision.read-qa']", false),
            ($"{Scope}, {UsualRoles}, 'client_id': 'lis', 'preferred_username': 'nurse'", false),
            ($"{Scope}, {UsualRoles}, 'azp': 'lis', 'preferred_username': 'service-account-lis'", false),
            ($"{Scope}, {UsualRoles}, 'client_id': 'lis', 'preferred_username': 'service-account-lis'", true),
            ($"{Scope}, {UsualRoles}, 'client_id': 'lis', 'sub': 'lis'", true),
        ];
        foreach (var (claims, isAdmin) in tokens)
        {
            var token = provider.Token("dx", Json($"{{ {claims} }}").Deserialize<Dictionary<string, object>>());
            var expected = isAdmin ? HttpStatusCode.OK : HttpStatusCode.Forbidden;
            Assert.Equal((claims, expected), (claims, await service.As(token).StatusAsync("audit")));
        }
    }

    [Fact]
    public async Task An_issuer_that_is_down_is_an_outage_and_not_a_refusal()
    {
        var provider = await IdentityProvider.StartAsync();
        var (url, token) = (provider.Url, provider.Token("dx", []));
        await provider.DisposeAsync();
        await using var service = await StartAsync(url);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, await service.As(token).StatusAsync("intake"));
    }

    [Fact]
    public async Task A_person_signs_in_through_the_provider_and_every_replica_knows_them()
    {
        await using var provider = await IdentityProvider.StartAsync();
        await using var service = await StartAsync(provider.Url, Store.Postgres);
        using var browser = new HttpClient();
        var landed = await browser.GetAsync($"{service.Http.BaseAddress}sign-in/oidc?next=/alarms");
        Assert.Equal("/alarms", landed.RequestMessage.RequestUri.AbsolutePath);
        Assert.Contains("oidc:qa-lead", await landed.Content.ReadAsStringAsync(), StringComparison.Ordinal);

        await using var replica = await service.ReplicaAsync();
        Assert.Equal(HttpStatusCode.OK, (await browser.GetAsync($"{replica.Http.BaseAddress}intake")).StatusCode);
        Assert.Equal(
            HttpStatusCode.Forbidden,
            (await browser.GetAsync($"{replica.Http.BaseAddress}patients")).StatusCode
        );
        Assert.Equal(
            service.Http.BaseAddress,
            (await browser.GetAsync($"{service.Http.BaseAddress}sign-in/oidc?next=//127.0.0.1:1/"))
                .RequestMessage
                .RequestUri
        );
    }

    [Fact]
    public async Task A_cds_clients_token_opens_one_call_to_one_url()
    {
        await using var ehr = await IdentityProvider.StartAsync();
        await using var service = await TestService.StartAsync(
            more: [$"Security:CdsClients:ehr:Issuer={ehr.Url}", $"Security:CdsClients:ehr:JwksUrl={ehr.Url}/keys"]
        );
        var url = $"{service.Http.BaseAddress}cds-services/dxdecision-patient-view";
        async Task<int> CallAsync(string token) =>
            (int)
                (
                    await service
                        .As(token)
                        .Http.PostAsync(
                            url,
                            TestService.Body(CdsHooksTests.Call("patient-view", "p"), "application/json")
                        )
                ).StatusCode;

        var once = ehr.Token(url, []);
        Assert.Equal((200, 401), (await CallAsync(once), await CallAsync(once)));
        Assert.Equal(
            (401, 401),
            (await CallAsync(ehr.Token($"{url}/feedback", [])), await CallAsync(ehr.Token(url, [], minutes: -3)))
        );
        Assert.Equal(
            401,
            await CallAsync(ehr.Token(url, [], signer: new RsaSecurityKey(RSA.Create(2048)) { KeyId = "one" }))
        );
        Assert.Equal(
            HttpStatusCode.Forbidden,
            await service.As(ehr.Token($"{service.Http.BaseAddress}api/v1/assessments", [])).StatusAsync("assessments")
        );
    }
}
