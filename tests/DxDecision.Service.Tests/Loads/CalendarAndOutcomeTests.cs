using static DxDecision.Service.Tests.Loads.Imports;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests.Loads;

public class CalendarAndOutcomeTests
{
    private const string Titled =
        "id: own\nassays:\n  - { id: sodium, title: Serum sodium, codes: ['urn:lab|NA', loinc|2951-2], unit: mmol/L }";

    [Theory]
    [InlineData("NA")]
    [InlineData("2951-2")]
    [InlineData("serum SODIUM")]
    public async Task A_calendar_names_its_assays_by_code_or_title_and_is_warned_of_an_unknown_analyser(string name)
    {
        await using var store = await TestStore.OpenAsync(Store.Sqlite, Titled);
        await store.LoadAsync($"{Header},analyser\na,2026-03-04,NA,140,mmol/L,Cobas 1");
        var said = (
            await store.ImportAsync($"Test,Lot no,Start,Instrument\n{name},L1,2026-03-01,Cobas1", "--lots")
        ).Output;

        said.Says("1  lot changes of own/sodium", "from the analyser 'Cobas1'", "Its results name 'Cobas 1'");
    }

    // Each entry is a lot and the month that it starts in.
    [Theory]
    [InlineData("A1 B3", "A1 B4", "A1 B4")]
    [InlineData("A1 B3", "B2", "A1 B2")]
    [InlineData("A1 C5 B9", "A1 B3 C5", "A1 B3 C5")]
    [InlineData("A1 B3", "A5", "A1 B3 A5")]
    [InlineData("A1 B3", "B3 A5", "A1 B3 A5")]
    [InlineData("A1 B3", "A1 B3 A5", "A1 B3 A5")]
    [InlineData("A1 B3", "C3", "A1 C3")]
    public async Task A_corrected_date_replaces_its_entry_and_undoing_that_brings_it_back(
        string first,
        string second,
        string calendar
    )
    {
        await using var store = await TestStore.OpenAsync(Store.Sqlite, Titled);
        async Task<string> EnterAsync(string entries) =>
            (
                await store.ImportAsync(
                    $"lot,from\n{string.Join('\n', entries.Split(' ').Select(entry => $"{entry[0]},2026-0{entry[1]}-01"))}",
                    "--lots",
                    "--test",
                    "sodium"
                )
            ).Output;
        async Task<string> CalendarAsync() =>
            string.Join(
                ' ',
                (await store.ReadAsync(db => db.Lots.OrderBy(row => row.From))).Select(row =>
                    $"{row.Lot}{row.From.Month}"
                )
            );

        var earlier = await EnterAsync(first);
        var said = await EnterAsync(second);
        Assert.Equal(calendar, await CalendarAsync());

        await store.UndoAsync(said);
        Assert.Equal(first, await CalendarAsync());

        // In the other order, the later table stands by itself until it is undone too.
        said = await EnterAsync(second);
        await store.UndoAsync(earlier);
        Assert.Equal(second, await CalendarAsync());
        await store.UndoAsync(said);
        Assert.Equal("", await CalendarAsync());
    }

    [Fact]
    public async Task Outcomes_are_matched_by_the_hospital_number_as_the_preview_said()
    {
        await using var store = await TestStore.OpenAsync();
        static object Numbered(string id, string system, string number) =>
            Patient(id).With($"{{ 'identifier': [{{ 'system': 'urn:{system}', 'value': '{number}' }}] }}");
        await store.SendAsync(V2.Marker(900, patient: "123"), Numbered("f", "north", "ab7"), Marker("1", "f", 900));
        await store.SendAsync(
            Numbered("g", "north", "55"),
            Marker("2", "g", 900),
            Numbered("h", "south", "55"),
            Marker("3", "h", 900)
        );
        var patients = await store.ReadAsync(db => db.Patients.Select(row => row.Id).OrderBy(id => id));
        const string Table = "MRN,Date,Outcome\n123,2026-03-02,yes\nAB7,2026-03-02,no\n55,2026-03-02,yes";

        (await store.ImportAsync(Table, "--pathway", "example", "--preview")).Output.Says("2 of 2 would verify");
        var (code, output, error) = await store.ImportAsync(Table, "--pathway", "example");

        Assert.Equal(1, code);
        output.Says("2 of 2 verified");
        error.Says("line 4: Several patients have this number");
        Assert.Equal(patients, await store.ReadAsync(db => db.Patients.Select(row => row.Id).OrderBy(id => id)));
        await store.VerifyAsync();
        (
            await store.ImportAsync("MRN,Date,Outcome\n123,2026-03-02,no", "--pathway", "example", "--preview")
        ).Output.Says("from confirmed to refuted");
    }

    [Theory]
    [InlineData("a,2099-03-02,yes", ":2: '2099-03-02' lies in the future")]
    [InlineData("1.23457E+15,2026-03-02,yes", ":2: A spreadsheet has rounded")]
    public async Task An_outcome_that_cannot_be_true_is_refused(string row, string cause)
    {
        await using var store = await TestStore.OpenAsync();
        (await store.ImportAsync($"patient,date,outcome\n{row}", "--pathway", "example")).Error.Says(cause);

        Assert.Empty(await store.ReadAsync(db => db.Versions));
    }

    [Fact]
    public async Task Cases_that_are_too_young_to_count_are_called_that()
    {
        await using var service = await TestService.StartAsync();
        var today = $"{DateTime.UtcNow.AddHours(-2):s}Z";
        await service.SendAsync(
            Marker("1", "a", 900),
            Diagnosis("2", "a", "refuted"),
            Marker("3", "b", 100),
            Diagnosis("4", "b", "refuted")
        );
        await service.SendAsync(Marker("5", "c", 900, today), Diagnosis("6", "c", "confirmed", today));

        var page = await service.Http.GetStringAsync("/assays/example/marker");
        page.Says("too young to count");
        (await service.GetAsync("pathways/example/tests/marker/accuracy"))["corrected"]
            ["sensitivity"]
            .ToJsonString()
            .Says("too young to count");
    }

    [Theory]
    [InlineData("needed.", false)]
    [InlineData("<b>Needed</b>", false)]
    [InlineData("**needed**", false)]
    [InlineData("not needed", true)]
    public async Task A_studys_truth_that_differs_only_in_punctuation_or_markup_stops_the_run(string value, bool runs)
    {
        using var folder = new TempFolder();
        var file = folder.Write("study.csv", $"m,d\n9,needed\n1,other\n8,{value}");
        var (code, _, error) = await TestService.CliAsync("evaluate", file, "--marker", "m", "--truth", "d=needed");

        Assert.Equal((runs, !runs), (code == 0, error.Contains($"holds '{value}'", StringComparison.Ordinal)));
    }
}
