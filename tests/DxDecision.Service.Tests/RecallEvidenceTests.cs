using System.Net;
using System.Text.Json.Nodes;
using DxDecision.Core.Drift;
using DxDecision.Core.Incidents;
using MathNet.Numerics.Distributions;
using static DxDecision.Service.Tests.LowLot;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>A recall leaves nobody out, and says "none seen" only where it has looked.</summary>
public class RecallEvidenceTests
{
    private static DateTime At(double day) => DateTimeOffset.Parse(Day(day), null).UtcDateTime;

    // Without an edition of the charts, so that the monitor does not retract it.
    private static Alarm AlarmOf(DriftSignal signal, string lot) =>
        new()
        {
            Id = $"{signal}",
            Pathway = "example",
            Test = "marker",
            Signal = signal,
            Trend = Trend.Falling,
            Lot = lot,
            Since = At(24),
            DetectedAt = At(27),
            RaisedAt = At(27),
        };

    private static async Task<List<JsonNode>> RecallAsync(TestService service, string incident) =>
        [.. (await service.GetAsync($"{incident}/recall")).AsArray()];

    // Lot C follows lot B, and reads 67% low.
    private static async Task SendLowerLotAsync(TestService service)
    {
        var random = new Random(3);
        JsonObject Low(int place)
        {
            var value = (decimal)LogNormal.Sample(random, Math.Log(450 * 0.33), 0.6);
            return Marker($"c{place}", $"c{place}", Math.Round(value), Day(30 + (place / 24.0))).On("c");
        }

        await service.SendAsync(
            Lines([
                Device("c", "C").With("{ 'identifier': [{ 'value': 'SN' }] }"),
                .. Enumerable.Range(0, 200).Select(Low),
                Marker("third", "third", 250, Day(33)).On("c"),
            ])
        );
        await service.MonitoredAsync();
    }

    private static JsonNode Of(List<JsonNode> list, string patient) =>
        list.Single(entry => (string)entry["patient"] == patient);

    [Fact]
    public async Task A_result_that_the_bias_does_not_cover_has_an_unknown_risk_and_comes_before_those_with_none()
    {
        var (service, incident) = await StartAsync();
        await using var _ = service;
        await service.SendAsync(Marker("other", "other", 490, Day(26)).On("a"));
        await service.FileAsync(
            AlarmNews.Raised,
            AlarmOf(DriftSignal.Sensitivity, null) with
            {
                State = AlarmState.Acknowledged,
            }
        );

        var list = await RecallAsync(service, incident);
        var other = Of(list, "other");
        Assert.Equal((null, null), (other["risk"], other["decisionWithoutFault"]));
        Assert.InRange(
            list.IndexOf(other),
            list.IndexOf(Of(list, "near")),
            list.FindIndex(entry => (double?)entry["risk"] == 0)
        );
        Assert.DoesNotContain("other", (await service.GetAsync($"{incident}/recall?risk=none")).Each("patient"));
    }

    [Fact]
    public async Task Where_results_also_scatter_a_decision_that_holds_without_the_bias_is_not_called_safe()
    {
        var (service, incident) = await StartAsync();
        await using var _ = service;
        await service.FileAsync(AlarmNews.Raised, AlarmOf(DriftSignal.Spread, "B"));

        var list = await RecallAsync(service, incident);
        Assert.Equal((0.15, null), ((double)Of(list, "near")["risk"], Of(list, "far")["risk"]));

        // Reopening restores the warnings that a person took away, and not those of a retracted alarm.
        var retracted = AlarmLedger.Retracted(AlarmOf(DriftSignal.Spread, "B"), At(30));
        await service.FileAsync(AlarmNews.Raised, retracted);
        await service.PostAsync($"{incident}/close", $"{{ {Signed}, 'as': 'false-alarm', 'leavePatientsOpen': true }}");
        await service.PostAsync($"{incident}/reopen", $"{{ {Signed} }}");
        Assert.Equal(0, (double)Of(await RecallAsync(service, incident), "far")["risk"]);
        Assert.True(await service.WarnsAsync("far"));
    }

    [Fact]
    public void Without_a_lot_the_bias_ends_when_the_values_recover_though_an_alarm_on_outcomes_stays_open()
    {
        var recovered = AlarmOf(DriftSignal.Values, null) with
        {
            State = AlarmState.Cleared,
            KeepsWarnings = true,
            Until = At(30),
        };
        var incident = Incident.Of(recovered, At(27)).With(AlarmOf(DriftSignal.Sensitivity, null));
        bool IsShift(int day) => incident.PeriodOf(null, null, null, At(day)).IsShift;
        Assert.Equal((true, false), (IsShift(29), IsShift(31)));
    }

    [Fact]
    public async Task A_second_bad_lot_is_not_judged_by_the_first()
    {
        var (service, first) = await StartAsync();
        await using var _ = service;
        await service.PostAsync($"{first}/close", $"{{ {Signed}, 'leavePatientsOpen': true }}");
        await SendLowerLotAsync(service);

        var second = (await service.GetAsync("incidents")).AsArray().Single(incident => (string)incident["lot"] == "C");
        var entry = Of(await RecallAsync(service, $"incidents/{second["id"]}"), "third");
        Assert.InRange((double)entry["valueWithoutBias"], 250 / 0.4, 250 / 0.27);
        Assert.Equal(0.15, (double)entry["risk"]);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_comparison_with_a_doubted_lot_says_so_whether_or_not_the_incident_names_it(bool namesLot)
    {
        var (service, first) = await StartAsync();
        await using var _ = service;
        if (namesLot)
        {
            await service.PostAsync($"{first}/close", $"{{ {Signed}, 'leavePatientsOpen': true }}");
        }

        await SendLowerLotAsync(service);
        Assert.Equal(namesLot ? "B" : null, (string)(await service.GetAsync(first))["lot"]);
        if (!namesLot)
        {
            // One incident holds both lots, and each is rated by its own bias.
            var list = await RecallAsync(service, first);
            double ShareRead(string patient) =>
                (double)Of(list, patient)["value"] / (double)Of(list, patient)["valueWithoutBias"];
            Assert.InRange(ShareRead("near") - ShareRead("third"), 0.05, 0.2);
        }

        const string Caution = "An incident doubts results of lot B";
        var verdict = await service.PostAsync(
            "pathways/example/tests/marker/lots/verdicts",
            $"{{ {Signed}, 'lot': 'C', 'verdict': 'rejected' }}"
        );
        Assert.Contains(Caution, (string)verdict["evidence"], StringComparison.Ordinal);
        Assert.Contains(
            Caution,
            await service.Http.GetStringAsync("/assays/example/marker/lots?lot=C"),
            StringComparison.Ordinal
        );
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task A_patient_to_whom_the_pathway_does_not_apply_is_recalled_and_a_repeat_is_listed_once(Store store)
    {
        var (service, incident) = await StartAsync(store, Pathway + "\nappliesWhen: { age: { from: 18 } }");
        await using var _ = service;
        await service.SendAsync(
            Lines([
                Patient("child", born: "2020-01-01"),
                Marker("child", "child", 480, Day(26)).On("b"),
                Marker("repeat", "near", 490, Day(28)).On("b"),
            ])
        );

        var list = await RecallAsync(service, incident);
        Assert.Equal(Doubted + 1, list.Count);
        Assert.Equal((1, null), ((double)Of(list, "child")["risk"], Of(list, "child")["assessment"]));
        Assert.Equal("missed", (string)list[0]["patient"]);
    }

    [Fact]
    public async Task Recording_for_all_does_not_overwrite_what_a_colleague_has_recorded_meanwhile()
    {
        var (service, incident) = await StartAsync();
        await using var _ = service;
        var question = await service.PostFormAsync($"/{incident}/recall", "all=ask&status=no-action&by=Ann");
        var page = await question.Content.ReadAsStringAsync();
        var mark = page.Split("name=\"all\" value=\"")[1].Split('"')[0];
        var entry = $"{incident}/recall/{Of(await RecallAsync(service, incident), "near")["entry"]}";
        await service.PutAsync(entry, "{ 'status': 'unreachable', 'owner': '-', 'by': 'Bo' }");

        var answer = await service.PostFormAsync(
            $"/{incident}/recall",
            $"all={mark}&confirmed=true&status=no-action&by=Ann"
        );
        Assert.Equal(HttpStatusCode.Conflict, answer.StatusCode);

        var found = (await service.GetAsync($"{incident}/recall?owner=&patient=%20h-496%20")).AsArray().Single();
        Assert.Equal(("unreachable", null), ((string)found["status"], found["owner"]));
    }

    [Fact]
    public async Task The_report_counts_missed_cases_and_claims_nothing_of_days_without_results()
    {
        var (service, incident) = await StartAsync();
        await using var _ = service;
        const string Missed = "Missed cases: 1, with 0 settled.";
        var report = await service.Http.GetStringAsync("/report?from=2026-03-25&to=2030-01-01");
        Assert.Contains(Missed, report, StringComparison.Ordinal);
        Assert.Contains($"Last result: {At(719 / 24.0):yyyy-MM-dd}", report, StringComparison.Ordinal);
        Assert.Equal(HttpStatusCode.BadRequest, await service.StatusAsync("/report?from=2026-04-01&to=2026-03-01"));

        var closing = await service.Http.PostAsync(
            $"/api/v1/{incident}/close",
            TestService.Body(Json($"{{ {Signed} }}"), "application/json")
        );
        Assert.Contains(Missed, await closing.Content.ReadAsStringAsync(), StringComparison.Ordinal);
    }
}
