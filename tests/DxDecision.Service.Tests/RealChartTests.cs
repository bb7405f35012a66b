using System.Globalization;
using System.Text.Json.Nodes;
using static DxDecision.Testing.Charts;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>The rules about diagnoses, as the routes, the cards and the reports show them.</summary>
public class RealChartTests
{
    private const string Scans = "pathways/example/tests/scan";

    public static TheoryData<Store> Stores => [Store.Sqlite, Store.Postgres];

    private static double Today =>
        (DateTimeOffset.UtcNow - DateTimeOffset.Parse(Noon, CultureInfo.InvariantCulture)).Days;

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task The_diabetes_cohort_is_verified_by_a_number(Store store)
    {
        const string Diabetes = """
            id: diabetes
            condition: ["urn:example:dx|diabetes"]
            episode: 1d
            pretest: { rules: [{ probability: 0.05 }] }
            thresholds: { test: 0.03, treat: 0.85 }
            tests:
              - { id: hba1c, codes: ["urn:example:lab|LBXGH"], unit: "%", cutoff: { from: 6.5 }, lrPositive: 10, lrNegative: 0.5 }
              - { id: fasting, codes: ["urn:example:lab|LBXGLU"], unit: mg/dL, cutoff: { from: 126 }, lrPositive: 10, lrNegative: 0.5 }
            reference: { within: 1d, observations: ["urn:example:lab|LBXGLT"], unit: mg/dL, cutoff: { from: 200 } }
            """;
        string[] columns = ["LBXGH", "LBXGLU", "LBXGLT"];
        var complete = Repository
            .Cohort("nhanes_2015_diabetes.csv")
            .Where(row => columns.All(column => row[column] is not ("" or "NA")))
            .ToList();
        JsonObject Value(Dictionary<string, string> row, int index, string column) =>
            Number(
                $"{column}{index}",
                $"p{index}",
                $"urn:example:lab|{column}",
                decimal.Parse(row[column], CultureInfo.InvariantCulture),
                column == "LBXGH" ? "%" : "mg/dL"
            );

        await using var service = await TestService.StartAsync(store, Diabetes);
        await service.SendAsync(
            Lines(complete.SelectMany((row, index) => columns.Select(column => Value(row, index, column))))
        );

        Assert.Equal(2_082, complete.Count);
        Assert.Equal([45, 8, 76, 1953, 0, 0, 0], await service.CountsAsync(assay: "diabetes/tests/hba1c"));
        Assert.Equal([58, 48, 63, 1913, 0, 0, 0], await service.CountsAsync(assay: "diabetes/tests/fasting"));
    }

    [Fact]
    public async Task A_feed_that_never_refutes_gets_no_corrected_figure_anywhere_and_no_alarm()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(Lines(SoundScans(Recording.NeverRefuted, lastDay: Today - 100)));

        var accuracy = await service.GetAsync($"{Scans}/accuracy");
        Assert.Null(accuracy["corrected"]["sensitivity"]["estimate"]);
        Assert.Equal("undetermined", $"{accuracy["verdict"]["sensitivity"]}");
        foreach (
            var route in new[] { $"{Scans}/roc", "pathways/example/calibration", "pathways/example/decision-curve" }
        )
        {
            var report = await service.GetAsync($"{route}?weighted=true");
            Assert.Contains("not-estimable", report["warnings"].Each("code"));
            Assert.Contains("diseaseFreeAfter", $"{report["advice"]}", StringComparison.Ordinal);
            Assert.Empty((report["points"] ?? report["bins"]).AsArray());
        }

        Assert.DoesNotContain(
            "figure=\"estimate\"",
            await service.Http.GetStringAsync("/metrics"),
            StringComparison.Ordinal
        );
        await AssertNoAccuracyAlarmAsync(service);
    }

    [Fact]
    public async Task Missed_cases_that_come_back_give_bounds_that_hold_the_truth_and_no_alarm()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(Lines(SoundScans(Recording.MissedCasesComeBack, lastDay: Today - 100)));

        var accuracy = await service.GetAsync($"{Scans}/accuracy");
        Assert.InRange(
            0.83,
            (double)accuracy["bounds"]["sensitivity"]["lower"],
            (double)accuracy["bounds"]["sensitivity"]["upper"]
        );
        Assert.False((bool)accuracy["firm"]["sensitivity"]);
        foreach (
            var route in new[] { $"{Scans}/roc", "pathways/example/calibration", "pathways/example/decision-curve" }
        )
        {
            Assert.Contains(
                "readings-differ",
                (await service.GetAsync($"{route}?weighted=true"))["warnings"].Each("code")
            );
        }

        Assert.DoesNotContain("below its claim", await service.Http.GetStringAsync("/"), StringComparison.Ordinal);
        await AssertNoAccuracyAlarmAsync(service);
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task Episodes_whose_follow_up_is_still_running_are_too_young_to_judge(Store store)
    {
        await using var service = await TestService.StartAsync(store, $"{Pathway}\n  diseaseFreeAfter: 90d");
        await service.SendAsync(Lines(SoundScans(Recording.MissedCasesComeBack, lastDay: Today - 2)));

        var young = await service.GetAsync($"{Scans}/accuracy?by=month");
        Assert.Equal((1_500, "undetermined"), ((int)young["maturing"], $"{young["verdict"]["sensitivity"]}"));
        Assert.Null(young["corrected"]["sensitivity"]["estimate"]);
        Assert.NotNull(
            (await service.GetAsync($"{Scans}/accuracy?maturing=include"))["corrected"]["sensitivity"]["estimate"]
        );
        var report = await service.Http.GetStringAsync("/report");
        Assert.Contains("too young to judge", report, StringComparison.Ordinal);
        Assert.DoesNotContain("below its claim", report, StringComparison.Ordinal);

        service.Clock.Ahead = TimeSpan.FromDays(95);
        await service.RecomputedAsync();
        var mature = await service.GetAsync($"{Scans}/accuracy");
        Assert.Equal((0, true), ((int)mature["maturing"], (bool)mature["firm"]["sensitivity"]));
        Assert.Equal(0.83, (double)mature["corrected"]["sensitivity"]["estimate"], 0.06);
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task Deleting_a_report_holds_the_rule_out_and_tells_subscribers(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        var report = Report("urn:example:lab|coagulation").Holding(DDimer(100));
        await service.SendAsync(report, DDimer(100));
        await service.Http.DeleteAsync($"/fhir/DiagnosticReport/{report["id"]}");

        Assert.Equal(["rule-out", "test"], (await service.EventsAsync()).Each("data.decision"));
        await service.VerifyAsync();
    }

    [Fact]
    public async Task Subscribers_hear_when_a_diagnosis_contradicts_a_rule_out()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(DDimer(100), Confirmed(Embolism, 20));

        var last = (await service.EventsAsync())[^1];
        Assert.Equal(
            ("rule-out", "contradicted"),
            ($"{last["data"]["decision"]}", last["data"]["warnings"].Each("code")[0])
        );
        Assert.Contains(
            "diagnosed since",
            $"{(await service.GetAsync("/fhir/RiskAssessment?patient=p"))["entry"][0]["resource"]["prediction"][0]["rationale"]}"[
                ..60
            ],
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task An_outcome_that_verifies_nothing_is_answered_with_the_reason()
    {
        await using var service = await TestService.StartAsync();
        async Task<string> OutcomeAsync(JsonObject resource) =>
            (await service.Http.PostAsync("/fhir", TestService.Body(resource)))
                .Headers.GetValues("X-DxDecision-Outcome")
                .Single();

        await service.SendAsync(DDimer(900), DDimer(900, patient: "q"));
        Assert.Equal("counted; reason=no-episode", await OutcomeAsync(Confirmed(Embolism, 1, "stranger")));
        Assert.Equal("counted; reason=outside-window", await OutcomeAsync(Refuted(Embolism, 200)));
        Assert.Equal(
            "counted; reason=earlier-illness",
            await OutcomeAsync(Confirmed(Embolism, 5).With("abatementDateTime", "2015"))
        );
        Assert.Equal("not-counted; reason=not-confirmed", await OutcomeAsync(Diagnosis("c", "p", "provisional")));
        Assert.Equal("counted", await OutcomeAsync(Culture("negative")));
        Assert.Equal("counted; reason=outranked", await OutcomeAsync(Confirmed(Embolism, 1)));
        Assert.Equal("counted; reason=known-disease", await OutcomeAsync(Confirmed(Embolism, -50, "q")));
        Assert.Contains("no-episode", (await service.GetAsync("intake"))["outcomes"].Each("reason"));
    }

    [Fact]
    public async Task An_imported_table_says_how_many_outcomes_verified_an_episode_and_why_the_others_did_not()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(DDimer(900), DDimer(900, patient: "q"));
        var file = service.Folder.Write(
            "outcomes.csv",
            "patient,date,outcome\np,2026-03-02,confirmed\nq,2026-09-02,refuted\nr,2026-03-02,confirmed\n"
        );

        var (_, output, causes) = await TestService.CliAsync([
            "import",
            file,
            "--pathway",
            "example",
            .. service.StoreOptions,
        ]);
        Assert.Contains("1 of 3 verified an episode", output, StringComparison.Ordinal);
        Assert.Contains("line 3: outside-window", causes, StringComparison.Ordinal);
        Assert.Contains("line 4: no-episode", causes, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Cards_lead_with_the_diagnosis()
    {
        await using var service = await TestService.StartAsync(pathway: null);
        async Task<IReadOnlyList<string>> SummariesAsync(string patient)
        {
            var call = Json(
                $"{{ 'hook': 'patient-view', 'hookInstance': 'x', 'context': {{ 'patientId': '{patient}' }} }}"
            );
            var answer = await service.Http.PostAsync(
                "/cds-services/dxdecision-patient-view",
                TestService.Body(call, "application/json")
            );
            return JsonNode.Parse(await answer.Content.ReadAsStringAsync())["cards"].Each("summary");
        }

        await service.SendAsync(
            Screen("negative", Today - 32),
            Screen("reactive", Today - 3),
            Differentiation("positive", Today - 1)
        );
        await service.SendAsync(Confirmed(Hiv, -2000, "known"), Rna("not detected", Today - 1, "known"));
        Assert.Equal(["HIV screening: confirmed by the reference standard, treat"], await SummariesAsync("p"));
        Assert.Equal(
            ["HIV screening: known disease, which these results cannot rule out"],
            await SummariesAsync("known")
        );
    }

    [Fact]
    public async Task Known_disease_stays_out_of_calibration_and_a_missed_case_stays_in_the_look_back()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(
            DDimer(100),
            Culture("positive"),
            Confirmed(Embolism, -300, "known"),
            DDimer(100, patient: "known")
        );

        Assert.Empty((await service.GetAsync("pathways/example/calibration"))["warnings"].AsArray());
        var rows = (await service.GetAsync("pathways/example/tests/marker/lookback")).AsArray();
        var missed = Assert.Single(rows, row => (bool)row["missed"]);
        Assert.Equal("p treat", $"{missed["patient"]} {missed["decision"]}");
    }

    // 1,500 patients over 75 days, a fifth of them diseased, on a scan that performs as the pathway claims.
    private static IEnumerable<JsonObject> SoundScans(Recording recording, double lastDay)
    {
        var random = new Random(3);
        for (var i = 0; i < 1_500; i++)
        {
            var day = lastDay - (i / 20.0);
            var isDiseased = i % 5 == 0;
            var isPositive = isDiseased ? i % 30 != 0 : i % 30 == 1;
            yield return CtScan(isPositive ? "positive" : "negative", day, $"p{i}");
            if (recording.Verify(random, isDiseased, isPositive) != Core.Pathways.Truth.Unverified)
            {
                yield return isDiseased ? Confirmed(Embolism, day + 1, $"p{i}") : Refuted(Embolism, day + 1, $"p{i}");
            }
        }
    }

    private static async Task AssertNoAccuracyAlarmAsync(TestService service)
    {
        await service.MonitoredAsync();
        Assert.DoesNotContain((await service.GetAsync("alarms")).Each("signal"), signal =>
            signal is "sensitivity" or "specificity"
        );
    }
}
