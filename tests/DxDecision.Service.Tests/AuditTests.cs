using System.Net;
using System.Text.Json.Nodes;
using DxDecision.Service.Security;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

public class AuditTests
{
    public static TheoryData<Store> Stores => [Store.Sqlite, Store.Postgres];

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task Entries_are_found_by_any_number_of_the_patient_and_by_a_plain_name(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        await ErasureTests.SendHl7Async(
            service,
            V2.Oru(V2.Pid().With((3, "H123^^^HOSP^MR~943476^^^NHS^NH")), V2.Obr("F1"), V2.Obx(900)),
            V2.Merge("H100", "H123")
        );
        await service.SendAsync(Identifiers.Carrying(Patient("p"), "M-7"), Marker("a", "p", 900));
        var admin = await service.KeyAsync("admin", "admin");
        var nurse = await service.KeyAsync("Nurse", "read-patients");
        var other = await service.KeyAsync("night-nurse", "read-patients");
        await service.As(nurse).AssessmentsAsync("HOSP|H123");
        await service.As(other).AssessmentsAsync("p");
        service.As(admin);

        string[] ofNurse =
        [
            "patient=H123",
            "patient=h123",
            "patient=943476",
            "patient=NHS|943476",
            "patient=H100",
            "who=Nurse",
            "who=nurse",
            "who=key:nurse",
        ];
        foreach (var query in ofNurse)
        {
            Assert.Equal(
                (query, "key:Nurse"),
                (query, string.Join(' ', (await SearchAsync(service, query)).Each("who")))
            );
        }

        Assert.Equal(["key:night-nurse"], (await SearchAsync(service, "patient=m-7")).Each("who"));
        Assert.Empty(await SearchAsync(service, "patient=123"));
        Assert.Contains(
            "key:Nurse",
            await service.Http.GetStringAsync("/audit?patient=h123&who=nurse"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task Digits_that_are_one_patients_id_and_anothers_number_find_both_in_the_console_alone()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(Identifiers.Carrying(Patient("carrier"), "7"), Patient("7"));
        await service.AssessmentsAsync("carrier");
        await service.AssessmentsAsync("7");

        Assert.Equal("""["7"]""", (await SearchAsync(service, "patient=7")).Single()["patients"].ToJsonString());
        Assert.Matches("(?s)>7</td>.*>carrier</td>", await service.Http.GetStringAsync("/audit?patient=7"));
    }

    [Fact]
    public async Task Failed_sign_ins_are_recorded_without_what_was_sent()
    {
        await using var service = await TestService.StartAsync();
        var admin = await service.KeyAsync("admin", "admin");
        var expired = await service.KeyAsync("temp", "admin", "--days", "1");
        service.Clock.Ahead = TimeSpan.FromDays(2);

        using var form = new FormUrlEncodedContent([new("key", "my-own-password")]);
        Assert.Equal(HttpStatusCode.Unauthorized, (await service.Http.PostAsync("/sign-in", form)).StatusCode);
        Assert.Equal(HttpStatusCode.Unauthorized, await service.As(null).StatusAsync("intake"));
        Assert.Equal(HttpStatusCode.Unauthorized, await service.As("some.bad.token").StatusAsync("intake"));
        Assert.Equal(HttpStatusCode.Unauthorized, await service.As(expired).StatusAsync("intake"));

        Assert.Equal(
            [
                "key:temp 127.0.0.1 with=header attempts>=1",
                "anonymous 127.0.0.1 with=header attempts>=1",
                "anonymous 127.0.0.1 with=form attempts>=1",
            ],
            await FailuresAsync(service.As(admin))
        );
        Assert.Empty(await service.FindInStoreAsync("my-own-password", "some.bad.token", expired));
    }

    [Fact]
    public async Task A_sign_in_that_the_identity_provider_refuses_is_recorded()
    {
        await using var provider = await IdentityProvider.StartAsync();
        await using var service = await TestService.StartAsync(
            more:
            [
                $"Security:Oidc:Authority={provider.Url}",
                "Security:Oidc:Audience=dx",
                "Security:Oidc:ClientId=console",
                "Security:Oidc:ClientSecret=for-tests-only",
            ]
        );

        Assert.Equal(
            HttpStatusCode.Unauthorized,
            await service.StatusAsync("/signin-oidc?error=access_denied&state=x")
        );

        service.As(await service.KeyAsync("admin", "admin"));
        Assert.Equal(["anonymous 127.0.0.1 with=provider attempts>=1"], await FailuresAsync(service));
    }

    [Fact]
    public async Task Many_failures_make_few_entries()
    {
        await using var service = await TestService.StartAsync(more: "Security:TrustedProxies:0=127.0.0.0/8");
        var admin = await service.KeyAsync("admin", "admin");
        async Task FailAsync(int caller)
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, "/api/v1/intake");
            request.Headers.Add("X-Api-Key", "wrong");
            request.Headers.Add("X-Forwarded-For", $"192.0.2.{caller}");
            Assert.Equal(HttpStatusCode.Unauthorized, (await service.Http.SendAsync(request)).StatusCode);
        }

        foreach (var caller in Enumerable.Repeat(1, 8).Concat(Enumerable.Range(1, FailedSignIns.MaxCallers + 20)))
        {
            await FailAsync(caller);
        }

        var failures = await FailuresAsync(service.As(admin));
        Assert.Equal(FailedSignIns.MaxCallers + 1, failures.Count);
        Assert.Equal("anonymous  with=header attempts>=16", failures[0]);
        Assert.Equal("anonymous 192.0.2.1 with=header attempts>=8", failures[^1]);

        service.Clock.Ahead = FailedSignIns.Period;
        await FailAsync(200);
        Assert.Equal("anonymous 192.0.2.200 with=header attempts>=1", (await FailuresAsync(service))[0]);
    }

    private static async Task<JsonArray> SearchAsync(TestService service, string query) =>
        (await service.GetAsync($"audit?{query}")).AsArray();

    private static async Task<List<string>> FailuresAsync(TestService service) =>
        [
            .. from entry in await SearchAsync(service, "limit=1000")
            where (string)entry["action"] == "sign-in" && (int)entry["status"] == 401
            select $"{entry["who"]} {entry["address"]} {entry["target"]}",
        ];
}
