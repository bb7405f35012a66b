using DxDecision.Tables.Results;
using static DxDecision.Service.Tests.Loads.Imports;

namespace DxDecision.Service.Tests.Loads;

/// <summary>A result counts once, however often and in whatever form exports list it.</summary>
public class OverlapTests
{
    private const string First =
        $"{Header},lot\n007,2026-03-04 08:30:15,sodium,140,mmol/L,A\n008,2026-03-04 09:30:45,sodium,135,mmol/L,A";

    // Each row is "accession value status", and perhaps an hour other than 8.
    private static string Statuses(string rows) =>
        "MRN,Collected,Test,Units,Accession,Result,Result status\n"
        + string.Join(
            '\n',
            rows.Split(';')
                .Select(row => row.Split(' '))
                .Select(cells =>
                    $"a,2026-03-04 {cells.ElementAtOrDefault(3) ?? "8"}:00,sodium,mmol/L,{cells[0]},{cells[1]},{cells[2]}"
                )
        );

    [Theory]
    [InlineData("A 140 Superseded;A 141 Final", "141")]
    [InlineData("A 140 F;A 141 C", "141")]
    [InlineData("A 141 Corrected;A 140 Final", "141")]
    [InlineData(" 140 F; 141 C; 142 C", "142")]
    [InlineData("A 139 Preliminary;A 140 Verified", "140")]
    [InlineData("A 140 Final;A 140 Cancelled", "")]
    [InlineData("A 140 F;A  X", "")]
    [InlineData("A 140 Cancelled;A 141 Final", "141")]
    [InlineData("A 140 F;B 135 F;B 136 C", "136 140")]
    [InlineData("A 140 F;B 140 F", "140 140")]
    [InlineData("A 140 F 8;A 141 C 9", "141")]
    [InlineData("A 140 F 8;A 135 F 9;A 136 C 9", "140 136")]
    [InlineData("A 140 F 8;A 135 Superseded 9;A 136 F 9", "140 136")]
    [InlineData("A 140 F;A  X;A 141 F", "141")]
    [InlineData("A 140 F;A Haemolysed Cancelled", "")]
    [InlineData("A 140 F 8;A 140 X 9", "")]
    [InlineData("A 140 F;A 140 Superseded;A 141 C", "141")]
    [InlineData("A 140 F 8;A  X 9", "140")]
    public async Task Statuses_decide_which_rows_stand_in_one_file_as_in_several(string rows, string values)
    {
        await using var whole = await ChemistryAsync();
        await whole.LoadAsync(Statuses(rows));
        Assert.Equal(values, await whole.ValuesAsync());
        await whole.LoadAsync(Statuses(rows));
        Assert.Equal(values, await whole.ValuesAsync());

        await using var rowByRow = await ChemistryAsync();
        foreach (var row in rows.Split(';'))
        {
            await rowByRow.LoadAsync(Statuses(row));
        }

        Assert.Equal(values, await rowByRow.ValuesAsync());
        await rowByRow.VerifyAsync();
    }

    [Theory]
    [InlineData("007,2026-03-04 08:30,sodium,140,mmol/L")]
    [InlineData("007,2026-03-04,sodium,140,mmol/L")]
    [InlineData("007,2026-03-04 08:30:15,2951-2,140,mmol/L")]
    [InlineData("007,2026-03-04 08:30:15,SODIUM,0.14,mol/L")]
    [InlineData("007,2026-03-04 08:30:15,sodium,140,mmol/L")]
    [InlineData("007,2026-03-04 08:30:15,sodium,,mmol/L")]
    [InlineData("007,2026-03-04 08:30:15,sodium,pending,mmol/L")]
    public async Task An_overlap_in_another_form_counts_once_and_erases_nothing(string row)
    {
        await using var store = await ChemistryAsync();
        await store.LoadAsync(First);
        await store.LoadAsync($"{Header}\n{row}\n007,2026-03-05 08:30,sodium,140,mmol/L");

        Assert.Equal("140A 135A 140", await store.ValuesAsync());
    }

    [Theory]
    [InlineData("7,2026-03-04 08:30,sodium,140,mmol/L", "differs only in its leading zeros")]
    [InlineData("007,2026-03-04 08:30,sodium,144,mmol/L", "for the same patient and minute")]
    public async Task An_overlap_that_cannot_be_matched_safely_says_why(string row, string cause)
    {
        await using var store = await ChemistryAsync();
        await store.LoadAsync(First);
        var (code, _, error) = await store.ImportAsync($"{Header}\n{row}", "--results");

        Assert.Equal(1, code);
        error.Says(cause);
        Assert.Equal("140A 135A", await store.ValuesAsync());
    }

    [Fact]
    public async Task Ids_without_their_zeros_are_noticed_also_where_no_result_overlaps()
    {
        await using var store = await ChemistryAsync();
        await store.LoadAsync(First);

        (await store.LoadAsync($"{Header}\n7,2026-05-04,sodium,140,mmol/L")).Says(
            "1 new patient differ from stored ones"
        );
    }

    [Fact]
    public async Task A_result_that_a_feed_has_sent_is_not_loaded_again()
    {
        await using var store = await ChemistryAsync();
        await store.SendAsync(Make.Marker("m", "a", 900));

        (await store.LoadAsync($"{Header}\na,2026-03-01 12:00,48065-7,900,ng/mL")).Says(
            "1  duplicate (resembles-stored)"
        );
    }

    [Fact]
    public async Task Controls_that_have_lost_their_seconds_count_once()
    {
        await using var store = await ChemistryAsync();
        await store.ImportAsync("level,time,code,value,unit\nlow,2026-03-04 08:30:15,sodium,120,mmol/L", "--controls");
        var again = await store.ImportAsync(
            "level,time,code,value,unit\nlow,2026-03-04 08:30,sodium,120,mmol/L",
            "--controls"
        );

        again.Output.Says("1  duplicate");
        Assert.Single(await store.ReadAsync(db => db.Controls));
    }

    [Fact]
    public async Task An_older_export_reverts_no_correction_and_the_preview_shows_each_change()
    {
        await using var store = await ChemistryAsync();
        await store.LoadAsync(First);
        const string Corrected = $"{Header}\n007,2026-03-04 08:30:15,sodium,144,mmol/L";
        (await store.LoadAsync(Corrected, "--preview")).Says("result from 140 mmol/L to 144 mmol/L");
        await store.LoadAsync(Corrected);

        (await store.LoadAsync(First, "--preview")).Says(
            "140 mmol/L is passed over. A later load has changed this result"
        );
        (await store.LoadAsync(First)).Says("1  outdated");
        Assert.Equal("144A 135A", await store.ValuesAsync());
    }

    [Theory]
    [InlineData("Corrected - entry error", RowStatus.Corrected)]
    [InlineData("Final (previous result corrected)", RowStatus.Final)]
    [InlineData("Final - corrected", RowStatus.Corrected)]
    [InlineData("Cancelled - not enough sample", RowStatus.Cancelled)]
    [InlineData("To be verified", RowStatus.Preliminary)]
    [InlineData("nicht validiert", RowStatus.Preliminary)]
    [InlineData("Awaiting validation", RowStatus.Preliminary)]
    [InlineData("not cancelled", null)]
    [InlineData("Inpatient", null)]
    internal void A_phrase_means_its_first_status(string text, RowStatus? status) =>
        Assert.Equal(status, RowStatuses.Of(text));

    [Theory]
    [InlineData("2026-03-04 08:30,sodium,140", "Cancelled", "")]
    [InlineData("2026-03-04,SODIUM,", "Cancelled", "")]
    [InlineData("2026-03-04 08:30:15,sodium,140", "Superseded", "")]
    [InlineData("2026-03-04 08:30,2951-2,141", "Corrected", "141")]
    public async Task An_accession_finds_its_result_in_whatever_form_that_was_loaded(
        string cells,
        string status,
        string values
    )
    {
        await using var store = await ChemistryAsync();
        await store.LoadAsync($"{Header},status,accession\na,2026-03-04 08:30:15,sodium,140,mmol/L,Final,A1");
        var table = $"{Header},status,accession\na,{cells},mmol/L,{status},A1";

        (await store.LoadAsync(table, "--preview")).Says("status from final to");
        await store.LoadAsync(table);
        Assert.Equal(values, await store.ValuesAsync());
    }

    [Theory]
    [InlineData("4.5", 0)]
    [InlineData("4.5 4", 0)]
    [InlineData("4.5 5", 1)]
    public async Task A_file_that_begins_among_the_results_of_one_day_replaces_none_of_them(string later, int code)
    {
        static string Table(string values) =>
            $"{Header}\n{string.Join('\n', values.Split(' ').Select(value => $"a,2026-03-04,sodium,{value},mmol/L"))}";
        await using var store = await ChemistryAsync();
        await store.LoadAsync(Table("4 4.5"));

        Assert.Equal(code, (await store.ImportAsync(Table(later), "--results")).Code);
        Assert.Equal("4 4.5", await store.ValuesAsync());
    }

    [Fact]
    public async Task Results_that_were_kept_as_unused_count_once_with_the_file_that_watches_them()
    {
        await using var store = await TestStore.OpenAsync();
        await store.SendAsync(Make.Number("1", "a", "2951-2", 140, "mmol/L"));
        await store.LoadAsync($"{Header}\nb,2026-03-04 08:30:22,GLU,7,mmol/L");
        await store.LoadAsync($"{Header}\nb,2026-03-04 08:30,glu,7,mmol/L");
        await store.LoadAsync(
            $"{Header}\na,2026-03-01 12:00,2951-2,140,mmol/L\nb,2026-03-04 08:30,GLU,7,mmol/L",
            "--watch"
        );

        Assert.Equal("140 7", await store.ValuesAsync());
    }
}
