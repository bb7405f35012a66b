using System.Net;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Service.FhirServers;
using DxDecision.Service.Hosting;
using Microsoft.AspNetCore.Authentication.JwtBearer;
using Microsoft.AspNetCore.Authentication.OpenIdConnect;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using OpenTelemetry.Trace;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>No HTTP connection that the service opens can lose its TLS, or the check of the other side.</summary>
public sealed class OutgoingTlsTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly Authority authority = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("another CA")]
    [InlineData("the system's CAs")]
    [InlineData("another name")]
    [InlineData("expired")]
    public async Task A_fhir_server_that_fails_the_check_is_sent_no_request(string flaw)
    {
        var certificate = flaw switch
        {
            "another CA" => new Authority().Issue("127.0.0.1"),
            "another name" => authority.Issue("ehr.example"),
            "expired" => authority.Issue("127.0.0.1", daysLeft: -1),
            _ => authority.Issue("127.0.0.1"),
        };
        await using var server = await SearchableServer.StartAsync(certificate);
        using var http = new HttpClient(OutgoingHttp.Handler(flaw == "the system's CAs" ? new() : Trusting()));

        var failure = await Assert.ThrowsAsync<HttpRequestException>(() => http.GetAsync(server.Url));
        Assert.Equal(HttpRequestError.SecureConnectionError, failure.HttpRequestError);
        Assert.Empty(server.Requests);
    }

    [Fact]
    public async Task A_fhir_servers_links_and_redirects_lead_neither_to_http_nor_to_another_server()
    {
        await using var server = await SearchableServer.StartAsync(authority.Issue("127.0.0.1"));
        await using var other = await SearchableServer.StartAsync(authority.Issue("127.0.0.1"));
        using var client = new FhirServer(
            "ehr",
            new() { Url = new(server.Url), Tls = Trusting() },
            TimeProvider.System
        );
        string[] links =
        [
            $"http{server.Url["https".Length..]}/Patient",
            $"{other.Url}/Patient",
            $"{other.Url["https:".Length..]}/Patient",
            $"{server.Url}/%2e%2e/Patient",
        ];
        foreach (var link in links)
        {
            var refusal = await Assert.ThrowsAsync<ServerException>(() => client.GetAsync(link, default));
            Assert.Equal(FaultKind.LinkElsewhere, refusal.Fault.Kind);
        }

        server.Intercept = context =>
        {
            context.Response.Redirect($"{other.Url}/Patient/1");
            return Task.FromResult(true);
        };
        var failure = await Assert.ThrowsAsync<ServerException>(() => client.ReadAsync("Patient", "1", new(), default));
        Assert.Equal(FaultKind.Redirected, failure.Fault.Kind);
        Assert.Empty(other.Requests);
    }

    [Fact]
    public async Task No_connection_of_the_service_talks_to_a_server_that_it_cannot_trust()
    {
        await using var impostor = await SearchableServer.StartAsync(authority.Issue("127.0.0.1"));
        await using var provider = await IdentityProvider.StartAsync();
        await using var service = await TestService.StartAsync(
            more:
            [
                .. impostor.Settings(),
                $"Webhooks:ward:Url={impostor.Url}",
                $"Webhooks:ward:Secret=whsec_{Convert.ToBase64String(new byte[32])}",
                $"OtlpEndpoint={impostor.Url}",
                $"Security:Oidc:Authority={impostor.Url}",
                "Security:Oidc:Audience=dx",
                $"Security:CdsClients:ehr:Issuer={provider.Url}",
                $"Security:CdsClients:ehr:JwksUrl={impostor.Url}",
            ]
        );

        var hook = $"{service.Http.BaseAddress}cds-services/dxdecision-patient-view";
        var call = TestService.Body(CdsHooksTests.Call("patient-view", "p"), "application/json");
        var asEhr = await service.As(provider.Token(hook, [])).Http.PostAsync(hook, call);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, asEhr.StatusCode);

        var token = provider.Token("dx", new() { ["iss"] = impostor.Url });
        Assert.Equal(HttpStatusCode.ServiceUnavailable, await service.As(token).StatusAsync("intake"));

        await service.As(await service.KeyAsync("tests", "send,read-qa,admin")).SendAsync(Marker("o", "p", 900));
        var notified = await service.Http.PostAsync("/fhir", null);
        Assert.Contains("TLS handshake", await notified.Content.ReadAsStringAsync(), StringComparison.Ordinal);
        await Shell.UntilAsync(
            async () =>
                Text(await service.GetAsync("webhooks")).Contains("SecureConnectionError", StringComparison.Ordinal),
            "the webhook to fail"
        );

        service.Services.GetRequiredService<TracerProvider>().ForceFlush();
        Assert.Empty(impostor.Requests);
    }

    [Fact]
    public async Task An_identity_providers_endpoint_in_clear_is_refused_before_any_connection()
    {
        await using var provider = await IdentityProvider.StartAsync();
        await using var service = await TestService.StartAsync(
            more: [$"Security:Oidc:Authority={provider.Url}", "Security:Oidc:Audience=dx", "Security:Oidc:ClientId=c"]
        );
        T Options<T>(string scheme) => service.Services.GetRequiredService<IOptionsMonitor<T>>().Get(scheme);
        HttpMessageHandler[] handlers =
        [
            Options<OpenIdConnectOptions>(Security.Oidc.CodeFlow).BackchannelHttpHandler,
            Options<JwtBearerOptions>(JwtBearerDefaults.AuthenticationScheme).BackchannelHttpHandler,
        ];
        foreach (var handler in handlers)
        {
            // Should the guard fail, the request still goes nowhere.
            var sockets = (SocketsHttpHandler)Assert.IsAssignableFrom<DelegatingHandler>(handler).InnerHandler;
            sockets.ConnectCallback = (_, _) => throw new InvalidOperationException("It tried to connect.");

            using var http = new HttpClient(handler, disposeHandler: false);
            var refusal = await Assert.ThrowsAsync<HttpRequestException>(() =>
                http.PostAsync("http://login.example/token", null)
            );
            Assert.Contains("not https", refusal.Message, StringComparison.Ordinal);
        }
    }

    [Fact]
    public async Task Plain_http_to_loopback_does_not_go_through_a_proxy()
    {
        await using var proxy = await SearchableServer.StartAsync();
        await using var server = await SearchableServer.StartAsync();
        var handler = OutgoingHttp.Handler();
        Assert.IsType<OutgoingHttp.DirectToLoopback>(handler.Proxy);
        handler.Proxy = new OutgoingHttp.DirectToLoopback(new WebProxy(proxy.Url));
        using var http = new HttpClient(handler);
        await http.GetAsync($"{server.Url}/Patient?_count=1");

        Assert.Equal((1, 0), (server.Requests.Count, proxy.Requests.Count));
        Assert.False(handler.Proxy.IsBypassed(new("https://ehr.example")));
    }

    [Theory]
    [InlineData("db.example", "", 4)]
    [InlineData("db.example", "s", 0)]
    [InlineData("localhost", "", 0)]
    public void Each_connection_that_leaves_the_machine_unchecked_is_warned_of(string host, string secure, int warnings)
    {
        var settings = new Settings
        {
            Postgres = $"Host={host}:5432;Password=secret;SSL Mode={(secure.Length > 0 ? "VerifyFull" : "Require")}",
            RabbitMq = $"amqp{secure}://u:secret@{host}/",
            OtlpEndpoint = new($"http{secure}://{host}/v1/traces"),
            Sources = { ["ehr"] = new() { FhirServer = new() { Url = new($"http{secure}://{host}/fhir") } } },
        };

        Assert.Equal(warnings, ConnectionWarnings.Of(settings).Count());
        Assert.DoesNotContain("secret", string.Concat(ConnectionWarnings.Of(settings)), StringComparison.Ordinal);
    }

    private TlsSettings Trusting() => new() { CaFile = folder.Write("ca.pem", authority.Pem) };
}
