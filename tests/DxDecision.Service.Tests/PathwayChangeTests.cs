using System.Net;
using System.Text.Json.Nodes;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

public class PathwayChangeTests
{
    private static readonly string Stricter = Pathway.Replace("test: 0.03", "test: 0.005", StringComparison.Ordinal);

    private static Task<HttpResponseMessage> ActivateAsync(TestService service, string text) =>
        service.Http.PutAsync("/api/v1/pathways/example", TestService.Body(text, "application/yaml"));

    [Fact]
    public async Task Activation_reaches_every_replica_keeps_old_revisions_and_alerts_only_for_open_episodes()
    {
        await using var service = await TestService.StartAsync(Store.Postgres);
        await using var replica = await service.ReplicaAsync();
        await service.SendAsync(Marker("a", "closed", 100), Marker("b", "open", 100, $"{DateTime.UtcNow:s}Z"));
        var cursor = (string)(await service.GetAsync("events"))["cursor"];

        Assert.Equal(
            HttpStatusCode.UnprocessableEntity,
            (await ActivateAsync(service, Stricter.Replace("episode", "epsiode", StringComparison.Ordinal))).StatusCode
        );
        Assert.Equal(HttpStatusCode.OK, (await ActivateAsync(service, Stricter)).StatusCode);
        await replica.SendAsync(Marker("c", "late", 100));
        await service.RecomputedAsync();

        var events = await service.EventsAsync(cursor);
        Assert.Equal(
            [("closed", "true", "test"), ("late", "false", "test"), ("open", "false", "test")],
            events.Each("data.patient").Zip(events.Each("backfill"), events.Each("data.decision")).Order()
        );
        var revisions = (
            await service.GetAsync($"assessments/{(await service.AssessmentsAsync("closed"))[0]["id"]}/revisions")
        )["revisions"];
        Assert.Equal(
            (await service.GetAsync("pathways/example/versions")).Each("version").Reverse(),
            revisions.Each("pathwayVersion")
        );

        await replica.RestartAsync();
        Assert.Equal(0.005, (double)(await replica.GetAsync("pathways/example"))["thresholds"]["test"]);
        await service.VerifyAsync();
    }

    [Fact]
    public async Task A_recompute_that_is_owed_survives_a_stop()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(Lines(Enumerable.Range(0, 1_200).Select(i => Marker($"o{i}", $"p{i}", 100))));
        await service.StopAsync();
        Assert.Equal(
            0,
            (
                await TestService.CliAsync([
                    "pathways",
                    "activate",
                    service.Folder.Write("draft.yaml", Stricter),
                    .. service.StoreOptions,
                ])
            ).Code
        );
        await using (var database = Storage.Database.Sqlite(service.StoreOptions[1], TimeProvider.System))
        {
            Assert.Equal(
                500,
                await new Storage.Batches.Sweep(database, new(database)).StepAsync(CancellationToken.None)
            );
        }

        Assert.Contains(
            "700 patients are waiting",
            (await TestService.CliAsync(["verify", .. service.StoreOptions])).Output,
            StringComparison.Ordinal
        );
        await service.RestartAsync();
        await service.RecomputedAsync();
        Assert.Equal(2_400, (await service.EventsAsync()).Count);
        await service.VerifyAsync();
    }

    [Fact]
    public async Task A_correction_sent_again_counts_once_a_pathway_uses_its_code_and_a_retired_pathway_withdraws()
    {
        await using var service = await TestService.StartAsync(Store.Sqlite, Pathway, "Retention:UnusedDays=0");
        var local = Number("o", "p", "urn:lab|DD", 900, "ng/mL").Version(2);
        await service.SendAsync(local);
        await ActivateAsync(service, Pathway.Replace("loinc|48065-7", "'urn:lab|DD'", StringComparison.Ordinal));
        await service.RecomputedAsync();
        Assert.Empty(await service.AssessmentsAsync("p"));

        await service.SendAsync(local);
        Assert.Single(await service.AssessmentsAsync("p"));

        await service.Http.DeleteAsync("/api/v1/pathways/example");
        await service.RecomputedAsync();
        Assert.Empty(await service.AssessmentsAsync("p"));
        await service.VerifyAsync();
    }

    [Fact]
    public async Task The_sweep_verifies_by_follow_up_when_the_time_has_come()
    {
        await using var service = await TestService.StartAsync(pathway: $"{Pathway}\n  diseaseFreeAfter: 90d");
        await service.SendAsync(Marker("o", "p", 100, $"{DateTime.UtcNow:s}Z"));
        Assert.Equal([0, 0, 0, 0, 0, 1, 0], await service.CountsAsync());

        service.Clock.Ahead = TimeSpan.FromDays(91);
        await service.RecomputedAsync();
        Assert.Equal([0, 0, 0, 1, 0, 0, 0], await service.CountsAsync());
        await service.VerifyAsync();
    }

    [Fact]
    public async Task Backtest_shows_what_a_draft_would_do_and_changes_nothing()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(
            Marker("a", "p", 100),
            Diagnosis("a", "p", "confirmed"),
            Marker("b", "q", 3000),
            Diagnosis("b", "q", "confirmed"),
            Marker("c", "r", 600),
            Diagnosis("c", "r", "refuted"),
            Marker("d", "s", 300)
        );
        string[] command =
        [
            "backtest",
            service.Folder.Write("draft.yaml", Stricter),
            "--thresholds",
            "0.005,0.2",
            .. service.StoreOptions,
        ];

        var report = JsonNode.Parse((await TestService.CliAsync([.. command, "--json"])).Output);

        Assert.True(
            JsonNode.DeepEquals(
                Json("{ 'from': 'rule-out', 'to': 'test', 'episodes': 2 }"),
                report["changes"].AsArray().Single()
            )
        );
        Assert.Equal((1, 0), ((int)report["active"]["missed"], (int)report["draft"]["missed"]));
        Assert.Equal(
            [Math.Round((2 - (0.005 / 0.995)) / 3, 9), 0.333333333],
            report["draft"]["curve"].AsArray().Select(point => Math.Round((double)point["netBenefit"], 9))
        );
        Assert.Contains(report["warnings"].Each("detail"), detail =>
            detail.Contains("Nothing is stored under http://loinc.org|36147-7", StringComparison.Ordinal)
        );
        Assert.DoesNotContain(report["warnings"].Each("detail"), detail =>
            detail.Contains("48065-7", StringComparison.Ordinal)
        );
        Assert.Contains("rule-out -> test: 2", (await TestService.CliAsync(command)).Output, StringComparison.Ordinal);
        Assert.Equal(["rule-out"], (await service.AssessmentsAsync("p")).Each("decision"));

        Assert.DoesNotContain("different-episodes", report["warnings"].Each("code"));
        service.Folder.Write("draft.yaml", Stricter.Replace("48065-7", "48066-5", StringComparison.Ordinal));
        var ofOthers = JsonNode.Parse((await TestService.CliAsync([.. command, "--json"])).Output);
        Assert.Contains("different-episodes", ofOthers["warnings"].Each("code"));
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task The_worklist_filters_and_pages_and_a_what_if_stores_nothing(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        await service.SendAsync(
            Lines(Enumerable.Range(0, 30).Select(i => Marker($"o{i}", $"p{i}", i % 3 == 0 ? 100 : 900, Day(i / 4))))
        );
        var whatIf = await service.PostAsync(
            "pathways/example/what-if",
            "{ 'age': 70, 'sex': 'female', 'results': { 'marker': 3100, 'scan': 'positive' } }"
        );
        Assert.Equal(("treat", 0.9649), ((string)whatIf["decision"], Math.Round((double)whatIf["probability"], 4)));

        List<string> seen = [];
        for (var after = ""; after is not null; )
        {
            var page = await service.GetAsync(
                $"assessments?pathway=example&decision=test&from=2026-03-02&to=2026-03-07&limit=3{after}"
            );
            seen.AddRange(page["assessments"].Each("patient"));
            after = page["cursor"] is { } cursor ? $"&after={cursor}" : null;
        }

        Assert.Equal(Enumerable.Range(4, 24).Where(i => i % 3 != 0).Select(i => $"p{i}").Order(), seen.Order());
        Assert.Equal(30, (await service.EventsAsync()).Count);
    }
}
