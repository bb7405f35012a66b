using System.Text.Json.Nodes;
using static DxDecision.Service.Tests.Incidents.Chemistry;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests.Incidents;

/// <summary>Which results the service puts on a recall list by itself, and in what order.</summary>
public class FaultPeriodTests
{
    [Fact]
    public async Task A_three_hour_fault_in_the_middle_of_a_lot_lists_its_sixteen_results_first()
    {
        await using var service = await StartAsync(
            Albumin.Results(0, 1_500),
            Albumin.Results(1_500, 16, 0.6),
            Albumin.Results(1_516, 600)
        );
        var incident = await service.IncidentAsync();
        var list = await service.RecallAsync(incident);

        Assert.Superset(Enumerable.Range(1_500, 16).ToHashSet(), list.Take(17).Select(PlaceOf).ToHashSet());
        Assert.InRange(list.Count, 16, 20);
        Assert.InRange((double)incident["bias"]["estimate"], -0.46, -0.34);
        Assert.InRange(
            (DateTime)incident["until"] - (DateTime)incident["since"],
            TimeSpan.FromHours(3),
            TimeSpan.FromHours(4)
        );
    }

    [Fact]
    public async Task A_days_bias_is_sized_within_its_period_and_ranked_without_a_cutoff_and_shows_retests()
    {
        await using var service = await StartAsync(
            Calcium.Results(0, 1_500),
            Calcium.Results(1_500, 120, 1.06),
            Calcium.Results(1_620, 900)
        );
        await service.TakeAsync([Calcium.Result("p1550", 3_000, 9.1)]);
        var incident = await service.IncidentAsync();
        var list = await service.RecallAsync(incident);

        Assert.InRange((double)incident["bias"]["estimate"], 0.05, 0.07);
        Assert.InRange(list.Count, 120, 160);
        Assert.All(list, entry => Assert.InRange((double)entry["errorInAllowances"], 2, 4));

        var inPeriod = list.FindAll(entry => entry["isMargin"] is null);
        var crossing = inPeriod.FindAll(entry => (bool)entry["crossesReferenceLimit"]);
        Assert.InRange(crossing.Count, 20, 60);
        Assert.Equal(crossing, list.Take(crossing.Count));
        Assert.All(crossing, entry => Assert.True((double)entry["value"] is > 10.2 or (>= 8.5 and < 9.2)));
        Assert.Equal(
            ["p1550 9.1"],
            list.Where(entry => entry["retest"] is not null)
                .Select(entry => $"{entry["patient"]} {entry["retest"]["value"]}")
        );
    }

    [Fact]
    public async Task A_shift_within_the_allowable_bias_recalls_nobody_until_it_grows()
    {
        await using var service = await StartAsync(Albumin.Results(0, 1_500), Albumin.Results(1_500, 900, 1.07, "B"));
        var incident = await service.IncidentAsync();
        Assert.Equal(("B", true), ((string)incident["lot"], (bool)incident["tolerable"]));
        Assert.Empty(await service.RecallAsync(incident));

        await service.TakeAsync(Albumin.Results(2_400, 60, 1.4, "B"));
        List<JsonNode> recalled = [];
        foreach (var any in (await service.GetAsync("incidents")).AsArray())
        {
            recalled.AddRange(await service.RecallAsync(any));
        }

        Assert.Superset(Enumerable.Range(2_400, 60).ToHashSet(), recalled.Select(PlaceOf).ToHashSet());
        Assert.InRange(recalled.DistinctBy(PlaceOf).Count(), 60, 80);
    }

    [Fact]
    public async Task A_fault_that_grows_has_a_bias_for_each_part_and_its_worst_results_lead()
    {
        await using var service = await StartAsync(
            Calcium.Results(0, 1_500),
            Calcium.Results(1_500, 400, 1.05),
            Calcium.Results(1_900, 60, 1.2)
        );
        var incident = await service.IncidentAsync();
        var worst = (await service.RecallAsync(incident)).Where(entry => PlaceOf(entry) >= 1_903);

        Assert.All(worst, entry =>
            Assert.InRange((double)entry["value"] / (double)entry["valueWithoutBias"], 1.16, 1.24)
        );
        Assert.Contains(
            "not constant",
            await service.TextAsync($"/incidents/{incident["id"]}"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task Moving_the_end_of_a_fault_that_came_twice_leaves_the_time_between_alone()
    {
        await using var service = await StartAsync(
            Albumin.Results(0, 1_500),
            Albumin.Results(1_500, 60, 0.7),
            Albumin.Results(1_560, 200),
            Albumin.Results(1_760, 60, 0.7),
            Albumin.Results(1_820, 200)
        );
        var incident = await service.IncidentAsync();
        var moved = await service.ChangeAsync("PATCH", $"incidents/{incident["id"]}", $"'until': '{TimeOf(1_825)}'");

        Assert.InRange((await service.RecallAsync(incident)).Count, 125, 135);
        Assert.InRange((double)moved["bias"]["estimate"], -0.34, -0.26);
    }

    [Fact]
    public async Task A_lot_that_is_doubted_by_hand_does_not_take_on_another_incidents_bias()
    {
        await using var service = await StartAsync(
            Albumin.Results(0, 1_000),
            Albumin.Results(1_000, 400, lot: "B"),
            Albumin.Results(1_400, 200, 0.5, "B"),
            Albumin.Results(1_600, 200, lot: "B")
        );
        var opened = await service.ChangeAsync(
            "POST",
            "incidents",
            "'pathway': 'chemistry', 'test': 'albumin', 'lot': 'B'"
        );
        Assert.InRange((double)opened["bias"]["estimate"], -0.02, 0.02);
    }

    [Fact]
    public async Task Without_an_allowable_bias_a_small_shift_recalls_its_lot_and_the_page_says_why()
    {
        await using var service = await StartAsync(Urea.Results(0, 1_500), Urea.Results(1_500, 400, 1.15, "B"));
        var incident = await service.IncidentAsync();
        Assert.Equal(400, (await service.RecallAsync(incident)).Count);
        Assert.Contains(
            "has no allowable bias",
            await service.TextAsync($"/incidents/{incident["id"]}"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task A_feed_that_is_down_is_one_incident_for_all_its_assays()
    {
        static JsonObject Lately(JsonObject result, int place) =>
            result.With("effectiveDateTime", $"{DateTime.UtcNow.AddHours(place - 300):s}Z");

        Analyte[] analytes = [Albumin, Calcium, Urea];
        await using var service = await StartAsync([
            .. analytes.Select(analyte => analyte.Results(0, 300).Skip(1).Select(Lately)),
        ]);
        service.Clock.Ahead = TimeSpan.FromDays(2);
        await Shell.UntilAsync(async () => (await service.GetAsync("alarms")).AsArray().Count == 3, "the silences");

        var incident = await service.IncidentAsync();
        Assert.Equal(3, incident["alarms"].AsArray().Count);
        Assert.Empty(await service.RecallAsync(incident));
    }

    [Theory]
    [InlineData(0, "corrected")]
    [InlineData(100, null)]
    public async Task An_incident_says_so_when_corrections_remove_its_fault_and_keeps_what_was_recorded(
        int soundAfter,
        string finding
    )
    {
        await using var service = await StartAsync(
            Albumin.Results(0, 1_500),
            Albumin.Results(1_500, 60, 0.6),
            Albumin.Results(1_560, soundAfter)
        );
        var incident = await service.IncidentAsync();
        var entry = (await service.RecallAsync(incident))[0];
        await service.ChangeAsync(
            "PUT",
            $"incidents/{incident["id"]}/recall/{entry["entry"]}",
            "'status': 'contacted', 'note': 'Phoned'"
        );

        await service.TakeAsync(
            Albumin.Results(1_500, 60).Skip(1).Select(result => result.With("status", "corrected"))
        );
        Assert.Equal(finding, (string)(await service.IncidentAsync())["finding"]);
        Assert.Contains(
            "no longer show",
            await service.TextAsync($"/incidents/{incident["id"]}"),
            StringComparison.Ordinal
        );
        Assert.Contains(
            "Phoned",
            await service.TextAsync($"/incidents/{incident["id"]}/recall?status=contacted"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task Recall_work_follows_its_results_when_the_old_lot_is_entered_before_the_new()
    {
        await using var service = await TestService.StartAsync();
        await service.TakeAsync(LowLot.Feed(namesLots: false));
        var before = await service.IncidentAsync();
        var near = (await service.AssessmentsAsync("near"))[0]["id"];
        await service.ChangeAsync("PUT", $"incidents/{before["id"]}/recall/{near}", "'status': 'retested'");

        foreach (var (lot, day) in new[] { ("A", -1), ("B", 25) })
        {
            await service.PostAsync(
                "pathways/example/tests/marker/lots",
                $"{{ 'lot': '{lot}', 'from': '{Day(day)}', 'by': 'Ann' }}"
            );
            await service.RecomputedAsync();
            await service.MonitoredAsync();
        }

        var after = await service.IncidentAsync();
        var list = await service.RecallAsync(after);
        Assert.Equal(($"{before["id"]}", "B", LowLot.Doubted), ($"{after["id"]}", $"{after["lot"]}", list.Count));
        Assert.Equal("retested", (string)list.Single(entry => $"{entry["patient"]}" == "near")["status"]);
    }
}
