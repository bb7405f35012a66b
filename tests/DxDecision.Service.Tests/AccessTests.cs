using System.Net;
using System.Text.RegularExpressions;
using DxDecision.Core;
using DxDecision.Service.Access;
using DxDecision.Service.Hosting;
using DxDecision.Service.Security;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

public partial class AccessTests
{
    private static async Task<HttpStatusCode> StatusAsync(
        TestService service,
        string method,
        string path,
        params string[] headers
    )
    {
        using var request = new HttpRequestMessage(new(method), path)
        {
            Content = method is "POST" or "PUT" ? TestService.Body("{}", "application/json") : null,
        };
        headers
            .Select(header => header.Split(": "))
            .ToList()
            .ForEach(header => request.Headers.Add(header[0], header[1]));
        using var answer = await service.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        return answer.StatusCode;
    }

    [GeneratedRegex("{[^}]*}")]
    private static partial Regex Parameter();

    [Fact]
    public async Task Every_route_is_on_the_open_list_or_refuses_all_but_its_own_rights()
    {
        await using var service = await TestService.StartAsync(more: "Security:AnonymousRequestsPerSecond=1000");
        Dictionary<Right, string> keys = [];
        foreach (var right in Enum.GetValues<Right>())
        {
            keys[right] = await service.KeyAsync(right.Name(), right.Name());
        }

        var routes = service
            .Services.GetRequiredService<EndpointDataSource>()
            .Endpoints.Cast<RouteEndpoint>()
            .ToLookup(route => route.Metadata.GetMetadata<IAllowAnonymous>() is not null);
        Assert.Equal(
            [
                "/api/v1/pathway.schema.json",
                "/assets",
                "/cds-services",
                "/docs",
                "/fhir/metadata",
                "/health/live",
                "/health/ready",
                "/openapi",
                "/sign-in",
                "/sign-out",
            ],
            routes[true]
                .Select(route => route.RoutePattern.RawText.Split('{')[0].TrimEnd('/'))
                .Select(path => path.StartsWith("/docs/", StringComparison.Ordinal) ? "/docs" : path)
                .Distinct()
                .Order(StringComparer.Ordinal)
        );

        Assert.True(routes[false].Count() > 60);
        foreach (var route in routes[false])
        {
            var (method, path) = (
                route.Metadata.GetMetadata<HttpMethodMetadata>()?.HttpMethods[0] ?? "GET",
                Parameter().Replace(route.RoutePattern.RawText, "x")
            );
            var needed = route.Metadata.GetMetadata<NeededRights>().AnyOf;
            var also = route.Metadata.GetMetadata<AlsoNeededRight>()?.Right;
            Assert.Equal(
                (method, path, HttpStatusCode.Unauthorized),
                (method, path, await StatusAsync(service.As(null), method, path))
            );
            Assert.Equal(
                (method, path, HttpStatusCode.Unauthorized),
                (method, path, await StatusAsync(service.As(KeyRing.NewKey()), method, path))
            );
            foreach (
                var (right, key) in keys.Where(key =>
                    !(key.Key == Right.ReadQa && path.Contains("/events", StringComparison.Ordinal))
                )
            )
            {
                var status = await StatusAsync(service.As(key), method, path);
                var isNeeded = needed.Contains(right) || (right == Right.Admin && needed.Contains(Right.HandleAlarms));
                var isAllowed = isNeeded && (also is null || also == right);
                Assert.True(
                    isAllowed ? (int)status is not (401 or 403 or >= 500) : status == HttpStatusCode.Forbidden,
                    $"{method} {path} gave {right} {status}."
                );
            }

            if (also is { } further)
            {
                var both = await service.KeyAsync($"both-{Guid.NewGuid():N}", $"{needed[0].Name()},{further.Name()}");
                var status = await StatusAsync(service.As(both), method, path);
                Assert.True((int)status is not (401 or 403 or >= 500), $"{method} {path} gave both rights {status}.");
            }
        }
    }

    [Fact]
    public async Task A_route_that_nobody_marked_is_closed_even_in_the_open_mode()
    {
        using var folder = new TempFolder();
        var settings = new Dictionary<string, string>
        {
            ["Urls"] = "http://127.0.0.1:0",
            ["DxDecision:Data"] = folder.Path,
            ["Logging:LogLevel:Default"] = "Error",
        };
        await using var app = await ServiceHost.BuildAsync(
            new ConfigurationBuilder().AddInMemoryCollection(settings).Build(),
            TimeProvider.System,
            CancellationToken.None
        );
        app.MapGet("/api/v1/forgotten", () => "secret");
        await app.StartAsync();
        using var http = new HttpClient();
        Assert.Equal(
            HttpStatusCode.Forbidden,
            (await http.GetAsync($"{app.Urls.First()}/api/v1/forgotten")).StatusCode
        );
        await app.StopAsync();
    }

    [Fact]
    public async Task No_route_shows_a_patient_to_a_reader_of_qa_figures_or_to_a_sender()
    {
        await using var service = await TestService.StartAsync(pathway: AlarmTests.Claiming);
        await service.SendAsync(
            Lines([
                .. AlarmTests.BadLot(prefix: "private-"),
                "{ \"resourceType\": \"Observation\", \"subject\": \"private-0",
            ])
        );
        var values = new Dictionary<string, string>
        {
            ["{pathway}"] = "example",
            ["{test}"] = "scan",
            ["{id}"] = (string)(await AlarmTests.SettledAsync(service))[0]["id"],
        };
        service.As(await service.KeyAsync("qa", "read-qa,send"));

        var paths = service
            .Services.GetRequiredService<EndpointDataSource>()
            .Endpoints.Cast<RouteEndpoint>()
            .Select(route =>
                Parameter().Replace(route.RoutePattern.RawText, name => values.GetValueOrDefault(name.Value, "x"))
            )
            .Where(path => path is not ("/live" or "/docs/scalar.js"));
        var shown = 0;
        foreach (
            var path in paths
                .Concat([
                    "/api/v1/events?type=alarm",
                    "/api/v1/patients/private-101/assessments",
                    "/patient?id=private-101",
                ])
                .Distinct()
        )
        {
            using var answer = await service.Http.GetAsync(path);
            shown += answer.IsSuccessStatusCode ? 1 : 0;
            Assert.False(
                (await answer.Content.ReadAsStringAsync()).Contains("private-", StringComparison.Ordinal),
                path
            );
        }

        Assert.True(shown > 25);
        Assert.Equal(
            HttpStatusCode.Forbidden,
            (
                await service.Http.PostAsync(
                    "/fhir?return=assessments",
                    TestService.Body(Scan("x", "private-1", "positive"))
                )
            ).StatusCode
        );
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task A_key_names_its_source_is_stored_as_a_hash_and_ends_when_it_expires_or_is_revoked(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        var (lis, reader) = (
            await service.KeyAsync("lis", "send", "--source", "lab", "--days", "30"),
            await service.KeyAsync("reader", "read-qa,read-patients")
        );
        service.Http.DefaultRequestHeaders.Add("X-Source", "someone-else");
        await service.As(lis).SendAsync(Marker("o", "p", 900));
        Assert.Equal(["lab"], (await service.As(reader).GetAsync("intake"))["sources"].Each("source"));
        Assert.Equal(HttpStatusCode.OK, await StatusAsync(service.As(null), "GET", "/metrics", $"X-Api-Key: {reader}"));
        var stored = await service
            .Services.GetRequiredService<Storage.Access.ApiKeys>()
            .ListAsync(CancellationToken.None);
        Assert.DoesNotContain(lis[KeyRing.Prefix.Length..], string.Join(' ', stored), StringComparison.Ordinal);

        using var stream = await StreamTests.OpenAsync(service.As(reader));
        Assert.Equal(0, (await TestService.CliAsync(["keys", "revoke", "reader", .. service.StoreOptions])).Code);
        await stream.ReadToEndAsync().WaitAsync(TimeSpan.FromSeconds(60));
        Assert.Equal(HttpStatusCode.Unauthorized, await service.StatusAsync("intake"));

        service.Clock.Ahead = TimeSpan.FromDays(31);
        await service.RestartAsync();
        Assert.Equal(HttpStatusCode.Unauthorized, await StatusAsync(service.As(lis), "POST", "/fhir"));
        Assert.Equal(HttpStatusCode.Unauthorized, await service.As(null).StatusAsync("intake"));
    }

    [Fact]
    public async Task The_open_mode_turns_other_web_pages_away()
    {
        await using var service = await TestService.StartAsync(more: "Security:AllowedOrigins:0=https://ward.example");
        Assert.Equal(
            HttpStatusCode.Forbidden,
            await StatusAsync(service, "GET", "/api/v1/events", "Host: rebound.example")
        );
        Assert.Equal(
            HttpStatusCode.Forbidden,
            await StatusAsync(service, "POST", "/fhir", "Origin: https://other.example")
        );
        Assert.Equal(
            HttpStatusCode.Forbidden,
            await StatusAsync(service, "POST", "/fhir", "Sec-Fetch-Site: same-site", "Sec-Fetch-Dest: document")
        );
        Assert.Equal(
            HttpStatusCode.Forbidden,
            await StatusAsync(service, "GET", "/api/v1/events", "Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: script")
        );
        Assert.Equal(
            HttpStatusCode.OK,
            await StatusAsync(service, "GET", "/", "Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: document")
        );
        Assert.Equal(
            HttpStatusCode.OK,
            await StatusAsync(
                service,
                "GET",
                "/api/v1/events",
                "Sec-Fetch-Site: cross-site",
                "Origin: https://ward.example"
            )
        );
    }

    [Fact]
    public async Task A_caller_over_its_rate_gets_429_and_others_do_not()
    {
        await using var service = await TestService.StartAsync(more: "Security:RequestsPerSecond=1");
        var (busy, other) = (await service.KeyAsync("busy", "read-qa"), await service.KeyAsync("other", "read-qa"));
        var answers = await Task.WhenAll(
            Enumerable.Range(0, 100).Select(_ => service.As(busy).Http.GetAsync("/api/v1/alarms")).ToList()
        );

        Assert.InRange(answers.Count(answer => answer.IsSuccessStatusCode), 10, 99);
        Assert.All(answers.Where(answer => !answer.IsSuccessStatusCode), answer =>
            Assert.Equal(
                (HttpStatusCode.TooManyRequests, TimeSpan.FromSeconds(1)),
                (answer.StatusCode, answer.Headers.RetryAfter.Delta)
            )
        );
        Assert.Equal(HttpStatusCode.OK, await service.As(other).StatusAsync("alarms"));
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task Reads_of_patients_acts_and_refusals_are_in_the_audit_trail(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        await service.SendAsync(Marker("o", "p", 900), Marker("n", "q", 900));
        var (nurse, admin) = (
            await service.KeyAsync("nurse", "read-patients,read-qa"),
            await service.KeyAsync("admin", "admin")
        );
        await service.As(nurse).AssessmentsAsync("p");
        await service.Http.GetStringAsync("/patient?id=p");
        await service.GetAsync("/fhir/RiskAssessment?patient=q");
        await service.CountsAsync();
        await service.Http.DeleteAsync("/api/v1/pathways/example");
        await service.As(admin).Http.DeleteAsync("/api/v1/pathways/example");

        Assert.Equal(
            ["GET /patient", "GET /api/v1/patients/{id}/assessments"],
            (await service.GetAsync("audit?patient=p")).Each("action")
        );
        Assert.Equal(["403", "200", "200", "200"], (await service.GetAsync("audit?who=key:nurse")).Each("status"));
        var all = (await service.GetAsync("audit")).AsArray();
        Assert.Equal(
            ("DELETE /api/v1/pathways/{pathway}", "pathway=example"),
            all.Where(entry => (int?)entry["status"] == 204)
                .Select(entry => ((string)entry["action"], (string)entry["target"]))
                .Single()
        );
        Assert.Equal(2, all.Each("action").Count(action => action == "keys create"));
    }
}
