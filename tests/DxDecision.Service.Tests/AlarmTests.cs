using System.Net;
using System.Text.Json.Nodes;
using DxDecision.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

public class AlarmTests
{
    private const string Signed = "{ 'by': 'QA lead', 'reason': 'Lot withdrawn' }";

    /// <summary>Diseased patients an hour apart: 100 on a good lot, then 40 on one that misses every second.</summary>
    internal static IEnumerable<JsonObject> BadLot(string lot = "B", string prefix = "p") =>
        Enumerable
            .Range(0, 140)
            .SelectMany(i =>
                new[]
                {
                    Scan(
                            $"o{i}",
                            $"{prefix}{i}",
                            (i < 100 ? i % 6 == 0 : i % 2 == 1) ? "negative" : "positive",
                            Day(i / 24.0)
                        )
                        .On(i < 100 ? "a" : "b")
                        .Version(1),
                    Diagnosis($"c{i}", $"{prefix}{i}", "confirmed", Day(10)),
                }
            )
            .Concat([
                Device("a", "A").With("{ 'identifier': [{ 'value': 'SN' }] }"),
                Device("b", lot).With("{ 'identifier': [{ 'value': 'SN' }] }"),
            ]);

    internal static string Claiming => Pathway.Replace("0.83", "0.88", StringComparison.Ordinal);

    internal static async Task<JsonArray> SettledAsync(TestService service)
    {
        await service.MonitoredAsync();
        return (await service.GetAsync("alarms")).AsArray();
    }

    private static async Task<IEnumerable<string>> AlarmEventsAsync(TestService service) =>
        (await service.EventsAsync())
            .Each("type")
            .Where(type => type.Contains("alarm", StringComparison.Ordinal))
            .Select(type => type.Split('.')[^1]);

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task A_bad_lot_goes_from_messages_to_one_alarm_its_warnings_and_its_patients(Store store)
    {
        await using var service = await TestService.StartAsync(store, Claiming);
        await using var replica = store == Store.Postgres ? await service.ReplicaAsync() : null;
        await (replica ?? service).SendAsync(Lines(BadLot()));

        var alarm = (await SettledAsync(service)).Single();
        Assert.Equal(
            ("sensitivity", "B", null, Day(100 / 24.0), "raised"),
            (
                (string)alarm["signal"],
                (string)alarm["lot"],
                (string)alarm["device"],
                (string)alarm["since"],
                (string)alarm["state"]
            )
        );
        Assert.Contains("assay-drift", (await service.AssessmentsAsync("p101"))[0]["warnings"].Each("code"));
        Assert.DoesNotContain("assay-drift", (await service.AssessmentsAsync("p99"))[0]["warnings"].Each("code"));
        Assert.Equal(
            40,
            (await service.EventsAsync()).Count(happened =>
                happened["data"]["warnings"]?.Each("code").Contains("assay-drift") == true
            )
        );

        var touched = await service.GetAsync($"alarms/{alarm["id"]}/lookback");
        Assert.Equal(Enumerable.Range(100, 40).Select(i => $"p{i}").Order(), touched.Each("patient").Order());
        Assert.Equal(
            [.. Enumerable.Repeat(("rule-out", "test"), 20), .. Enumerable.Repeat(("test", "test"), 20)],
            touched.Each("decision").Zip(touched.Each("decisionNow"))
        );
        Assert.Equal(
            41,
            (await service.Http.GetStringAsync("/api/v1/pathways/example/tests/scan/lookback?lot=B&format=csv"))
                .TrimEnd()
                .Split('\n')
                .Length
        );
        Assert.Equal(
            HttpStatusCode.NotFound,
            await service.StatusAsync("pathways/example/tests/scan/lookback?lot=Bee")
        );
        Assert.Empty((await service.GetAsync("pathways/example/tests/scan/lookback?lot=B&to=2020-01-01")).AsArray());
        Assert.Contains(
            "needs a JSON body",
            await (
                await service.Http.PostAsync($"/api/v1/alarms/{alarm["id"]}/clear", null)
            ).Content.ReadAsStringAsync(),
            StringComparison.Ordinal
        );

        Assert.Equal(
            HttpStatusCode.BadRequest,
            (
                await service.Http.PostAsync(
                    $"/api/v1/alarms/{alarm["id"]}/acknowledge",
                    TestService.Body("{}", "application/json")
                )
            ).StatusCode
        );
        await service.PostAsync($"alarms/{alarm["id"]}/acknowledge", Signed);
        await service.RestartAsync();
        await service.SendAsync(
            Scan("late", "late", "negative", Day(1.01)).On("a"),
            Diagnosis("late", "late", "confirmed", Day(9))
        );
        Assert.Equal(
            [("acknowledged", "QA lead")],
            (await SettledAsync(service)).Select(kept => ((string)kept["state"], (string)kept["history"][1]["by"]))
        );

        await service.PostAsync($"alarms/{alarm["id"]}/clear", Signed);
        Assert.Equal(["cleared"], (await SettledAsync(service)).Each("state"));
        Assert.Equal(["raised", "acknowledged", "cleared"], await AlarmEventsAsync(service));
        Assert.Contains("assay-drift", (await service.AssessmentsAsync("p101"))[0]["warnings"].Each("code"));
        Assert.Equal(40, (await service.GetAsync($"alarms/{alarm["id"]}/lookback")).AsArray().Count);
        Assert.Equal(
            HttpStatusCode.Conflict,
            (
                await service.Http.PostAsync(
                    $"/api/v1/alarms/{alarm["id"]}/clear",
                    TestService.Body(Json(Signed), "application/json")
                )
            ).StatusCode
        );
    }

    [Fact]
    public async Task An_alarm_follows_late_outcomes_and_corrections()
    {
        await using var service = await TestService.StartAsync(pathway: Claiming);
        await service.SendAsync(Lines(BadLot().Where(resource => (string)resource["resourceType"] != "Condition")));
        Assert.Empty(await SettledAsync(service));

        await service.SendAsync(Lines(BadLot()));
        Assert.Equal(["raised"], (await SettledAsync(service)).Each("state"));

        await service.SendAsync(
            Lines(
                BadLot()
                    .Where(resource => (string)resource["device"]?["reference"] == "Device/b")
                    .Select(result => result.With("valueString", "positive").Version(2))
            )
        );
        Assert.Equal(["cleared"], (await SettledAsync(service)).Each("state"));
        Assert.Equal(["raised", "cleared"], await AlarmEventsAsync(service));
    }

    [Fact]
    public async Task Accepting_a_baseline_ends_the_alarm_and_changes_no_ratio()
    {
        await using var service = await TestService.StartAsync(pathway: Claiming);
        await service.SendAsync(Lines(BadLot()));
        var ratio = (await service.AssessmentsAsync("p101"))[0]["evidence"].Each("likelihoodRatio");

        Assert.Equal(
            "baseline-accepted",
            (string)
                (await service.PostAsync($"alarms/{(await SettledAsync(service))[0]["id"]}/accept-baseline", Signed))[
                    "state"
                ]
        );
        await service.SendAsync(
            Lines(
                Enumerable
                    .Range(0, 60)
                    .SelectMany(i =>
                        new[]
                        {
                            Scan($"n{i}", $"n{i}", i % 2 == 0 ? "negative" : "positive", Day(20 + i)).On("b"),
                            Diagnosis($"n{i}", $"n{i}", "confirmed", Day(85)),
                        }
                    )
            )
        );

        Assert.Single(await SettledAsync(service));
        Assert.Equal(ratio, (await service.AssessmentsAsync("n0"))[0]["evidence"].Each("likelihoodRatio"));
        var charts = (await service.GetAsync("pathways/example/tests/scan/charts"))["charts"];
        Assert.Equal(
            [("watching", "0.5"), ("watching", null), ("learning", null), ("watching", "0")],
            charts.Each("state").Zip(charts.Each("baseline"))
        );
        Assert.Equal(
            "no-baseline",
            (await service.GetAsync("pathways/example/tests/marker/charts"))["charts"].Each("state")[0]
        );
    }

    [Fact]
    public async Task A_simulated_feed_gives_the_same_alarms_imported_at_once_as_sent_bit_by_bit_and_a_new_result_replays_little()
    {
        using var folder = new TempFolder();
        string[] simulate =
        [
            "simulate",
            "--days",
            "80",
            "--per-day",
            "30",
            "--fault-day",
            "45",
            "--end",
            "2026-06-01",
            "--write-pathways",
            folder.Path,
        ];
        var feed = (await TestService.CliAsync(simulate)).Output;
        Assert.Equal(feed, (await TestService.CliAsync(simulate)).Output);
        var pathway = await File.ReadAllTextAsync(Path.Combine(folder.Path, "synthetic-clot.yaml"));
        static IEnumerable<string> Open(JsonArray alarms) =>
            alarms
                .Where(alarm => alarm["until"] is null)
                .Select(alarm => $"{alarm["signal"]} {alarm["lot"]} {alarm["since"]} {alarm["estimate"]}")
                .Order();

        await using var imported = await TestService.StartAsync(pathway: pathway);
        await imported.StopAsync();
        await TestService.CliAsync(["import", folder.Write("feed.ndjson", feed), .. imported.StoreOptions]);
        await imported.RestartAsync();
        var expected = Open(await SettledAsync(imported)).ToList();
        Assert.Contains(expected, alarm => alarm.StartsWith("values M-2403 ", StringComparison.Ordinal));
        Assert.All((await imported.EventsAsync()).Each("backfill"), backfill => Assert.Equal("true", backfill));

        await using var live = await TestService.StartAsync(pathway: pathway);
        foreach (var part in feed.Split('\n').Chunk(1_200))
        {
            await live.SendAsync(Lines(part));
            await SettledAsync(live);
        }

        Assert.Equal(expected, Open(await SettledAsync(live)));

        // With every checkpoint but the last made unreadable, a replay that went further back would fail.
        await using var db = live.Services.GetRequiredService<Database>().Open();
        Assert.True(
            await db.Database.ExecuteSqlRawAsync(
                "UPDATE checkpoints SET state = '' WHERE test = 'marker' AND block < (SELECT max(block) FROM "
                    + "checkpoints own WHERE own.test = 'marker' AND own.series = checkpoints.series)"
            ) >= 2
        );
        await live.SendAsync(
            Number("new", "new", "urn:dxdecision:synthetic|marker", 300, "ng/mL", "2026-06-02T00:00:00Z")
        );
        Assert.Equal(expected, Open(await SettledAsync(live)));
    }
}
