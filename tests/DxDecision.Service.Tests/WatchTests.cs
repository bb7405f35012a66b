using System.Globalization;
using System.Net;
using System.Text.Json.Nodes;
using DxDecision.Core;
using DxDecision.Core.PathwayFiles;
using DxDecision.Service.Configuration;
using DxDecision.Storage.Model;
using DxDecision.Storage.Monitor;
using DxDecision.Storage.Pathways;
using MathNet.Numerics.Distributions;
using Microsoft.EntityFrameworkCore;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>Assays that are watched in their own right.</summary>
public class WatchTests
{
    private const string Sodium = "pathways/chemistry/tests/sodium";

    private const string Chemistry = """
        id: chemistry
        title: Routine chemistry
        assays:
          - { id: sodium, codes: [loinc|2951-2], unit: mmol/L, allowableBias: 2 }
          - { id: potassium, codes: [loinc|2823-3], unit: mmol/L }
        """;

    private static string HoursAgo(double hours) =>
        DateTimeOffset.UtcNow.AddHours(-hours).ToString("yyyy-MM-ddTHH:mm:ssZ", CultureInfo.InvariantCulture);

    /// <summary>One an hour, each from a patient of their own.</summary>
    private static List<JsonObject> Results(
        int from,
        int count,
        double mean,
        Func<int, string> time = null,
        string code = "2951-2"
    )
    {
        var random = new Random(from);
        return
        [
            .. Enumerable
                .Range(from, count)
                .Select(i =>
                    Number(
                        $"{code}-{i}",
                        $"p{i}",
                        code,
                        (decimal)Math.Round(Normal.Sample(random, mean, 3)),
                        "mmol/L",
                        time?.Invoke(i) ?? Day(i / 24.0)
                    )
                ),
        ];
    }

    private static async Task<JsonArray> SettleAsync(TestService service, IEnumerable<JsonObject> results)
    {
        await service.SendAsync(Bundle("collection", results));
        return await AlarmTests.SettledAsync(service);
    }

    private static async Task<JsonNode> StatusAsync(TestService service, string test) =>
        (await service.GetAsync("assays")).AsArray().Single(assay => $"{assay["test"]}" == test);

    [Fact]
    public async Task One_step_of_the_monitor_settles_a_backlog_of_any_length()
    {
        using var folder = new TempFolder();
        await using var database = new Settings { Data = folder.Path }.OpenDatabase(TimeProvider.System);
        await database.MigrateAsync(upgrade: true, default);
        var catalog = new PathwayCatalog(database);
        await catalog.LoadFolderAsync([PathwayFile.Read(Chemistry).Definition], default);
        await using var db = database.Open();
        var backlog = Enumerable
            .Range(0, 30_000)
            .Select(i => new DriftMark(
                "chemistry",
                "sodium",
                Series.Measurements,
                DateTimeOffset.UnixEpoch.AddHours(i),
                true
            ))
            .Select((mark, i) => new DriftNoteRow($"{i}", DxJson.Write(new[] { mark })));
        await database.WriteAsync(
            transaction =>
            {
                transaction.Write(backlog);
                return Task.CompletedTask;
            },
            default
        );

        await new DriftMonitor(database, catalog, new()).StepAsync(default);

        Assert.Equal(0, await db.DriftNotes.CountAsync());
    }

    [Theory]
    [InlineData(29, false)]
    [InlineData(31, true)]
    public async Task An_assay_whose_results_are_old_gives_the_date_of_its_last(int daysAgo, bool isDated)
    {
        await using var service = await TestService.StartAsync(Store.Sqlite, Chemistry);
        var time = HoursAgo(24 * daysAgo);

        await SettleAsync(service, Results(0, 1, 140, _ => time));

        var reason = $"{(await StatusAsync(service, "sodium"))["reason"]}";
        Assert.Equal(isDated, reason.EndsWith($"Its last result is from {time[..10]}.", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(Store.Sqlite)]
    [InlineData(Store.Postgres)]
    public async Task A_listed_assay_learns_is_watched_alarms_and_names_its_patients(Store store)
    {
        await using var service = await TestService.StartAsync(store, Chemistry);
        await SettleAsync(service, Results(0, 120, 140));
        var learning = await StatusAsync(service, "sodium");
        Assert.Equal(
            ("learning", 120, 500),
            ($"{learning["state"]}", (int)learning["learned"], (int)learning["needed"])
        );
        Assert.Equal("not-watched", $"{(await StatusAsync(service, "potassium"))["state"]}");
        Assert.DoesNotContain("pill good", await service.Http.GetStringAsync("/"), StringComparison.Ordinal);

        Assert.Empty(await SettleAsync(service, Results(120, 780, 140)));
        Assert.Contains("pill good", await service.Http.GetStringAsync("/"), StringComparison.Ordinal);
        Assert.Matches(
            "dxdecision_assay_state{[^}]*test=\"sodium\"[^}]*state=\"watched\"[^}]*} "
                + "1|dxdecision_assay_state{[^}]*state=\"watched\"[^}]*test=\"sodium\"[^}]*} 1",
            await service.Http.GetStringAsync("/metrics")
        );
        Assert.InRange((double)(await service.GetAsync($"{Sodium}/detectability?bias=6"))["results"]["median"], 2, 20);
        var cli = await TestService.CliAsync(["detectability", "sodium", "--bias", "-5%", .. service.StoreOptions]);
        Assert.Matches(@"A bias of -5% raised an alarm at (\d\d) of \1 onsets", cli.Output);

        await service.PostAsync($"{Sodium}/lots", $"{{ 'lot': 'A', 'from': '{Day(0)}', 'by': 'Ann' }}");
        await service.PostAsync($"{Sodium}/lots", $"{{ 'lot': 'B', 'from': '{Day(900 / 24.0)}', 'by': 'Ann' }}");
        var alarm = Assert.Single(await SettleAsync(service, Results(900, 100, 144)));
        Assert.Equal(("values", "B"), ($"{alarm["signal"]}", $"{alarm["lot"]}"));
        Assert.Equal(100, (await service.GetAsync($"alarms/{alarm["id"]}/lookback")).AsArray().Count);
        Assert.Equal(HttpStatusCode.NotFound, await service.StatusAsync($"{Sodium}/lookback?lot=typo"));
        Assert.Equal(
            ["values", "spread", "unusable", "shape"],
            (await service.GetAsync($"{Sodium}/charts"))["charts"].Each("signal")
        );
        Assert.Empty(await service.AssessmentsAsync("p950"));
        foreach (
            var page in new[]
            {
                "/report",
                "/pathways",
                $"/alarms/{alarm["id"]}",
                "/assays/chemistry/sodium",
                "/assays/chemistry/sodium/lookback?lot=B",
            }
        )
        {
            Assert.Contains("</html>", await service.Http.GetStringAsync(page), StringComparison.Ordinal);
        }

        // Corrections take the evidence away.
        var corrected = await SettleAsync(
            service,
            Results(900, 100, 140).Select(result => result.Version(2).With("status", "corrected"))
        );
        Assert.Equal(["cleared"], corrected.Each("state"));
        await service.VerifyAsync();
    }

    [Fact]
    public async Task Duplicates_withdrawals_and_erasure_reach_a_listed_assay()
    {
        await using var service = await TestService.StartAsync(Store.Sqlite, Chemistry);
        async Task<int> CountAsync() => (int)(await service.GetAsync($"{Sodium}/charts"))["status"]["results"];

        await SettleAsync(service, Results(0, 5, 140));
        await SettleAsync(service, Results(0, 5, 140));
        Assert.Equal(5, await CountAsync());

        await SettleAsync(service, [Results(0, 1, 140)[0].Version(2).With("status", "entered-in-error")]);
        Assert.Equal(4, await CountAsync());

        Assert.Equal(0, (await TestService.CliAsync(["erase", "p3", .. service.StoreOptions])).Code);
        Assert.Equal(3, await CountAsync());
        await service.VerifyAsync();
    }

    [Fact]
    public async Task An_assay_in_two_files_is_watched_once_and_warns_the_pathway()
    {
        await using var service = await TestService.StartAsync();
        service.Folder.Write(
            "pathways/a-list.yaml",
            "id: a-list\ntitle: List\nassays:\n  - { id: same, codes: [loinc|48065-7], unit: ng/mL }\n"
        );
        await service.RestartAsync();
        var random = new Random(1);

        var alarms = await SettleAsync(
            service,
            Enumerable
                .Range(0, 700)
                .Select(i =>
                    Marker(
                        $"m{i}",
                        $"p{i}",
                        Math.Round((decimal)Normal.Sample(random, i < 640 ? 100 : 130, 10)),
                        Day(i / 24.0)
                    )
                )
        );

        var alarm = Assert.Single(alarms, found => $"{found["signal"]}" == "values");
        Assert.Single(alarm["alsoListedAs"].AsArray());
        Assert.NotEmpty((await service.GetAsync("alarms?pathway=a-list")).AsArray());
        Assert.NotEmpty((await service.GetAsync("alarms?pathway=example")).AsArray());
        Assert.Contains("assay-drift", (await service.AssessmentsAsync("p699"))[0]["warnings"].Each("code"));
    }

    [Fact]
    public async Task A_live_assay_that_goes_quiet_raises_one_alarm_until_results_come_again()
    {
        await using var service = await TestService.StartAsync(Store.Sqlite, Chemistry);
        await SettleAsync(service, Results(0, 300, 140, i => HoursAgo(300 - i)));

        service.Clock.Ahead = TimeSpan.FromDays(2);
        await Shell.UntilAsync(async () => (await service.GetAsync("alarms")).AsArray().Count > 0, "the volume alarm");
        var alarm = Assert.Single((await service.GetAsync("alarms")).AsArray());
        Assert.Equal(("volume", "sodium"), ($"{alarm["signal"]}", $"{alarm["test"]}"));
        Assert.Contains(
            "went quiet",
            await service.Http.GetStringAsync($"/alarms/{alarm["id"]}"),
            StringComparison.Ordinal
        );

        await service.PostAsync(
            $"alarms/{alarm["id"]}/acknowledge",
            "{ 'by': 'Ann', 'reason': 'The analyser is down.' }"
        );
        Assert.Equal("not-watched", $"{(await StatusAsync(service, "sodium"))["state"]}");

        await SettleAsync(service, Results(300, 1, 140, _ => HoursAgo(-47)));
        await Shell.UntilAsync(
            async () => (await service.GetAsync("alarms?open=true")).AsArray().Count == 0,
            "the alarm to clear"
        );
    }

    [Fact]
    public async Task The_look_back_on_a_lot_of_the_calendar_shows_the_decisions_that_rest_on_it()
    {
        const string Marker = "pathways/example/tests/marker";
        await using var service = await TestService.StartAsync();
        await service.SendAsync(Make.Marker("m", "p", 100));
        await service.PostAsync($"{Marker}/lots", $"{{ 'lot': 'B', 'from': '{Day(-1)}', 'by': 'Ann' }}");
        await service.RecomputedAsync();

        var row = Assert.Single((await service.GetAsync($"{Marker}/lookback?lot=B")).AsArray());

        Assert.Equal(("rule-out", "test"), ($"{row["decision"]}", $"{row["decisionNow"]}"));
    }

    [Fact]
    public async Task History_that_ends_is_no_silence()
    {
        await using var service = await TestService.StartAsync(Store.Sqlite, Chemistry);
        var file = service.Folder.Write("history.ndjson", Lines(Results(0, 300, 140, i => HoursAgo(400 - i))));
        Assert.Equal(0, (await TestService.CliAsync(["import", file, .. service.StoreOptions])).Code);

        // The other assay is live, and its alarm shows that the monitor has looked at both.
        await SettleAsync(service, Results(0, 300, 140, i => HoursAgo(300 - i), code: "2823-3"));
        service.Clock.Ahead = TimeSpan.FromDays(2);
        await Shell.UntilAsync(async () => (await service.GetAsync("alarms")).AsArray().Count > 0, "the volume alarm");

        Assert.Equal(["potassium"], (await service.GetAsync("alarms")).Each("test"));
    }
}
