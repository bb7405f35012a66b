using System.IO.Compression;
using System.Text.RegularExpressions;
using static DxDecision.Service.Tests.Loads.Imports;

namespace DxDecision.Service.Tests.Loads;

/// <summary>An export as labs and spreadsheets save it gives the same results, or a message that names the cause.</summary>
public class ExportFormTests
{
    private const string WorkbookTimes = "2026-03-04 08:30, 2026-03-05 00:00, 2026-12-20 23:59";

    [Theory]
    [InlineData("Date,Time", "20/12/2026,08:30")]
    [InlineData("Date,Time", "2026-12-20,08.30")]
    [InlineData("Date,Time", "2026-12-20,8.3")]
    [InlineData("Date,Time", "2026-12-20,0830")]
    [InlineData("Date,Time", "20261220,830")]
    [InlineData("Date,Time", "2026-12-20,083000")]
    [InlineData("Date,Time", "2026-12-20 00:00:00,08h30")]
    [InlineData("Date,Time", "46376,0.354166667")]
    [InlineData("Date,Time", "12/20/2026,8:30 AM")]
    [InlineData("Date,Time", "20.12.2026,30.12.1899 08:30:00")]
    [InlineData("Uhrzeit,Datum", "8.30 Uhr,20. Dez 2026")]
    [InlineData("Result date,Result time,Collection date,Collection time", "2026-12-21,14:00,2026-12-20,08:30")]
    [InlineData("Date,Time", "1980-01-01,2026-12-20 08:30")]
    [InlineData("Time", "2026-12-20 08.30")]
    [InlineData("Time", "20/12/2026 0830")]
    [InlineData("Time", "20 déc. 2026 08h30")]
    [InlineData("Time", "20. Dez 2026 08:30")]
    [InlineData("Time", "20-DEC-26 08.30.00.000000 AM")]
    [InlineData("Time", "20DEC2026:08:30:00")]
    [InlineData("Time", "20261220T083000")]
    [InlineData("Time", "30~08~2026~20~12", "--date-format", "mm~HH~yyyy~dd~MM")]
    [InlineData("Tag,Um", "2026-12-20,08:30", "--date", "Tag", "--time", "Um")]
    public async Task A_date_and_a_time_are_read_in_one_column_or_two(
        string names,
        string cells,
        params string[] options
    )
    {
        await using var store = await ChemistryAsync();
        await store.LoadAsync($"MRN,{names},Test,Result,Units\na,{cells},sodium,140,mmol/L", options);

        Assert.Equal("2026-12-20 08:30", await store.TimesAsync());
    }

    [Theory]
    [InlineData("Date,Time", "2026-12-19,2400")]
    [InlineData("Time", "19/12/2026 24:00:00")]
    public async Task Twenty_four_hundred_is_the_end_of_its_day(string names, string cells)
    {
        await using var store = await ChemistryAsync();
        await store.LoadAsync($"MRN,{names},Test,Result,Units\na,{cells},sodium,140,mmol/L");

        Assert.Equal("2026-12-20 00:00", await store.TimesAsync());
    }

    [Theory]
    [InlineData("Date,Time", "a,2026-12-20,24:30", "is not a time of day", "--date", "Date")]
    [InlineData("Date,Time", "a,2026-12-20,08:30 EST", "is not a time of day", "--date", "Date")]
    [InlineData("Time", "a,08:30", "Name the column of dates with --date")]
    [InlineData("Time", "a,1899-12-31T08:30:00", "Name the column of dates with --date")]
    [InlineData("Date,Time", "a,2026-12-20,8", "is not a time of day")]
    [InlineData("Time", "a,12/20/2026", "has the month first", "--date-format", "dd/MM/yyyy")]
    [InlineData("Time", "1.23457E+15,2026-12-20", "has rounded")]
    [InlineData("Time", "123456789012345000,2026-12-20", "has rounded")]
    public async Task What_cannot_be_known_stops_the_load(
        string names,
        string cells,
        string cause,
        params string[] options
    )
    {
        await using var store = await ChemistryAsync();
        var (code, _, error) = await store.ImportAsync(
            $"MRN,{names},Test,Result\n{cells},sodium,140",
            ["--results", .. options]
        );

        Assert.Equal(1, code);
        error.Says(cause);
        Assert.Empty(await store.ReadAsync(db => db.Loads));
    }

    [Theory]
    [InlineData("1900.xlsx")]
    [InlineData("1904.xlsx")]
    [InlineData("1900.xls")]
    [InlineData("1904.xls")]
    public async Task A_workbook_that_LibreOffice_saved_is_read_under_its_wide_title(string name)
    {
        await using var store = await ChemistryAsync();
        (await store.CliAsync("import", Repository.File($"tests/workbooks/{name}"), "--results")).Output.Says(
            "3  counted"
        );

        Assert.Equal(WorkbookTimes, await store.TimesAsync());
        Assert.Equal("141 138.5 135", await store.ValuesAsync());
    }

    [Fact]
    public async Task A_day_that_is_shown_as_a_number_counts_from_the_workbooks_own_start()
    {
        await using var store = await ChemistryAsync();
        await store.CliAsync(
            "import",
            Repository.File("tests/workbooks/1904.xlsx"),
            "--results",
            "--date",
            "Day as a number",
            "--time",
            "Collection time"
        );

        Assert.Equal(WorkbookTimes, await store.TimesAsync());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_column_without_a_width_and_strict_open_xml_are_read(bool isStrict)
    {
        static string Strict(string xml)
        {
            var typed = Regex.Replace(xml, "(<c r=\"[BC][345]\"[^>]*) t=\"n\"><v>([0-9.]+)<", cell =>
            {
                var time = DateTime.FromOADate(
                    double.Parse(cell.Groups[2].Value, System.Globalization.CultureInfo.InvariantCulture)
                );
                return $"{cell.Groups[1]} t=\"d\"><v>{(time.Year < 1900 ? $"{time:HH:mm:ss}" : $"{time:yyyy-MM-dd}")}<";
            });
            return typed
                .Replace(
                    "schemas.openxmlformats.org/spreadsheetml/2006",
                    "purl.oclc.org/ooxml/spreadsheetml",
                    StringComparison.Ordinal
                )
                .Replace(
                    "schemas.openxmlformats.org/officeDocument/2006",
                    "purl.oclc.org/ooxml/officeDocument",
                    StringComparison.Ordinal
                );
        }

        await using var store = await ChemistryAsync();
        var file = Rewritten(store, xml =>
            isStrict
                ? Strict(xml)
                : xml.Replace(
                    "<sheetData>",
                    "<cols><col min=\"1\" max=\"1\" style=\"0\"/></cols><sheetData>",
                    StringComparison.Ordinal
                )
        );
        (await store.CliAsync("import", file, "--results")).Output.Says("3  counted");

        Assert.Equal(WorkbookTimes, await store.TimesAsync());
    }

    [Fact]
    public async Task What_only_looks_like_a_workbook_is_named()
    {
        await using var store = await ChemistryAsync();
        var page = store.Folder.Write("export.xls", "\uFEFF<html><table><tr><td>MRN, Time</td></tr></table></html>");
        var damaged = Rewritten(store, xml =>
            xml.Replace("</row><row r=\"3\"", "<row r=\"3\" <", StringComparison.Ordinal)
        );

        (await store.CliAsync("import", page, "--results")).Error.Says("is a web page", "save it as .xlsx");
        (await store.CliAsync("import", damaged, "--results")).Error.Says("cannot be read as a table");
    }

    [Fact]
    public async Task A_header_with_names_that_nobody_knows_is_found_or_chosen_and_then_remembered()
    {
        await using var store = await ChemistryAsync();
        const string Table = "Lab,export,for,the,month,of,March\nWho,When,What,How much\na,2026-03-04,strep,positive\n";
        (await store.ImportAsync(Table, "--results")).Error.Says("has no column 'patient'", "on line 2: Who, When");
        (await store.ImportAsync(Table, "--results", "--header-line", "1")).Error.Says("on line 1: Lab, export");

        var first = await store.LoadAsync(
            Table,
            "--patient",
            "Who",
            "--time",
            "When",
            "--code",
            "What",
            "--value",
            "How much"
        );
        (await store.LoadAsync(Table)).Says("1  duplicate", "patient = 'Who'");

        await store.UndoAsync(await store.LoadAsync(Table));
        await store.UndoAsync(first);
        Assert.Equal(1, (await store.ImportAsync(Table, "--results")).Code);
    }

    [Theory]
    [InlineData("Test name", "Sodium, serum|Urea nitrogen")]
    [InlineData("Name", "Sodium, serum|Urea nitrogen")]
    [InlineData("Patient name", "NA|Urea")]
    public async Task New_assays_get_their_names_and_one_for_all_spellings(string column, string titles)
    {
        await using var store = await TestStore.OpenAsync();
        var table = $"""
            patient,time,code,{column},value,unit
            a,2026-03-04,NA,"Sodium, serum",140,mmol/L
            b,2026-03-04,NA,"Sodium, serum",141,mmol/L
            a,2026-03-04,Urea,Urea nitrogen,5,mmol/L
            b,2026-03-04,Urea,Urea nitrogen,6,mmol/L
            """;
        await store.LoadAsync(
            table + (column == "Name" ? "" : "\nc,2026-03-04,UREA,Urea nitrogen,7,mmol/L"),
            "--watch"
        );

        var list = (await store.Catalog.CurrentAsync(default)).Set.Files.Single(file => file.Id == "assays");
        Assert.Equal(titles.Split('|'), list.Assays.Select(assay => assay.Title).Order());
        Assert.Equal(column == "Name" ? 4 : 5, (await store.MeasuredAsync()).Count);
    }

    [Fact]
    public async Task A_bare_code_that_is_a_tests_id_does_not_join_its_pathway()
    {
        await using var store = await TestStore.OpenAsync();
        var said = await store.LoadAsync(
            $"{Header}\na,2026-03-04,SCAN,positive,\na,2026-03-04,Marker,900,ng/mL",
            "--watch"
        );

        said.Says("'SCAN' is not taken for the test `scan`");
        Assert.Empty(await store.AssessmentsAsync("a"));
        Assert.Equal(2, (await store.MeasuredAsync()).Count);
    }

    [Fact]
    public async Task A_preview_says_what_looks_wrong_and_stores_nothing()
    {
        await using var store = await ChemistryAsync();
        const string Table =
            $"{Header}\na,2026-03-04,sodium,140,mmol/L\nb,2099-03-04,sodium,141,mmol/L\nc,2026-03-09,K,4,mmol/L";
        var said = await store.LoadAsync(Table, "--preview", "--watch");

        said.Says(
            "from 4 Mar 2026 to 9 Mar 2026",
            "The date is impossible in 1 row, first on line 3",
            "too short to learn from for K, sodium"
        );
        Assert.Empty(await store.ReadAsync(db => db.Versions));
        Assert.Equal(said.Split('\n')[..2], (await store.LoadAsync(Table, "--watch")).Split('\n')[..2]);
    }

    [Theory]
    [InlineData("1970-01-01 2016-03-04", "in 2 rows, the latest on 4 Mar 2016")]
    [InlineData("2025-06-01", null)]
    [InlineData("2020-01-01 2020-01-02 2020-01-03 2020-01-04", null)]
    public async Task A_few_rows_long_before_the_rest_are_pointed_out(string early, string warning)
    {
        await using var store = await ChemistryAsync();
        var days = early.Split(' ').Concat(Enumerable.Repeat("2026-03-04", 20));
        var rows = days.Select((day, patient) => $"p{patient},{day},sodium,140,mmol/L");
        var said = await store.LoadAsync($"{Header}\n{string.Join('\n', rows)}", "--preview");

        var found = Regex.Match(said, @"over a year before the rest ([^.]+)\.");
        Assert.Equal(warning, found.Success ? found.Groups[1].Value : null);
    }

    [Theory]
    [InlineData("Reagent Lot No")]
    [InlineData("Kit lot number")]
    [InlineData("Chargen-Nr.")]
    public async Task A_lot_column_is_known_with_any_word_for_its_number(string name)
    {
        await using var store = await ChemistryAsync();
        await store.LoadAsync($"{Header},{name}\na,2026-03-04,sodium,140,mmol/L,L1");

        Assert.Equal("140L1", await store.ValuesAsync());
    }

    [Fact]
    public async Task A_preview_names_the_columns_that_are_not_read()
    {
        await using var store = await ChemistryAsync();
        const string Table = $"{Header},Pack\na,2026-03-04,sodium,140,mmol/L,L1";

        (await store.LoadAsync(Table, "--preview")).Says("not read: 'Pack'.", "No column gives the reagent lot");
        Assert.DoesNotMatch("not read|No column", await store.LoadAsync(Table, "--preview", "--lot", "Pack"));
    }

    [Theory]
    [InlineData("135;145", 135.0, 145.0)]
    [InlineData("135,5;145,5", 135.5, 145.5)]
    [InlineData(";145", null, 145.0)]
    [InlineData(">135;", 135.0, null)]
    [InlineData(";", null, null)]
    public async Task A_reference_range_in_two_columns_is_joined(string cells, double? low, double? high)
    {
        await using var store = await ChemistryAsync();
        await store.LoadAsync($"MRN;Date;Test;Result;Unit;Ref Low;Ref High\na;2026-03-04;sodium;140;mmol/L;{cells}");

        var result = Assert.Single(await store.MeasuredAsync());
        Assert.Equal((low, high), (result.ReferenceLow, result.ReferenceHigh));
    }

    private static string Rewritten(TestStore store, Func<string, string> change)
    {
        var path = Path.Combine(store.Folder.Path, "changed.xlsx");
        using var saved = ZipFile.OpenRead(Repository.File("tests/workbooks/1900.xlsx"));
        using var changed = ZipFile.Open(path, ZipArchiveMode.Create);
        var hasChanged = false;
        foreach (var entry in saved.Entries)
        {
            using var reader = new StreamReader(entry.Open());
            using var writer = new StreamWriter(changed.CreateEntry(entry.FullName).Open());
            var xml = reader.ReadToEnd();
            hasChanged |= change(xml) != xml;
            writer.Write(change(xml));
        }

        Assert.True(hasChanged);
        return path;
    }
}
