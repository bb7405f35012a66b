using System.Net;
using System.Text.Json.Nodes;
using DxDecision.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;

namespace DxDecision.Service.Tests;

/// <summary>
/// Opens the stores that releases wrote, and compares the answers with the releases' own. Each release's
/// <c>tests/stores/COMMIT/content.sh</c> says what its stores hold.
/// </summary>
public class ReleasedStoreTests
{
    private const string First = "0d5a8df";
    private const string Second = "2170ccd";

    public static TheoryData<Store> Stores => [Store.Sqlite, Store.Postgres];

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task The_first_releases_history_stays_as_it_answered_it(Store store)
    {
        var recorded = RecordedAnswers.Of(First, store);
        await using var service = await UpgradeAsync(First, store, recorded);

        await recorded.CheckAsync(service, _ => true, mayGrow: ["events", "revisions"]);
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task The_second_releases_store_answers_as_that_release_did(Store store)
    {
        var recorded = RecordedAnswers.Of(Second, store);
        await using var service = await UpgradeAsync(Second, store, recorded);

        // The release gave predictive values for a feed that had refuted nobody. They were wrong, and are withheld.
        const string OnlyConfirmed = "pathways/clot/tests/marker/accuracy";
        foreach (var figure in new[] { "ppv", "npv", "accuracy", "prevalence", "apparentPrevalence", "f1" })
        {
            recorded.Answers[OnlyConfirmed].AsObject().Remove(figure);
            Assert.Null((await service.GetAsync(OnlyConfirmed))[figure]["estimate"]);
        }

        // Its advice has gained a review.
        var advice = (await service.GetAsync(OnlyConfirmed))["advice"].AsArray();
        var review = advice.Single(line => $"{line}".StartsWith("Review a random sample", StringComparison.Ordinal));
        recorded.Answers[OnlyConfirmed]["advice"].AsArray().Insert(advice.IndexOf(review), review.DeepClone());

        // The release found only the entry of the search for that number, and not those of its patient.
        const string ByNationalNumber = "audit?who=key:qa&patient=9434765919";
        await recorded.CheckAsync(
            service,
            route => route != ByNationalNumber && route.Split('/')[^1] is not ("recall" or "lookback"),
            mayGrow: ["charts", "events"]
        );
        await CheckListsAsync(service, recorded);
        Assert.Equal(
            [
                .. recorded.Answers["audit?who=key:qa&patient=HOSP%7CRETESTED"].Each("id"),
                .. recorded.Answers[ByNationalNumber].Each("id"),
            ],
            (await service.GetAsync(ByNationalNumber)).Each("id")
        );

        var (_, keys, _) = await TestService.CliAsync(["keys", "list", .. service.StoreOptions]);
        Assert.Matches("(?s)gone[^\n]*revoked.*lis.*qa.*tests", keys);

        // The comparison guards only what the store holds.
        Assert.Equal(
            ["acknowledged", "closed", "open"],
            recorded.Answers["incidents"].Each("state").Distinct().Order()
        );
        var recall = recorded.Answers[$"{IncidentOf(recorded, "marker")}/recall"];
        Assert.Equal(
            ["contacted", "no-action", "open", "retested", "unreachable"],
            recall.Each("status").Distinct().Order()
        );
        Assert.Equal(2, recall.Each("reopened").Count(reason => reason is not null));
        await using var db = service.Services.GetRequiredService<Database>().Open();
        Assert.True(await db.Checkpoints.AnyAsync());
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task Its_messages_are_still_known_and_new_results_leave_its_incidents_alone(Store store)
    {
        var recorded = RecordedAnswers.Of(Second, store);
        await using var service = await UpgradeAsync(Second, store, recorded);

        await ErasureTests.SendHl7Async(service, await SentAsync("patients.hl7"), await SentAsync("later.hl7"));
        await service.SendAsync(await SentAsync("patients.ndjson"));
        await recorded.CheckAsync(service, route => route.Split('?', '/')[0] is "events" or "assessments", "events");
        var added = (await service.EventsAsync()).Skip(recorded.Answers["events?limit=5000"]["events"].AsArray().Count);
        Assert.All(added, happened => Assert.Equal("dxdecision.stop.started", (string)happened["type"]));

        // A result before all others has the charts drawn from the start, and one after them from their saved state.
        foreach (var time in new[] { "2025-03-24T09:00:00Z", "2025-02-28T23:00:00Z" })
        {
            await service.SendAsync(Make.Marker(time[5..7], $"p{time[5..7]}", 200, time).On("b"));
            await service.MonitoredAsync();
            var incidents = await service.GetAsync("incidents");
            Assert.All(["id", "state", "lot"], field =>
                Assert.Equal(recorded.Answers["incidents"].Each(field), incidents.Each(field))
            );
            var histories = recorded.Answers["incidents"].AsArray().Zip(incidents.AsArray());
            Assert.Empty(
                histories.SelectMany(pair => RecordedAnswers.Differences(pair.First["history"], pair.Second["history"]))
            );
        }

        await service.VerifyAsync();
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task Its_recall_goes_on_where_it_stood(Store store)
    {
        var recorded = RecordedAnswers.Of(Second, store);
        await using var service = await UpgradeAsync(Second, store, recorded);
        var marker = IncidentOf(recorded, "marker");
        async Task<JsonNode> EntryAsync(string incident, string patient) =>
            (await service.GetAsync($"{incident}/recall?patient={patient}")).AsArray().Single();

        Assert.True(await service.WarnsAsync("HOSP|CONTACTED"));
        await service.PutAsync(
            $"{marker}/recall/{(await EntryAsync(marker, "CONTACTED"))["entry"]}",
            "{ 'status': 'retested' }"
        );
        var settled = await EntryAsync(marker, "CONTACTED");
        Assert.Equal(["key:qa", "key:tests"], settled["steps"].Each("by"));
        Assert.Equal(("Bo", "Comes in on Monday."), ((string)settled["owner"], (string)settled["note"]));
        Assert.False(await service.WarnsAsync("HOSP|CONTACTED"));

        // The release's settlement still knows the result that it rested on.
        Assert.False(await service.WarnsAsync("HOSP|RETESTED"));
        var correction = V2.Oru(
            V2.Pid("RETESTED"),
            V2.Obr("S1").With((7, "20250322100000")),
            V2.Obx(480, "C"),
            V2.Segment("INV", (1, "DD"), (3, "SR"), (16, "B"))
        );
        await ErasureTests.SendHl7Async(service, correction);
        Assert.Equal("open", (string)(await EntryAsync(marker, "RETESTED"))["status"]);
        Assert.True(await service.WarnsAsync("HOSP|RETESTED"));

        var closing = await service.Http.PostAsync(
            $"/api/v1/{marker}/close",
            TestService.Body("""{ "reason": "Done." }""", "application/json")
        );
        Assert.Equal(HttpStatusCode.Conflict, closing.StatusCode);

        var sodium = IncidentOf(recorded, "sodium");
        var reopened = await service.PostAsync($"{sodium}/reopen", "{ 'reason': 'Not all were reached.' }");
        Assert.Equal(["Recalibrated.", "Not all were reached."], reopened["history"].Each("reason").TakeLast(2));
        Assert.Equal("retested", (string)(await EntryAsync(sodium, "1510"))["status"]);
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task Its_patient_can_be_erased_with_the_number_that_it_wrote_into_the_audit_trail(Store store)
    {
        var recorded = RecordedAnswers.Of(Second, store);
        await using var service = await UpgradeAsync(Second, store, recorded);
        string[] traces = ["9434765919", "HOSP|RETESTED", "RETESTED^", "Left a message"];
        Assert.Equal(traces, await service.FindInStoreAsync(traces));

        await ErasureTests.EraseAsync(service, "HOSP|RETESTED");

        Assert.Empty(await service.FindInStoreAsync(traces));
        Assert.Equal(["GET /patient"], (await service.GetAsync("audit?patient=9434765919")).Each("action"));
        await service.VerifyAsync();
    }

    [Theory]
    [InlineData("{ 'a': 1, 'log': [1], 'list': [{ 'b': 'x' }], 'new': 2 }", 0)]
    [InlineData("{ 'a': 1, 'log': [1, 2], 'list': [{ 'b': 'x' }] }", 0)]
    [InlineData("{ 'a': 1.001, 'log': [2, 1], 'list': [{ 'b': null }] }", 3)]
    [InlineData("{ 'log': [], 'list': [{ 'b': 'x' }, { 'b': 'x' }] }", 3)]
    public void The_comparison_lets_an_answer_grow_and_nothing_else(string now, int differences)
    {
        var then = Make.Json("{ 'a': 1, 'log': [1], 'list': [{ 'b': 'x' }] }");

        Assert.Equal(differences, RecordedAnswers.Differences(then, Make.Json(now), mayGrow: "log").Count());
    }

    /// <summary>A service at rest on the migrated store, whose clock goes on from when the release answered.</summary>
    private static async Task<TestService> UpgradeAsync(string release, Store store, RecordedAnswers recorded)
    {
        var service = await TestService.OnReleasedStoreAsync(store, release);
        foreach (var command in new[] { "migrate", "verify" })
        {
            var (code, output, error) = await TestService.CliAsync([command, .. service.StoreOptions]);
            Assert.True(code == 0, output + error);
        }

        service.Clock.Ahead = recorded.At - DateTimeOffset.UtcNow;
        await service.RestartAsync();
        await service.As(recorded.Key is "" ? null : recorded.Key).RecomputedAsync();
        await service.MonitoredAsync();

        // The log goes on: patients are assessed again, and a rejected lot that is in use starts a stop.
        recorded.Answers["events?limit=5000"].AsObject().Remove("cursor");
        return service;
    }

    // The release left entries without a cutoff unranked, and its look-back of an alarm left out some of its recall list.
    private static async Task CheckListsAsync(TestService service, RecordedAnswers recorded)
    {
        foreach (
            var (route, then) in recorded.Answers.Where(answer => answer.Key.Split('/')[^1] is "recall" or "lookback")
        )
        {
            var now = (await service.GetAsync(route)).AsArray();
            Assert.All(then.AsArray(), row =>
                Assert.Contains(now, same => !RecordedAnswers.Differences(row, same).Any())
            );
            Assert.True(
                route.StartsWith("alarms/", StringComparison.Ordinal) || now.Count == then.AsArray().Count,
                route
            );
        }
    }

    private static string IncidentOf(RecordedAnswers recorded, string test)
    {
        var incident = recorded.Answers["incidents"].AsArray().Single(found => (string)found["test"] == test);
        return $"incidents/{incident["id"]}";
    }

    private static Task<string> SentAsync(string name) =>
        File.ReadAllTextAsync(Repository.File($"tests/stores/{Second}/{name}"));
}
