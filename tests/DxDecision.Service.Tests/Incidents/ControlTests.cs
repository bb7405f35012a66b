using System.Net;
using System.Text.Json.Nodes;
using Microsoft.Playwright;
using static DxDecision.Service.Tests.Incidents.Chemistry;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests.Incidents;

/// <summary>Controls through each door, and the stops and recalls that follow from them.</summary>
public class ControlTests
{
    private const string Controls = "pathways/chemistry/tests/albumin/controls";

    // A run of one level, whose target is 40 with an SD of 1. It takes the time of the patient at that place.
    private static string Run(int place, double value, string level = "L1", string role = "Q", string mode = "P") =>
        $"MSH|^~\\&|A||H||20260301||OUL^R22|m{place}|{mode}|2.5.1\rSPM|1|{level}|||||||||{role}\rOBR|1|||1751-7^^LN\r"
        + $"OBX|1|NM|1751-7^^LN||{value}|g/L|||||F|||||||SN|{DateTimeOffset.Parse(TimeOf(place), null):yyyyMMddHHmmss}\r"
        + "OBX|2|NM|QC_TARGET^^99ROC^S_OTHER||40|g/L|||||F\rOBX|3|NM|QC_SD_RANGE^^99ROC^S_OTHER||1|g/L|||||F\r";

    private static async Task RunAsync(TestService service, params string[] messages)
    {
        await ErasureTests.SendHl7Async(service, messages);
        await service.MonitoredAsync();
    }

    private static async Task<JsonArray> StopsAsync(TestService service, string query = "") =>
        (await service.GetAsync($"stops?{query}")).AsArray();

    [Fact]
    public async Task The_real_analyser_message_gives_twelve_results_with_their_targets_and_lots_once()
    {
        var message = await System.IO.File.ReadAllTextAsync(Repository.Shared("data/controls/cobas_pure_qc.hl7"));
        var results = message
            .Split('\r', '\n')
            .Where(line => line.StartsWith("OBX|1|", StringComparison.Ordinal))
            .Select(line => line.Split('|'));
        var units = results.ToDictionary(obx => obx[3].Split('^')[0], obx => obx[6].Split('^')[0]);
        var list =
            "id: c\nassays:\n"
            + string.Concat(
                units.Select(own => $"  - {{ id: t{own.Key}, codes: [\"99ROC|{own.Key}\"], unit: \"{own.Value}\" }}\n")
            );
        await using var service = await TestService.StartAsync(Store.Sqlite, list);
        await RunAsync(service, message, message);

        List<JsonNode> all = [];
        foreach (var code in units.Keys)
        {
            all.Add(Assert.Single((await service.GetAsync($"pathways/c/tests/t{code}/controls")).AsArray()));
        }

        Assert.Equal(12, all.Count(result => result["z"] is not null && result["controlLot"] is not null));

        // The three electrodes name a standard, a diluent and a reference solution, and no reagent.
        Assert.Equal(9, all.Count(result => result["lot"] is not null));
        Assert.Equal(
            "PCCC1 704966 24V5-03 861168 54 9.02 8.78 0.361 2025-07-01T10:24:46Z",
            string.Join(
                ' ',
                "level controlLot device lot calibration value target sd time".Split(' ').Select(field => all[0][field])
            )
        );
    }

    [Fact]
    public async Task Controls_are_known_by_role_by_header_and_by_id_and_become_no_patients()
    {
        await using var service = await TestService.StartAsync(
            Store.Sqlite,
            Chemistry.File,
            "Sources:default:ControlPatients:0=QC-*"
        );
        await RunAsync(
            service,
            Run(0, 40),
            Run(9, 41, role: "", mode: "Q"),
            Run(18, 40, role: "").Replace("\rSPM", "\rPID|1||QC-1\rSPM", StringComparison.Ordinal),
            Run(20, 9, role: "C")
        );
        await service.TakeAsync([Albumin.Result("QC-2", 27, 39)]);

        Assert.Equal(["L1", "L1", "QC-1", "QC-2"], (await service.GetAsync(Controls)).Each("level"));
        Assert.All((await service.GetAsync("assays")).Each("results"), count => Assert.Equal("0", count));
        await service.VerifyAsync();
    }

    [Fact]
    public async Task An_analysers_result_without_a_patient_is_watched_by_its_specimen_and_not_assessed()
    {
        await using var service = await TestService.StartAsync();
        await RunAsync(
            service,
            "MSH|^~\\&|A||H||20260301||OUL^R22|m|P|2.5.1\rSPM|1|T77\rOBR|1|||48065-7^^LN\rOBX|1|NM|48065-7^^LN||100|ng/mL|||||F|||20260301\r"
        );

        var row = Assert.Single((await service.GetAsync("pathways/example/tests/marker/lookback")).AsArray());
        Assert.Equal(("urn:dxdecision:specimen|T77", null), ((string)row["patient"], row["assessment"]));
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task A_rejected_run_stops_its_analyser_and_a_prompt_repeat_leaves_only_a_note(Store store)
    {
        await using var service = await TestService.StartAsync(store, Chemistry.File);
        await service.TakeAsync(Albumin.Results(0, 50));
        await RunAsync(service, Run(10, 40), Run(40, 44), Run(40, 40, "L2"));
        var stop = Assert.Single(await StopsAsync(service, "test=albumin&device=sn"));
        Assert.Equal(
            "chemistry albumin SN control",
            $"{stop["pathway"]} {stop["test"]} {stop["device"]} {stop["cause"]}"
        );
        Assert.Empty(await StopsAsync(service, "code=loinc%7C1751-7&device=other"));
        Assert.Equal(HttpStatusCode.NotFound, await service.StatusAsync("stops?test=albumen"));
        Assert.Matches("dxdecision_stops_open{[^}]*albumin[^}]*} 1", await service.Http.GetStringAsync("/metrics"));

        await RunAsync(service, Run(42, 40, "L2"));
        Assert.Single(await StopsAsync(service));
        await RunAsync(service, Run(44, 40));

        Assert.Equal(
            ["dxdecision.stop.started", "dxdecision.stop.lifted"],
            (await service.GetAsync("events?type=stop"))["events"].Each("type")
        );
        var incident = await service.IncidentAsync();
        Assert.Equal("closed", (string)incident["state"]);
        Assert.Empty(await service.RecallAsync(incident));
    }

    [Fact]
    public async Task A_stop_that_a_person_lifts_stays_lifted_until_another_run_is_rejected()
    {
        await using var service = await StartAsync(Albumin.Results(0, 5));
        await RunAsync(service, Run(10, 44));
        var lift = $"stops/{(await StopsAsync(service))[0]["id"]}/lift";
        await service.ChangeAsync("POST", lift);
        Assert.Equal(HttpStatusCode.Conflict, (await service.TryAsync("POST", lift, "")).Status);

        await RunAsync(service, Run(20, 40, "L2"));
        Assert.Empty(await StopsAsync(service));
        await RunAsync(service, Run(30, 44));
        Assert.Single(await StopsAsync(service));
    }

    [Fact]
    public async Task Loaded_history_stops_nothing_and_its_failure_waits_for_its_patients()
    {
        await using var service = await TestService.StartAsync(Store.Sqlite, Chemistry.File);
        string Row(int place, string value) => $"{TimeOf(place)};albumin;{value};g/L;L1;7;40,0;1,5\n";
        var file = service.Folder.Write(
            "qc.csv",
            "time;code;value;unit;level;controlLot;target;sd\n"
                + Row(10, "40,5")
                + Row(40, "46")
                + Row(70, "40")
                + Row(100, "30")
        );
        var (code, _, error) = await TestService.CliAsync(["import", file, "--controls", .. service.StoreOptions]);
        Assert.True(code == 0, error);
        await service.MonitoredAsync();

        Assert.Equal(["0.333333", "4", "0", "-6.666667"], (await service.GetAsync(Controls)).Each("z"));
        Assert.Empty(await StopsAsync(service));
        Assert.Empty((await service.GetAsync("events?backfill=false"))["events"].AsArray());
        Assert.Equal(["closed", "open"], (await service.GetAsync("incidents")).Each("state").Order());

        await service.TakeAsync(Albumin.Results(0, 20));
        Assert.Equal(["open", "open"], (await service.GetAsync("incidents")).Each("state"));
    }

    [Fact]
    public async Task A_rejected_lot_in_use_and_an_alarm_that_the_file_asks_for_start_stops_that_end_with_their_cause()
    {
        var file = Chemistry.File.Replace("allowableBias: 20%", "stopOnAlarm: true", StringComparison.Ordinal);
        await using var service = await TestService.StartAsync(Store.Sqlite, file);
        await service.TakeAsync(Albumin.Results(0, 700), Albumin.Results(700, 60, 0.7, "B"));
        Assert.Equal(["alarm"], (await StopsAsync(service)).Each("cause"));

        foreach (var lot in new[] { "A", "B" })
        {
            await service.ChangeAsync(
                "POST",
                "pathways/chemistry/tests/albumin/lots/verdicts",
                $"'lot': '{lot}', 'verdict': 'rejected'"
            );
        }

        await service.MonitoredAsync();
        Assert.Equal(
            ["Lot B was rejected, and is still in use."],
            (await StopsAsync(service)).Each("reason").SkipLast(1)
        );
        await service.TakeAsync(Albumin.Results(760, 5, lot: "C"));
        Assert.Empty(await StopsAsync(service));
    }

    [Fact]
    public async Task A_sites_own_entry_is_an_assay_of_its_own_and_pages_can_be_had_for_one_site()
    {
        var file = Chemistry.File + "\n  - { id: albumin-north, codes: [loinc|1751-7], unit: g/L, sites: [north] }";
        await using var service = await TestService.StartAsync(Store.Sqlite, file);
        static JsonObject At(string site, JsonObject result) =>
            result.With($"{{ 'performer': [{{ 'reference': 'Organization/{site}' }}] }}");

        await service.TakeAsync([
            At("north", Albumin.Result("n", 1, 30)),
            At("south", Albumin.Result("s", 2, 40)),
            Albumin.Result("x", 3, 40),
        ]);
        var results = (await service.GetAsync("assays"))
            .AsArray()
            .ToDictionary(assay => $"{assay["test"]}", assay => (int)assay["results"]);
        Assert.Equal((1, 2), (results["albumin-north"], results["albumin"]));

        await service.ChangeAsync("POST", "stops", "'pathway': 'chemistry', 'test': 'albumin', 'site': 'south'");
        await service.ChangeAsync("POST", "incidents", "'pathway': 'chemistry', 'test': 'albumin', 'site': 'south'");
        foreach (var path in new[] { "/?site=", "/report?site=" })
        {
            Assert.Contains("Lot withdrawn", await service.TextAsync($"{path}south"), StringComparison.Ordinal);
            Assert.DoesNotContain("Lot withdrawn", await service.TextAsync($"{path}north"), StringComparison.Ordinal);
            Assert.Equal(HttpStatusCode.NotFound, await service.StatusAsync($"{path}east"));
        }
    }

    [Fact]
    public async Task Haemolysed_specimens_are_counted_by_ward_and_watched_says_what_it_covers()
    {
        await using var service = await StartAsync(Albumin.Results(0, 520));
        var file = service.Folder.Write(
            "r.csv",
            "patient,time,code,value,unit,ward,comment\na,2026-03-09,albumin,40,g/L,ED,Haemolysed\nb,2026-03-09,albumin,40,g/L,ED,Not haemolysed\n"
        );
        Assert.Equal(0, (await TestService.CliAsync(["import", file, "--results", .. service.StoreOptions])).Code);

        var ward = (await service.GetAsync("pathways/chemistry/tests/albumin/wards"))[0];
        Assert.Equal("ED 2 1", $"{ward["ward"]} {ward["results"]} {ward["haemolysed"]}");
        foreach (var path in new[] { "/", "/report?from=2026-03-01" })
        {
            Assert.Matches(
                @"a shift of [34](\.\d)? g/L after about 2\d patients.*a stuck value",
                await service.TextAsync(path)
            );
        }
    }

    [Fact]
    public async Task From_a_failed_control_the_stop_is_lifted_and_the_recall_is_bounded_by_the_good_runs()
    {
        await using var service = await StartAsync(Albumin.Results(0, 100));
        await RunAsync(service, Run(10, 40), Run(30, 40.5), Run(50, 44.5));
        await using var browser = await Browser.OpenAsync(service.Http.BaseAddress);
        var page = browser.Page;
        await page.GotoAsync("/");
        await browser.ShowsAsync("Stop: do not release albumin from device SN");
        await browser.ClickAsync(AriaRole.Link, "See the controls and the stop");
        await browser.CheckAsync();

        async Task SubmitAsync(string form, string button, params (string Label, string Text)[] fields)
        {
            foreach (var (label, text) in fields.Append(("Your name", "Ann")))
            {
                await page.GetByRole(AriaRole.Form, new() { Name = form }).GetByLabel(label).FillAsync(text);
            }

            await browser.ClickAsync(AriaRole.Button, button);
            await service.MonitoredAsync();
        }

        await SubmitAsync("Set a target", "Set the target", ("Target", "40"), ("SD", "1"));
        await SubmitAsync("Enter a control result", "Enter the result", ("Result", "402"), ("Time", TimeOf(70)[..16]));
        await page.GetByText("Strike a result out").ClickAsync();
        await page.GetByLabel("Which").SelectOptionAsync(new SelectOptionValue { Index = 1 });
        await SubmitAsync("Strike a result out", "Strike it out", ("Why", "Mistyped"));
        Assert.Single(await StopsAsync(service));
        await SubmitAsync("Enter a control result", "Enter the result", ("Result", "40.2"), ("Time", TimeOf(70)[..16]));
        Assert.Empty(await StopsAsync(service));

        await page.GotoAsync("/");
        await browser.ClickAsync(AriaRole.Link, "See the evidence and the patients");
        await browser.ShowsAsync("The controls moved too");
        await browser.CheckAsync();
        Assert.Equal(
            Enumerable.Range(30, 41),
            (await service.RecallAsync(await service.IncidentAsync())).Select(PlaceOf).Order()
        );
    }

    [Fact]
    public async Task An_uploaded_table_of_controls_is_stored_only_when_it_is_confirmed()
    {
        await using var service = await TestService.StartAsync(Store.Sqlite, Chemistry.File);
        var columns = await UploadPage.StartAsync(
            service,
            "controls",
            "Date,Test,Result,Unit,Level,Mean,SD\n2026-03-01 08:00,albumin,42,g/L,L1,40,1\n"
        );
        var preview = await columns.SendAsync(service, "preview");
        Assert.Empty((await service.GetAsync(Controls)).AsArray());

        await preview.Says("control L1").SendAsync(service, "confirm");
        Assert.Equal(["2"], (await service.GetAsync(Controls)).Each("z"));
    }
}
