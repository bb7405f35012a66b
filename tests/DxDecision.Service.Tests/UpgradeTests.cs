using System.Text.Json.Nodes;

namespace DxDecision.Service.Tests;

/// <summary>Opens stores that release 0d5a8df wrote, with its own starters, from <c>tests/stores/charts.ndjson</c>.</summary>
public class UpgradeTests
{
    private const string Release = "0d5a8df";

    public static TheoryData<Store> Stores => [Store.Sqlite, Store.Postgres];

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task A_released_store_opens_whole_and_is_assessed_again_as_backfill(Store store)
    {
        await using var service = await TestService.OnReleasedStoreAsync(store, Release);
        var (code, said, _) = await TestService.CliAsync(["migrate", .. service.StoreOptions]);
        Assert.Equal(0, code);
        Assert.Contains("assess 607 patients again", said, StringComparison.Ordinal);
        Assert.Contains("dxdecision backtest newer/hiv.yaml", said, StringComparison.Ordinal);
        Assert.Equal(0, (await TestService.CliAsync(["verify", .. service.StoreOptions])).Code);

        await service.RestartAsync();
        await service.RecomputedAsync();
        await service.VerifyAsync();
        Assert.Equal(["test", "test", "treat"], await DecisionsAsync(service, "heparin", "known", "child"));
        Assert.Equal(
            [105, 0, 15, 0, 60, 420, 0],
            await service.CountsAsync(assay: "acute-heart-failure/tests/nt-probnp")
        );

        var history = await service.GetAsync(
            $"assessments/{(await service.AssessmentsAsync("heparin"))[0]["id"]}/revisions"
        );
        Assert.Equal(["rule-out", "test"], history["revisions"].Each("assessment.decision"));

        // An alarm that a person has taken up is theirs to end, and keeps what they recorded.
        await service.MonitoredAsync();
        var alarm = Assert.Single((await service.GetAsync("alarms?open=true")).AsArray());
        Assert.Contains("Asked the vendor.", alarm["history"].Each("reason"));
        Assert.StartsWith("An earlier release", $"{alarm["caution"]}", StringComparison.Ordinal);

        var events = await service.EventsAsync();
        var sinceUpgrade = events
            .SkipWhile(found => $"{found["type"]}" != "dxdecision.alarm.acknowledged")
            .Skip(1)
            .ToList();
        Assert.NotEmpty(sinceUpgrade);
        Assert.All(sinceUpgrade, found => Assert.True((bool)found["backfill"]));
    }

    [Fact]
    public async Task Replicas_that_start_together_migrate_in_turn()
    {
        var connection = await (await Servers.PostgresAsync()).NewDatabaseAsync();

        var runs = await Task.WhenAll(
            Enumerable
                .Range(0, 4)
                .Select(_ => Task.Run(() => TestService.CliAsync("migrate", "--postgres", connection)))
        );

        Assert.All(runs, run => Assert.Equal((0, ""), (run.Code, run.Error)));
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task Resources_sent_again_bring_their_new_fields_although_the_version_is_the_same(Store store)
    {
        await using var service = await TestService.OnReleasedStoreAsync(store, Release);
        await service.RestartAsync();
        Assert.All((await service.GetAsync("pathways")).Each("newerStarter"), Assert.NotNull);
        Assert.Equal(
            0,
            (
                await TestService.CliAsync([
                    "pathways",
                    "activate",
                    Repository.File("deploy/pathways"),
                    .. service.StoreOptions,
                ])
            ).Code
        );
        await service.RecomputedAsync();
        Assert.All((await service.GetAsync("pathways")).Each("newerStarter"), Assert.Null);
        Assert.Equal(["diseased", "unverified"], await OutcomesAsync(service, "history", "no-status"));
        Assert.Equal(["rule-out"], await DecisionsAsync(service, "report"));

        var feed = await File.ReadAllTextAsync(Repository.File("tests/stores/charts.ndjson"));
        await service.SendAsync(feed);
        Assert.Equal(["disease-free", "diseased"], await OutcomesAsync(service, "history", "no-status"));
        Assert.Equal(["treat"], await DecisionsAsync(service, "report"));

        // A report without an id keeps its identity, so its result is not there twice.
        Assert.Empty((await service.AssessmentsAsync("contained"))[0]["notCounted"].AsArray());
        Assert.Equal(
            $"{feed.Count(c => c == '\n')} duplicate",
            $"{(await service.SendAsync(feed))["issue"][0]["diagnostics"]}"
        );
        await service.VerifyAsync();
    }

    private static Task<List<string>> DecisionsAsync(TestService service, params string[] patients) =>
        FieldAsync(service, "decision", patients);

    private static Task<List<string>> OutcomesAsync(TestService service, params string[] patients) =>
        FieldAsync(service, "referenceStandard", patients);

    private static async Task<List<string>> FieldAsync(TestService service, string field, string[] patients)
    {
        JsonArray[] assessments = await Task.WhenAll(patients.Select(service.AssessmentsAsync));
        return [.. assessments.Select(own => $"{Assert.Single(own)[field]}")];
    }
}
