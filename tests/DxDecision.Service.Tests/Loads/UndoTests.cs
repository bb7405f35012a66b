using System.Net;
using System.Text.Json.Nodes;
using CsCheck;
using DxDecision.Core;
using DxDecision.Service.Tests.Incidents;
using DxDecision.Storage.Assessments;
using static DxDecision.Service.Tests.Loads.Imports;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests.Loads;

public class UndoTests
{
    // Few patients and times, so that files overlap, correct and cancel each other.
    private static readonly Gen<string> Tables = Gen.Select(
            OneOf("a", "b", "c"),
            Gen.Int[1, 3],
            OneOf("48065-7,{0},ng/mL", "48065-7,{0},furlongs", "sodium,{0},mmol/L", "K,{0},mmol/L"),
            OneOf(140, 900, 3000),
            OneOf("", "L1", "L2"),
            OneOf("F", "F", "F", "C", "X", "P"),
            OneOf("", "S1", "S2"),
            (patient, day, result, value, lot, status, specimen) =>
                $"{patient},2026-03-0{day} 08:00,{result.Replace("{0}", $"{value}", StringComparison.Ordinal)},{lot},{status},{specimen}"
        )
        .List[1, 12]
        .Select(rows => $"{Header},lot,status,specimen\n{string.Join('\n', rows)}");

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task Loading_a_file_and_undoing_it_leaves_the_measurements_tallies_and_assessments_as_they_were(
        Store kind
    )
    {
        await using var store = await ChemistryAsync(kind);
        await store.SendAsync(Marker("m", "a", 100), Diagnosis("d", "a", "confirmed"), Diagnosis("e", "b", "refuted"));
        var changedSomething = 0;
        foreach (var (table, stays) in Seeded.Cases(Gen.Select(Tables, Gen.Int[0, 3]), 16))
        {
            var before = await StateAsync(store);
            var said = (await store.ImportAsync(table, "--results")).Output;
            if (stays == 0)
            {
                continue;
            }

            changedSomething += await StateAsync(store) == before ? 0 : 1;
            await store.UndoAsync(said);
            Assert.Equal(before, await StateAsync(store));
        }

        Assert.InRange(changedSomething, 8, 16);
        await store.VerifyAsync();
    }

    [Fact]
    public async Task It_asks_first_and_leaves_what_a_later_load_has_replaced_or_has_too()
    {
        await using var store = await ChemistryAsync();
        var first = await store.LoadAsync(
            $"{Header}\na,2026-03-01,sodium,131,mmol/L\nb,2026-03-02,sodium,132,mmol/L\nc,2026-03-03,sodium,133,mmol/L"
        );
        var second = await store.LoadAsync($"{Header}\na,2026-03-01,sodium,141,mmol/L\nb,2026-03-02,sodium,132,mmol/L");

        var (code, asked, _) = await store.CliAsync("loads", "undo", IdIn(first));
        asked.Says("Withdrawn: 1 row", "1 row that something later has replaced", "1 row that another load has too");
        Assert.Equal((1, "141 132 133"), (code, await store.ValuesAsync()));

        Assert.Equal(await store.UndoAsync(first), await store.UndoAsync(first));
        Assert.Equal("141 132", await store.ValuesAsync());
        Assert.Equal(["a", "b"], await store.ReadAsync(db => db.Patients.Select(row => row.Id).OrderBy(id => id)));

        await store.UndoAsync(second);
        Assert.Empty(await store.ReadAsync(db => db.Versions));
        Assert.Equal(2, (await store.ReadAsync(db => db.Audit.Where(row => row.Action.Contains("loads undo")))).Count);
    }

    [Fact]
    public async Task Undoing_messages_takes_back_merges_and_controls_but_not_what_a_feed_has_sent_too()
    {
        await using var store = await ChemistryAsync();
        await store.SendAsync(Marker("1", "old", 100), Marker("2", "new", 3000));
        var file = store.Folder.Write(
            "history.ndjson",
            Lines([Patient("old").MergedInto("new"), Marker("3", "x", 900), Marker("4", "y", 900)])
        );
        var said = (await store.CliAsync("import", file)).Output;
        var controls = await store.ImportAsync(
            "level,time,code,value,unit\nlow,2026-03-04 08:30,sodium,120,mmol/L",
            "--controls"
        );
        await store.SendAsync(Marker("4", "y", 900));

        await store.UndoAsync(said);
        await store.UndoAsync(controls.Output);

        Assert.Equal(["new", "old", "y"], (await store.MeasuredAsync()).Select(result => result.Patient).Order());
        Assert.Empty(await store.ReadAsync(db => db.Controls));
        await store.VerifyAsync();
    }

    [Fact]
    public async Task An_old_revision_never_shows_a_later_loads_version_as_its_own()
    {
        await using var store = await ChemistryAsync();
        await store.UndoAsync(await store.LoadAsync($"{Header}\na,2026-03-01,48065-7,100,ng/mL"));
        await store.LoadAsync($"{Header}\na,2026-03-01,48065-7,3000,ng/mL");

        var history = await new AssessmentQueries(store.Database).HistoryAsync(
            (await store.OnlyAsync("a")).Id,
            default
        );
        Assert.Equal([0, 1], history.Revisions.Select(revision => revision.Facts.Count));
    }

    [Fact]
    public async Task A_loads_incident_ends_with_it_and_keeps_what_was_recorded_on_its_recall()
    {
        await using var service = await Chemistry.StartAsync(Chemistry.Calcium.Results(0, 1500));
        var random = new Random(1);
        var rows = Enumerable
            .Range(1500, 300)
            .Select(place => $"q{place},{Chemistry.TimeOf(place)},calcium,{10.4 + random.NextDouble():0.0},mg/dL,B");
        var file = service.Folder.Write("bad.csv", $"{Header},lot\n{string.Join('\n', rows)}");
        await TestService.CliAsync(["import", file, "--results", .. service.StoreOptions]);
        await service.MonitoredAsync();
        var opened = Assert.Single((await service.GetAsync("incidents")).AsArray());
        var (incident, entry) = (opened["id"], (await service.RecallAsync(opened))[0]["entry"]);
        await service.PutAsync(
            $"incidents/{incident}/recall/{entry}",
            "{ 'status': 'contacted', 'by': 'Kim', 'note': 'Rang the ward' }"
        );

        var load = Assert.Single((await service.GetAsync("loads")).AsArray());
        Assert.Equal(("results", 300), ((string)load["kind"], (int)load["counts"]["counted"]));
        var answers = await Task.WhenAll(
            Enumerable.Range(0, 2).Select(_ => service.Http.DeleteAsync($"/api/v1/loads/{load["id"]}"))
        );
        Assert.All(answers, answer => Assert.True(answer.IsSuccessStatusCode));
        await Shell.UntilAsync(
            async () => (string)(await service.GetAsync($"loads/{load["id"]}"))["state"] == "undone",
            "the undo"
        );
        await service.MonitoredAsync();

        Assert.Empty((await service.GetAsync("alarms?open=true")).AsArray());
        (await service.Http.GetStringAsync($"/incidents/{incident}/recall")).Says("Rang the ward");
        Assert.Contains("DELETE /api/v1/loads/{id}", (await service.GetAsync("audit")).Each("action"));
        Assert.Equal(HttpStatusCode.NotFound, (await service.Http.DeleteAsync("/api/v1/loads/none")).StatusCode);
        await service.VerifyAsync();
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task Every_unused_row_can_be_downloaded_by_those_who_may_and_erasure_reaches_them(Store kind)
    {
        await using var service = await TestService.StartAsync(kind);
        var rows = Enumerable
            .Range(0, 44)
            .Select(i => $"pat{i}x,=soon,48065-7,900,ng/mL")
            .Append("pat0x,2026-03-01,48065-7,9,00,ng/mL");
        var file = service.Folder.Write(
            "rows.csv",
            $"{Header}\nok,2026-03-01,48065-7,900,ng/mL\n{string.Join('\n', rows)}"
        );
        await TestService.CliAsync(["import", file, "--results", .. service.StoreOptions]);
        var admin = await service.KeyAsync("admin", "admin,read-patients");
        var qa = await service.KeyAsync("qa", "read-qa");

        var load = (await service.As(qa).GetAsync("loads"))[0];
        Assert.Equal((45, 45), ((int)load["unusedCount"], load["unusedRows"].AsArray().Count));
        Assert.DoesNotContain("soon", load.ToJsonString(), StringComparison.Ordinal);
        Assert.Equal(HttpStatusCode.Forbidden, await service.StatusAsync($"loads/{load["id"]}/rows"));
        Assert.Equal(
            HttpStatusCode.Forbidden,
            (await service.Http.DeleteAsync($"/api/v1/loads/{load["id"]}")).StatusCode
        );

        Assert.True((await service.As(admin).Http.DeleteAsync("/api/v1/patients/pat0x")).IsSuccessStatusCode);
        Assert.Empty(await service.FindInStoreAsync("pat0x"));
        var sheet = await service.Http.GetStringAsync($"/api/v1/loads/{load["id"]}/rows?format=csv");
        Assert.Equal(1 + 43, sheet.TrimEnd().Split('\n').Length);
        sheet.Says("is not a date", "pat43x");
        Assert.NotEmpty((await service.GetAsync("audit?patient=pat43x")).AsArray());
    }

    [Fact]
    public async Task A_file_without_lots_does_not_keep_the_wrong_lot_of_a_load_that_is_undone()
    {
        await using var store = await ChemistryAsync();
        const string Row = "a,2026-03-04,sodium,140,mmol/L";
        await store.LoadAsync($"{Header},lot\n{Row},A");
        var wrong = await store.LoadAsync($"{Header},lot\n{Row},Wrong");
        await store.LoadAsync($"{Header}\n{Row}");

        await store.UndoAsync(wrong);
        Assert.Equal("140A", await store.ValuesAsync());
    }

    private static Gen<T> OneOf<T>(params T[] values) => Gen.Int[0, values.Length - 1].Select(place => values[place]);

    private static async Task<string> StateAsync(TestStore store)
    {
        List<JsonNode> assessments = [];
        foreach (var patient in "abc")
        {
            assessments.AddRange(
                (await store.AssessmentsAsync($"{patient}")).Select(own => JsonNode.Parse(DxJson.Write(own)))
            );
        }

        assessments.ForEach(own => Array.ForEach(["revision", "assessedAt"], name => own.AsObject().Remove(name)));
        var tallies = (await store.ReadAsync(db => db.Tallies)).Where(row => row.ToCounts().All > 0);
        var versions = await store.ReadAsync(db => db.Versions.Select(row => new { row.Key, row.Arrival }));
        object[] rows = [.. await store.ReadAsync(db => db.Measurements), .. tallies, .. versions, .. assessments];
        return string.Join('\n', rows.Select(row => $"{row}").Order(StringComparer.Ordinal));
    }
}
