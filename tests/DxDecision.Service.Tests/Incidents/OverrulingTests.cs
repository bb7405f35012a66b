using System.Net;
using System.Text.Json.Nodes;
using CsCheck;
using DxDecision.Core.Drift;
using static DxDecision.Service.Tests.Incidents.Chemistry;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests.Incidents;

/// <summary>Incidents that people open, bound and end.</summary>
public class OverrulingTests
{
    private const string OfAlbumin = "'pathway': 'chemistry', 'test': 'albumin'";
    private const string Charts = "pathways/example/tests/marker/charts";

    [Fact]
    public async Task A_makers_notice_becomes_one_incident_whose_bias_a_person_may_state()
    {
        await using var service = await StartAsync(Albumin.Results(0, 30), Albumin.Results(30, 20, lot: "B"));
        var incident = await service.ChangeAsync("POST", "incidents", $"{OfAlbumin}, 'lot': 'B'");
        await service.ChangeAsync("POST", "incidents", $"{OfAlbumin}, 'lot': 'B'");
        Assert.Equal($"{incident["id"]}", $"{(await service.IncidentAsync())["id"]}");
        Assert.Equal(Enumerable.Range(30, 20), (await service.RecallAsync(incident)).Select(PlaceOf).Order());

        await service.ChangeAsync("PATCH", $"incidents/{incident["id"]}", "'bias': '25%'");
        Assert.All(await service.RecallAsync(incident), entry =>
            Assert.Equal((double)entry["value"] / 1.25, (double)entry["valueWithoutBias"], 0.06)
        );

        await service.ChangeAsync("PATCH", $"incidents/{incident["id"]}", "'bias': '5%'");
        Assert.Empty(await service.RecallAsync(incident));
    }

    [Theory]
    [InlineData("", HttpStatusCode.BadRequest, "every result")]
    [InlineData(", 'lot': 'b'", HttpStatusCode.UnprocessableEntity, "never had")]
    [InlineData(", 'since': 'May'", HttpStatusCode.BadRequest, "since")]
    [InlineData(", 'since': '2999-01-01'", HttpStatusCode.BadRequest, "future")]
    [InlineData(", 'since': '2026-03-02', 'until': '2026-03-01'", HttpStatusCode.BadRequest, "before it began")]
    [InlineData(", 'lot': 'A', 'bias': 90", HttpStatusCode.BadRequest, "add %")]
    [InlineData(", 'lot': 'A', 'bias': '-100%'", HttpStatusCode.BadRequest, "bias")]
    public async Task An_incident_that_would_mislead_is_refused(string fields, HttpStatusCode status, string cause)
    {
        await using var service = await StartAsync(Albumin.Results(0, 3));
        var answer = await service.TryAsync("POST", "incidents", OfAlbumin + fields);
        Assert.Equal(status, answer.Status);
        Assert.Contains(cause, $"{answer.Body["detail"]}", StringComparison.Ordinal);
        Assert.Empty((await service.GetAsync("incidents")).AsArray());
    }

    [Fact]
    public async Task A_period_that_a_person_set_outlasts_new_results_and_loses_no_work_and_can_be_undone()
    {
        await using var service = await StartAsync(
            Albumin.Results(0, 1_500),
            Albumin.Results(1_500, 40, 0.6),
            Albumin.Results(1_540, 50)
        );
        var incident = await service.IncidentAsync();
        var route = $"incidents/{incident["id"]}";
        var entry = (await service.RecallAsync(incident)).Single(own => PlaceOf(own) == 1_501)["entry"];
        await service.ChangeAsync("PUT", $"{route}/recall/{entry}", "'status': 'retested', 'note': 'Now 41'");

        await service.ChangeAsync("PATCH", route, $"'since': '{TimeOf(1_510)}', 'until': '{TimeOf(1_519)}'");
        await service.TakeAsync(Albumin.Results(1_590, 500));
        Assert.Equal(Enumerable.Range(1_510, 10), (await service.RecallAsync(incident)).Select(PlaceOf).Order());
        Assert.Equal(["Now 41"], (await service.GetAsync($"{route}/recall/left"))[0]["steps"].Each("note"));

        await service.ChangeAsync("PATCH", route, "'useEstimate': true");
        Assert.Equal(
            "retested",
            (string)(await service.RecallAsync(incident)).Single(own => PlaceOf(own) == 1_501)["status"]
        );
    }

    [Fact]
    public async Task Of_two_people_on_two_replicas_one_is_refused_and_shown_the_others_entry()
    {
        var (service, route) = await LowLot.StartAsync(Store.Postgres);
        await using var owned = service;
        await using var replica = await service.ReplicaAsync();
        foreach (var entry in (await service.GetAsync($"{route}/recall")).AsArray().Take(5))
        {
            Task<(HttpStatusCode Status, JsonNode Body)> RecordAsync(TestService at, string by, int version) =>
                at.TryAsync(
                    "PUT",
                    $"{route}/recall/{entry["entry"]}",
                    $"'status': 'contacted', 'by': '{by}', 'note': 'Of {by}', 'version': {version}"
                );

            var answers = await Task.WhenAll(RecordAsync(service, "Ann", 0), RecordAsync(replica, "Bo", 0));
            var won = Assert.Single(answers, answer => answer.Status == HttpStatusCode.OK).Body;
            var lost = Assert.Single(answers, answer => answer.Status == HttpStatusCode.Conflict).Body;
            Assert.Contains($"{won["note"]}", $"{lost["detail"]}", StringComparison.Ordinal);
            Assert.Equal(HttpStatusCode.OK, (await RecordAsync(replica, "Cy", (int)won["version"])).Status);
        }

        var steps = (await service.GetAsync($"{route}/recall"))[0]["steps"];
        Assert.Equal(2, steps.AsArray().Count);
        Assert.Equal(steps.Each("by").Select(by => $"Of {by}"), steps.Each("note"));
    }

    [Fact]
    public async Task A_new_baseline_on_one_lot_leaves_another_lots_alarm_and_warnings_alone()
    {
        var (service, route) = await LowLot.StartAsync();
        await using var owned = service;
        IEnumerable<JsonObject> LotC(int from, int count) =>
            Enumerable
                .Range(from, count)
                .Select(i => Marker($"c{i}", $"c{i}", 500 + (i * 37 % 100 * 20), Day(30 + (i / 24.0))).On("c"));

        await service.TakeAsync([Device("c", "C").With("{ 'identifier': [{ 'value': 'SN' }] }")], LotC(0, 150));
        var other = (await service.GetAsync("incidents")).AsArray().Single(incident => $"{incident["lot"]}" == "C");
        await service.ChangeAsync(
            "POST",
            $"incidents/{other["id"]}/close",
            "'as': 'new-baseline', 'leavePatientsOpen': true"
        );
        await service.TakeAsync(LotC(150, 900));

        var alarms = (await service.GetAsync("alarms?open=true")).AsArray();
        Assert.Equal(
            (await service.GetAsync(route))["alarms"].AsArray().Select(id => $"{id}").Order(),
            alarms.Each("id").Order()
        );
        Assert.Equal((true, false), (await service.WarnsAsync("near"), await service.WarnsAsync("c5")));
    }

    [Fact]
    public async Task A_new_baseline_is_set_though_the_incident_was_closed_and_reopened()
    {
        var (service, route) = await LowLot.StartAsync();
        await using var owned = service;
        await service.ChangeAsync("POST", $"{route}/close", "'leavePatientsOpen': true");
        await service.ChangeAsync("POST", $"{route}/reopen");
        await service.ChangeAsync("POST", $"{route}/close", "'as': 'new-baseline', 'leavePatientsOpen': true");
        await service.MonitoredAsync();

        var values = (await service.GetAsync(Charts))["charts"]
            .AsArray()
            .Single(chart => $"{chart["signal"]}" == "values");
        Assert.Equal("learning", (string)values["state"]);

        await service.ChangeAsync("POST", $"{route}/reopen");
        await service.TakeAsync([Marker("later", "later", 300, Day(40)).On("b")]);
        Assert.True(await service.WarnsAsync("later"));
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task Warnings_look_back_and_recall_always_name_the_same_results(Store store)
    {
        // Each patient has three results, which are one episode. They differ in lot, device and time.
        string[] devices = ["A-one", "A-two", "B-one", "B-two"];
        var random = new Random(5);
        var results = Enumerable
            .Range(0, 36)
            .Select(i => (Id: $"o{i}", Patient: $"p{i / 3}", Hour: random.Next(48), Device: devices[random.Next(4)]))
            .ToList();
        await using var service = await TestService.StartAsync(store);
        await service.TakeAsync(
            devices.Select(id => Device(id, id[..1]).With($"{{ 'identifier': [{{ 'value': '{id[2..]}' }}] }}")),
            results.Select(own => Marker(own.Id, own.Patient, 300 + own.Hour, Day(own.Hour / 24.0)).On(own.Device))
        );
        var incident = await service.ChangeAsync(
            "POST",
            "incidents",
            "'pathway': 'example', 'test': 'marker', 'lot': 'A'"
        );

        string[] lots = ["", "A", "B"];
        string[] names = ["", "one", "two"];
        var doubts = Gen.Select(
            Gen.Int[0, 2].Select(i => lots[i]),
            Gen.Int[0, 2].Select(i => names[i]),
            Gen.Int[0, 47],
            Gen.Int[0, 24],
            Gen.Int[0, 35]
        );
        var source = new PCG(1, 28);
        for (var round = 0; round < 20; round++)
        {
            var (lot, device, from, hours, withdrawn) = doubts.Generate(source, null, out _);
            var gone = results[withdrawn % results.Count];
            results.Remove(gone);
            await service.SendAsync(Marker(gone.Id, gone.Patient, 1).With("status", "entered-in-error"));
            var (since, until) = (Day(from / 24.0), Day((from + hours) / 24.0));
            await service.ChangeAsync(
                "PATCH",
                $"incidents/{incident["id"]}",
                $"'lot': '{lot}', 'device': '{device}', 'since': '{since}', 'until': '{until}'"
            );

            var touched = results.Where(own =>
                own.Device.StartsWith(lot, StringComparison.Ordinal)
                && own.Device.EndsWith(device, StringComparison.Ordinal)
            );
            var expected = touched
                .Where(own => own.Hour >= from && own.Hour <= from + hours)
                .Select(own => own.Patient)
                .Distinct()
                .Order()
                .ToList();
            var recall = (await service.GetAsync($"incidents/{incident["id"]}/recall")).AsArray();
            var lookback = await service.GetAsync(
                $"pathways/example/tests/marker/lookback?lot={lot}&device={device}&from={since}&to={until}"
            );
            var warned = await results
                .Select(own => own.Patient)
                .Distinct()
                .ToAsyncEnumerable()
                .Where(async (patient, _) => await service.WarnsAsync(patient))
                .ToListAsync();

            Assert.Equal(expected, recall.Each("patient").Order());
            Assert.Equal(expected, warned.Order());
            Assert.Equal(
                recall.Each("patient").Zip(recall.Each("time")).Order(),
                lookback.Each("patient").Zip(lookback.Each("time")).Order()
            );
        }
    }

    [Fact]
    public async Task An_incident_under_a_name_that_no_file_has_any_more_still_warns_those_whom_it_recalls()
    {
        await using var service = await TestService.StartAsync();
        await service.TakeAsync([Device("b", "B"), Marker("o", "p", 300).On("b")]);
        var alarm = Alarm.New(
            "a",
            [new("retired", "old"), new("example", "marker")],
            DriftSignal.Sensitivity,
            Trend.Falling,
            DateTimeOffset.UtcNow
        );
        var began = new DateTime(2026, 1, 1, 0, 0, 0, DateTimeKind.Utc);
        await service.FileAsync(AlarmNews.Raised, alarm with { Lot = "B", Since = began, DetectedAt = began });

        Assert.Single(await service.RecallAsync(await service.IncidentAsync()));
        Assert.True(await service.WarnsAsync("p"));
    }
}
