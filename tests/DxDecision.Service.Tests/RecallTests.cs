using System.Net;
using System.Text.Json.Nodes;
using DxDecision.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using static DxDecision.Service.Tests.LowLot;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

public class RecallTests
{
    private static async Task<JsonNode> EntryAsync(TestService service, string incident, string patient) =>
        (await service.GetAsync($"{incident}/recall")).AsArray().Single(entry => (string)entry["patient"] == patient);

    private static async Task<HttpStatusCode> StatusOfAsync(TestService service, string route, string json) =>
        (await service.Http.PutAsync($"/api/v1/{route}", TestService.Body(Json(json), "application/json"))).StatusCode;

    [Fact]
    public async Task Missed_cases_come_first_and_then_those_whom_the_bias_most_likely_misled()
    {
        var (service, incident) = await StartAsync();
        await using var _ = service;
        var list = (await service.GetAsync($"{incident}/recall")).AsArray();
        var risks = list.Select(entry => (double)entry["risk"]).ToList();

        Assert.Equal(Doubted, list.Count);
        Assert.Equal(["missed", "near"], list.Each("patient").Take(2));
        Assert.Equal(risks.OrderDescending(), risks);

        // Without the bias, 496 lies in the interval whose ratio is 1, so the patient's risk is the prior.
        var near = list[1];
        Assert.Equal(
            ("H-496", 496, 0.15, "open", "test"),
            (
                (string)near["identifier"],
                (int)near["value"],
                (double)near["risk"],
                (string)near["status"],
                (string)near["decisionWithoutFault"]
            )
        );
        Assert.InRange((double)near["valueWithoutBias"], 496 / 0.52, 496 / 0.38);
        Assert.Equal(
            (0, 0),
            (
                (double)(await EntryAsync(service, incident, "far"))["risk"],
                (double)(await EntryAsync(service, incident, "cleared"))["risk"]
            )
        );
    }

    [Fact]
    public async Task Where_a_test_gives_only_answers_the_rule_outs_that_rest_on_it_come_after_the_missed_cases()
    {
        await using var service = await TestService.StartAsync(pathway: AlarmTests.Claiming);
        await service.SendAsync(
            Lines([
                .. AlarmTests.BadLot(),
                Scan("x", "positive", "positive", Day(5)).On("b"),
                Scan("y", "negative", "negative", Day(5)).On("b"),
            ])
        );
        await service.MonitoredAsync();

        var list = await service.GetAsync($"incidents/{(await service.GetAsync("incidents"))[0]["id"]}/recall");
        Assert.Equal([.. Enumerable.Repeat("1", 20), "0.15", .. Enumerable.Repeat("0", 21)], list.Each("risk"));
        Assert.Equal("negative", (string)list[20]["patient"]);
    }

    [Fact]
    public async Task An_assay_without_a_pathway_lists_its_results_by_their_chance_of_crossing_the_cutoff()
    {
        var (service, incident) = await StartAsync(
            pathway: "id: list\nassays: [{ id: marker, codes: [loinc|48065-7], unit: ng/mL, cutoff: { from: 500 } }]"
        );
        await using var _ = service;
        var first = (await service.GetAsync($"{incident}/recall"))[0];
        Assert.Equal(("near", 1, null), ((string)first["patient"], (double)first["risk"], first["assessment"]));

        await service.PutAsync($"{incident}/recall/{first["entry"]}", "{ 'status': 'retested', 'by': 'Ann' }");
        Assert.Equal(["near"], (await service.GetAsync($"{incident}/recall?status=retested")).Each("patient"));

        static JsonObject Bound(string patient, decimal value)
        {
            var result = Marker(patient, patient, value, Day(26)).On("b");
            result["valueQuantity"]["comparator"] = ">";
            return result;
        }

        await service.SendAsync(
            Lines([
                Marker("t1", "twice", 20, Day(26)).On("b"),
                Marker("t2", "twice", 480, Day(26)).On("b"),
                Bound("straddles", 40),
                Bound("beyond", 900),
                Marker("o-near", "near", 490, Day(650 / 24.0)).On("b").With("status", "corrected"),
            ])
        );
        var list = (await service.GetAsync($"{incident}/recall")).AsArray().ToLookup(entry => (string)entry["patient"]);
        Assert.Equal([1, 0], list["twice"].Select(entry => (double)entry["risk"]));
        Assert.Equal((null, null), (list["straddles"].Single()["risk"], list["straddles"].Single()["result"]));
        Assert.Equal(0, (double)list["beyond"].Single()["risk"]);
        Assert.Contains("corrected", (string)list["near"].Single()["reopened"], StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task What_is_recorded_settles_the_warning_is_audited_and_exported_and_goes_with_an_erasure(Store store)
    {
        var (service, incident) = await StartAsync(store);
        await using var _ = service;
        var entry = $"{incident}/recall/{(await EntryAsync(service, incident, "near"))["assessment"]}";
        foreach (
            var (status, warns) in new[]
            {
                ("contacted", true),
                ("no-action", false),
                ("unreachable", true),
                ("retested", false),
            }
        )
        {
            var details = status == "contacted" ? ", 'owner': 'Ann', 'note': '=Left a message'" : "";
            await service.PutAsync(entry, $"{{ 'status': '{status}', 'by': 'Bo'{details} }}");
            Assert.Equal((status, warns), (status, await service.WarnsAsync("near")));
        }

        Assert.True(await service.WarnsAsync("far"));
        var events = (await service.EventsAsync()).Where(happened => (string)happened["data"]["patient"] == "near");
        Assert.DoesNotContain("assay-drift", events.SelectMany(happened => happened["data"]["warnings"].Each("code")));

        var csv = (await service.Http.GetStringAsync($"/api/v1/{incident}/recall?format=csv&owner=ann"))
            .TrimEnd()
            .Split('\n');
        Assert.Matches(
            "^\"H-496\",\"near\",.*\"retested\",\"Ann\",\"'=Left a message\",\"Bo\"",
            Assert.Single(csv.Skip(1))
        );

        var audited = (await service.GetAsync("audit?patient=near")).ToJsonString();
        Assert.Contains("status=retested", audited, StringComparison.Ordinal);
        Assert.DoesNotContain("Left a message", audited, StringComparison.Ordinal);

        await service.Http.DeleteAsync("/api/v1/patients/near");
        await using var db = service.Services.GetRequiredService<Database>().Open();
        Assert.Empty(await db.Recalls.ToListAsync());
        Assert.Equal(HttpStatusCode.NotFound, await StatusOfAsync(service, entry, "{ 'status': 'open', 'by': 'Bo' }"));
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task A_settlement_holds_only_for_what_was_seen_and_a_merge_keeps_the_work(Store store)
    {
        var (service, incident) = await StartAsync(store);
        await using var _ = service;
        async Task RecordAsync(string patient, string fields) =>
            await service.PutAsync(
                $"{incident}/recall/{(await service.AssessmentsAsync(patient))[0]["id"]}",
                $"{{ {fields}, 'by': 'Bo' }}"
            );

        string[] patients = ["again", "mended", "ill", "sound", "old"];
        await service.SendAsync(Lines([.. patients.Select(id => Marker(id, id, 100, Day(26)).On("b"))]));
        foreach (var patient in patients)
        {
            await RecordAsync(patient, $"'status': '{(patient == "old" ? "contacted" : "retested")}', 'note': 'Rang'");
        }

        await service.SendAsync(
            Lines([
                Marker("again-2", "again", 110, Day(27)).On("b"),
                Marker("mended", "mended", 480, Day(26)).On("b").With("status", "corrected"),
                Diagnosis("ill", "ill", "confirmed", Day(29)),
                Marker("sound-2", "sound", 220, Day(27)).On("a"),
                Patient("old").MergedInto("new"),
            ])
        );
        await RecordAsync("again", "'owner': 'Ann'");

        var list = (await service.GetAsync($"{incident}/recall"))
            .AsArray()
            .ToDictionary(entry => (string)entry["patient"]);
        (string, string) Standing(string patient) => ((string)list[patient]["status"], (string)list[patient]["note"]);
        foreach (
            var (patient, reason) in new[] { ("again", "Another result"), ("mended", "corrected"), ("ill", "missed") }
        )
        {
            Assert.Equal(("open", "Rang"), Standing(patient));
            Assert.Contains(reason, (string)list[patient]["reopened"], StringComparison.Ordinal);
            Assert.True(await service.WarnsAsync(patient), patient);
        }

        Assert.Equal(("retested", "Rang"), Standing("sound"));
        Assert.Equal(("contacted", "Rang"), Standing("new"));

        await RecordAsync("again", "'status': 'no-action'");
        await RecordAsync("again", "'note': 'Filed'");
        Assert.False(await service.WarnsAsync("again"));

        var stale = $"entry={list["ill"]["entry"]}&seen-{list["ill"]["entry"]}=earlier&status=no-action&by=Ann";
        var answer = await service.Http.PostAsync(
            $"/{incident}/recall",
            TestService.Body(stale, "application/x-www-form-urlencoded")
        );
        Assert.Equal(HttpStatusCode.Conflict, answer.StatusCode);

        await service.PostAsync($"{incident}/close", $"{{ {Signed}, 'leavePatientsOpen': true }}");
        Assert.Contains(
            "patients not settled",
            await service.Http.GetStringAsync("/incidents"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task A_change_needs_a_name_a_known_status_an_entry_of_the_list_and_the_right()
    {
        var (service, incident) = await StartAsync();
        await using var _ = service;
        var entry = $"{incident}/recall/{(await EntryAsync(service, incident, "near"))["assessment"]}";
        var outsider = $"{incident}/recall/{(await service.AssessmentsAsync("p1"))[0]["id"]}";
        const string Good = "{ 'status': 'contacted', 'by': 'Bo' }";
        Assert.Equal(HttpStatusCode.BadRequest, await StatusOfAsync(service, entry, "{ 'status': 'contacted' }"));
        Assert.Equal(
            HttpStatusCode.BadRequest,
            await StatusOfAsync(service, entry, "{ 'status': 'phoned', 'by': 'Bo' }")
        );
        Assert.Equal(
            HttpStatusCode.BadRequest,
            await StatusOfAsync(service, entry, "{ 'status': 'contacted, unreachable', 'by': 'Bo' }")
        );
        var schemas = (await service.GetAsync("/openapi/v1.json"))["components"]["schemas"];
        Assert.Contains("no-action", schemas["RecallStatus"]["enum"].ToJsonString(), StringComparison.Ordinal);
        Assert.Equal(HttpStatusCode.NotFound, await StatusOfAsync(service, outsider, Good));
        Assert.Equal(HttpStatusCode.BadRequest, await service.StatusAsync($"{incident}/recall?status=phoned"));

        var (qa, handler) = (
            await service.KeyAsync("qa", "read-qa"),
            await service.KeyAsync("handler", "handle-alarms")
        );
        Assert.Equal(HttpStatusCode.Forbidden, await service.As(qa).StatusAsync($"{incident}/recall"));
        Assert.Equal(HttpStatusCode.Forbidden, await StatusOfAsync(service, entry, Good));
        Assert.DoesNotContain("H-496", await service.Http.GetStringAsync($"/{incident}"), StringComparison.Ordinal);
        Assert.Equal(HttpStatusCode.OK, await service.StatusAsync("events?type=incident"));
        Assert.Equal(HttpStatusCode.Forbidden, await StatusOfAsync(service.As(handler), entry, Good));
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task A_hospital_number_is_found_bare_and_in_any_case_with_everyone_whom_it_may_mean(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        static JsonObject Carrying(string id, string system, string value) =>
            Patient(id).With($"{{ 'identifier': [{{ 'system': '{system}', 'value': '{value}' }}] }}");
        await service.SendAsync(
            Lines([
                Carrying("a", "urn:north", "Ab-1"),
                Carrying("b", "urn:south", "AB-1"),
                Carrying("c", "urn:north", "XAB-1"),
                Carrying("d", "urn:north", "Ü_2"),
                Carrying("e", "urn:north", "Üx2"),
                Marker("o", "d", 300),
            ])
        );
        await service.Http.PostAsync("/hl7", TestService.Body(V2.Marker(300, patient: "ab-1")));

        Assert.Equal(
            ["HOSP|ab-1", "a", "b"],
            (await service.GetAsync("patients?id=aB-1")).Each("patient").Order(StringComparer.Ordinal)
        );
        Assert.Equal(["d"], (await service.GetAsync("patients?id=ü_2")).Each("patient"));
        Assert.Empty((await service.GetAsync("patients?id=%25")).AsArray());
        Assert.Contains(
            "Several patients have this number",
            await service.Http.GetStringAsync("/patient?id=ab-1"),
            StringComparison.Ordinal
        );
        Assert.Contains("Revisions", await service.Http.GetStringAsync("/patient?id=%20ü_2"), StringComparison.Ordinal);
    }
}
