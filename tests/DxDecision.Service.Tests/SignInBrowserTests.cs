using System.Net;
using System.Text.Json.Nodes;
using Microsoft.Playwright;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>Sign-in and tokens, against a real identity provider.</summary>
public sealed class SignInBrowserTests : IDisposable
{
    private readonly RealProvider provider = new();

    public void Dispose() => provider.Dispose();

    [Fact]
    public async Task A_person_signs_in_has_the_rights_of_their_roles_and_signs_out()
    {
        await using var service = await StartAsync();
        await using var browser = await Browser.OpenAsync(service.Http.BaseAddress);
        var page = browser.Page;
        async Task AskProviderAsync(string user, string button)
        {
            await page.GotoAsync("/alarms");
            await browser.ClickAsync(AriaRole.Link, "Sign in with your organisation");
            Assert.StartsWith(provider.Url, page.Url, StringComparison.Ordinal);
            await page.GetByLabel("User").FillAsync(user);
            await browser.ClickAsync(AriaRole.Button, button);
        }

        await AskProviderAsync("qa-lead", "Cancel");
        await browser.ShowsAsync("The identity provider did not sign you in");

        // This provider's ID token has neither the name nor the roles.
        await AskProviderAsync("qa-lead", "Continue");
        Assert.Equal($"{service.Http.BaseAddress}alarms", page.Url);
        await browser.ShowsAsync("oidc:qa-lead");
        Assert.Equal(200, (await page.ReloadAsync()).Status);
        Assert.Equal(403, (await page.GotoAsync("/patients")).Status);

        await page.GotoAsync("/alarms");
        await browser.ClickAsync(AriaRole.Button, "Sign out");
        await page.Context.ClearCookiesAsync(new() { Domain = "localhost" });
        await AskProviderAsync("porter", "Continue");
        await browser.ShowsAsync("oidc:porter");
        Assert.Equal(403, (await page.ReloadAsync()).Status);
    }

    [Fact]
    public async Task A_programs_token_gives_its_scope_and_no_more()
    {
        await using var service = await StartAsync();
        using var http = new HttpClient();
        using var request = new FormUrlEncodedContent([
            new("grant_type", "client_credentials"),
            new("client_id", "lis"),
            new("client_secret", RealProvider.Secret),
            new("scope", "dxdecision.send"),
            new("resource", "urn:dx"),
        ]);
        var answer = await http.PostAsync($"{provider.Url}/token", request);
        service.As((string)JsonNode.Parse(await answer.Content.ReadAsStringAsync())["access_token"]);

        await service.SendAsync(Marker("o", "p", 900));
        Assert.Equal(HttpStatusCode.Forbidden, await service.StatusAsync("intake"));
    }

    [Fact]
    public async Task A_provider_that_refuses_the_client_or_is_down_is_named_as_the_cause()
    {
        await using var service = await StartAsync("Security:Oidc:ClientSecret=mistyped");
        async Task AssertSaysAsync(string cause)
        {
            var answer = await service.Http.GetAsync("/sign-in/oidc");
            Assert.Contains(cause, await answer.Content.ReadAsStringAsync(), StringComparison.Ordinal);
            Assert.Equal(HttpStatusCode.ServiceUnavailable, answer.StatusCode);
        }

        await AssertSaysAsync("invalid_client");

        provider.Dispose();
        await AssertSaysAsync("The identity provider cannot be reached");
    }

    private async Task<TestService> StartAsync(params string[] more)
    {
        var service = await TestService.StartAsync(
            more:
            [
                $"Security:Oidc:Authority={provider.Url}",
                "Security:Oidc:Audience=dx",
                "Security:Oidc:ClientId=console",
                $"Security:Oidc:ClientSecret={RealProvider.Secret}",
                "Security:Oidc:Scopes=roles",
                .. more,
            ]
        );
        await provider.StartAsync(service.Http.BaseAddress);
        return service;
    }
}
