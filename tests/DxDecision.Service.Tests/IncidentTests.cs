using System.Net;
using DxDecision.Core.Drift;
using DxDecision.Storage;
using DxDecision.Storage.Model;
using Microsoft.Extensions.DependencyInjection;
using static DxDecision.Service.Tests.LowLot;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>One incident for one cause, and what handling it does to its alarms and warnings.</summary>
public class IncidentTests
{
    private static readonly DateTime Start = new(2026, 3, 1, 0, 0, 0, DateTimeKind.Utc);

    private static async Task<HttpStatusCode> StatusOfAsync(TestService service, string route, string fields) =>
        (
            await service.Http.PostAsync(
                $"/api/v1/{route}",
                TestService.Body(Json($"{{ {fields} }}"), "application/json")
            )
        ).StatusCode;

    private static async Task<IEnumerable<string>> NewsAsync(TestService service) =>
        (await service.GetAsync("events?type=incident"))["events"].Each("type").Select(type => type.Split('.')[^1]);

    // Of an assay that no file lists, so that the monitor leaves it alone.
    private static Alarm AlarmOf(string id, DriftSignal signal, string lot, int day, string device = null) =>
        new()
        {
            Id = id,
            Pathway = "gone",
            Test = "t",
            Signal = signal,
            Trend = Trend.Falling,
            Lot = lot,
            Device = device,
            Since = Start.AddDays(day),
            DetectedAt = Start.AddDays(day + 1),
            RaisedAt = Start.AddDays(day + 1),
        };

    private static async Task<IEnumerable<string>> GroupsAsync(TestService service) =>
        (await service.GetAsync("incidents"))
            .AsArray()
            .Select(incident => string.Concat(incident["alarms"].AsArray().Select(id => $"{id}").Order()))
            .Order();

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task A_lots_alarms_are_one_incident_that_is_handled_once_and_can_be_reopened(Store store)
    {
        var (service, route) = await StartAsync(store);
        await using var _ = service;
        var incident = await service.GetAsync(route);
        var alarms = await service.GetAsync("alarms");
        Assert.Equal(["positivity", "values"], alarms.Each("signal").Order());
        Assert.Equal(alarms.Each("id").Order(), incident["alarms"].AsArray().Select(id => $"{id}").Order());
        Assert.Equal(
            "example marker B open",
            $"{incident["pathway"]} {incident["test"]} {incident["lot"]} {incident["state"]}"
        );

        await service.PostAsync($"{route}/acknowledge", $"{{ {Signed} }}");
        Assert.Equal(["acknowledged", "acknowledged"], (await service.GetAsync("alarms")).Each("state"));

        Assert.Equal(HttpStatusCode.Conflict, await StatusOfAsync(service, $"{route}/close", Signed));
        await service.PostAsync($"{route}/close", $"{{ {Signed}, 'leavePatientsOpen': true }}");
        Assert.Equal(["cleared", "cleared"], (await AlarmTests.SettledAsync(service)).Each("state"));
        Assert.Empty((await service.GetAsync("incidents?open=true")).AsArray());
        Assert.True(await service.WarnsAsync("near"));
        Assert.Equal(HttpStatusCode.Conflict, await StatusOfAsync(service, $"{route}/acknowledge", Signed));

        await service.PostAsync($"{route}/reopen", $"{{ {Signed} }}");
        await service.PostAsync($"{route}/close", $"{{ {Signed}, 'as': 'false-alarm', 'leavePatientsOpen': true }}");
        Assert.False(await service.WarnsAsync("near"));

        await service.PostAsync($"{route}/reopen", $"{{ {Signed} }}");
        Assert.True(await service.WarnsAsync("near"));
        Assert.Equal(
            ["opened", "updated", "updated", "closed", "opened", "closed", "opened"],
            await NewsAsync(service)
        );
    }

    [Theory]
    [InlineData("clear", "", true, "open")]
    [InlineData("clear", ", 'falseAlarm': true", false, "open")]
    [InlineData("clear", ", 'falseAlarm': true, 'leavePatientsOpen': true", false, "closed")]
    [InlineData("accept-baseline", "", false, "open")]
    [InlineData("accept-baseline", ", 'leavePatientsOpen': true", false, "closed")]
    public async Task Ending_the_alarms_ends_the_warnings_only_if_there_was_no_fault_and_closes_no_unsettled_recall_unasked(
        string action,
        string more,
        bool warns,
        string state
    )
    {
        var (service, route) = await StartAsync();
        await using var _ = service;
        foreach (var alarm in (await service.GetAsync("alarms")).Each("id"))
        {
            await service.PostAsync($"alarms/{alarm}/{action}", $"{{ {Signed}{more} }}");
        }

        await service.SendAsync(Marker("later", "later", 300, Day(40)).On("b"));
        await service.MonitoredAsync();
        Assert.Equal((warns, false), (await service.WarnsAsync("near"), await service.WarnsAsync("later")));
        Assert.Equal(state, (string)(await service.GetAsync(route))["state"]);
    }

    [Fact]
    public async Task Other_lots_other_devices_later_faults_and_silences_are_other_incidents()
    {
        await using var service = await TestService.StartAsync();
        await service.FileAsync(
            AlarmNews.Raised,
            AlarmOf("a", DriftSignal.Values, "A", 0),
            AlarmOf("b", DriftSignal.Sensitivity, null, 3),
            AlarmOf("c", DriftSignal.Specificity, "A", 90),
            AlarmOf("d", DriftSignal.Values, "B", 5),
            AlarmOf("e", DriftSignal.Volume, null, 5),
            AlarmOf("f", DriftSignal.Values, null, 200, "one"),
            AlarmOf("g", DriftSignal.Spread, null, 230, "one"),
            AlarmOf("h", DriftSignal.Values, null, 200, "two")
        );
        Assert.Equal(["abc", "d", "e", "fg", "h"], await GroupsAsync(service));
    }

    [Fact]
    public async Task Incidents_part_and_join_as_their_alarms_point_elsewhere()
    {
        await using var service = await TestService.StartAsync();
        var (values, outcomes) = (
            AlarmOf("a", DriftSignal.Values, "A", 0),
            AlarmOf("b", DriftSignal.Sensitivity, "A", 2)
        );
        await service.FileAsync(AlarmNews.Raised, values, outcomes);

        await service.FileAsync(AlarmNews.Updated, outcomes with { Lot = "B" });
        Assert.Equal(["a", "b"], await GroupsAsync(service));
        var ids = (await service.GetAsync("incidents")).Each("id");
        await service.PostAsync($"incidents/{ids[0]}/acknowledge", $"{{ {Signed} }}");

        await service.FileAsync(AlarmNews.Updated, values with { Lot = "B" });
        Assert.Equal(["ab"], await GroupsAsync(service));
        var whole = await service.GetAsync($"incidents/{ids[0]}");
        Assert.Equal(ids[1], (string)whole["id"]);
        Assert.Contains("QA lead", whole["history"].Each("by"));
    }

    [Fact]
    public async Task A_new_alarm_on_the_lot_of_a_closed_incident_opens_it_again()
    {
        await using var service = await TestService.StartAsync();
        await service.FileAsync(AlarmNews.Raised, AlarmOf("a", DriftSignal.Values, "A", 0));
        var id = (await service.GetAsync("incidents"))[0]["id"];
        await service.PostAsync($"incidents/{id}/close", $"{{ {Signed}, 'leavePatientsOpen': true }}");
        await service.FileAsync(AlarmNews.Raised, AlarmOf("b", DriftSignal.Sensitivity, "A", 2));
        Assert.Equal(["opened", "closed", "opened"], await NewsAsync(service));
    }

    [Fact]
    public async Task Alarms_from_before_there_were_incidents_get_theirs_and_the_ended_ones_stay_ended()
    {
        await using var service = await TestService.StartAsync();
        var ended = AlarmOf("c", DriftSignal.Values, "B", 30).Moved(AlarmState.Cleared, Start, "Ann", "Dealt with") with
        {
            Until = Start.AddDays(40),
        };
        Alarm[] alarms =
        [
            AlarmOf("a", DriftSignal.Values, "A", 0),
            AlarmOf("b", DriftSignal.Positivity, "A", 1),
            ended,
        ];
        await service
            .Services.GetRequiredService<Database>()
            .SaveAsync(Array.ConvertAll(alarms, AlarmRow.Of), Storage.Model.OnConflict.Fail, CancellationToken.None);

        await service.RestartAsync();
        await Shell.UntilAsync(async () => (await GroupsAsync(service)).SequenceEqual(["ab", "c"]), "the incidents");
        Assert.Equal(["closed", "open"], (await service.GetAsync("incidents")).Each("state"));
        Assert.Empty((await service.GetAsync("events?type=incident&backfill=false"))["events"].AsArray());
    }
}
