using System.Globalization;
using System.IO.Compression;
using System.Text;
using ClosedXML.Excel;
using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Service.Tests.Loads;
using DxDecision.Storage.Model;

namespace DxDecision.Service.Tests;

public class TableImportTests
{
    private const string Header = "patient,time,code,value,unit\n";
    public const string Chemistry = """
        id: chemistry
        assays:
          - { id: sodium, codes: [loinc|2951-2], unit: mmol/L }
          - { id: leukocytes, codes: ["urn:lab|WBC"], unit: 10*9/L }
          - { id: strep, codes: [loinc|78012-2] }
        """;

    private static CancellationToken Cancel => TestContext.Current.CancellationToken;

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task Results_load_with_their_context_can_be_repeated_and_are_corrected_by_a_new_export(Store kind)
    {
        await using var store = await TestStore.OpenAsync(kind, Chemistry);
        const string Table = """
            patient,time,code,value,unit,lot,device,class,ward,sex,age
            a,2026-03-04 08:00,2951-2,140,mmol/L,L1,A1,inpatient,ICU,F,61
            a,2026-03-04 08:00,loinc|2951-2,141,mmol/L,L1,A1,inpatient,ICU,F,61
            a,2026-03-04 08:00,2951-2,140.0,mmol/L,L1,A1,inpatient,ICU,F,61
            b,2026-03-04 09:00,Sodium,<110,mmol/L,,,,,,455
            b,2026-03-04 10:00,WBC,7.5,10⁹/L,,,,,,
            b,2026-03-04 11:00,strep,positive,,,,,,,
            b,2026-03-04 12:00,sodium,invalid,,,,,,,
            """;

        var (code, output, _) = await store.ImportAsync(Table, "--results");
        Assert.Equal(0, code);
        Assert.Contains("'455' on line 5", output, StringComparison.Ordinal);
        var measured = await store.MeasuredAsync();
        Assert.Equal([140, 141], measured.Take(2).Select(result => result.Value));
        Assert.Equal(
            [ResultKind.BelowLimit, ResultKind.Number, ResultKind.Positive, ResultKind.Unusable],
            measured.Skip(2).Select(result => result.Kind)
        );
        Assert.True(
            measured[0]
                is { Patient: "a", Lot: "L1", Device: "A1", Class: "inpatient", Ward: "ICU", Sex: Sex.Female, Age: 61 }
        );
        Assert.Equal(5, await CountAsync(store, IntakeOutcome.Counted));

        Assert.Equal("7  duplicate", (await store.ImportAsync(Table, "--results")).Output.Split('\n')[0].Trim());
        Assert.Equal(measured, await store.MeasuredAsync());

        await store.ImportAsync(Table.Replace(",141,", ",144,", StringComparison.Ordinal), "--results");
        Assert.Equal([measured[0], measured[1] with { Value = 144 }, .. measured.Skip(2)], await store.MeasuredAsync());
        await store.VerifyAsync();
    }

    [Fact]
    public async Task A_gzipped_export_with_its_own_names_takes_its_decimals_and_dates_from_the_rows_that_prove_them()
    {
        await using var store = await TestStore.OpenAsync(Store.Sqlite, Chemistry);
        const string Table = """
            Laborexport März

            Fall;Zeit;Test;Wert;Einheit
            a;04.03.2026 08:00;WBC;1,200;10*9/L
            a;14.03.2026 08:00;WBC;12,4;10*9/L
            """;
        using var zipped = new MemoryStream();
        await using (var zip = new GZipStream(zipped, CompressionMode.Compress))
        {
            await zip.WriteAsync(Encoding.Latin1.GetBytes(Table), Cancel);
        }

        var config = store.Folder.Write(
            "settings.json",
            """{ "DxDecision": { "Sources": { "lis": { "PatientNamespace": "lab", "TimeZone": "Europe/Berlin" } } } }"""
        );
        var file = store.Folder.Write("export.csv.gz", zipped.ToArray());
        var names = "--patient Fall --time Zeit --code Test --value Wert --unit Einheit --source lis".Split(' ');
        Assert.Equal(0, (await store.CliAsync(["import", file, "--results", "--config", config, .. names])).Code);

        var measured = await store.MeasuredAsync();
        Assert.Equal([1.2, 12.4], measured.Select(result => result.Value));
        Assert.Equal("lab:a", measured[0].Patient);
        Assert.Equal(new DateTimeOffset(2026, 3, 4, 7, 0, 0, TimeSpan.Zero), measured[0].Time);
    }

    [Fact]
    public async Task A_workbook_gives_the_same_results_as_its_text()
    {
        await using var store = await TestStore.OpenAsync(Store.Sqlite, Chemistry);
        using var book = new XLWorkbook();
        book.AddWorksheet("Notes").Cell(1, 1).Value = "About this export";
        object[][] rows =
        [
            ["Patient", "Time", "Code", "Value", "Unit"],
            [1042, new DateTime(2026, 3, 4, 8, 30, 0, DateTimeKind.Unspecified), "WBC", 1.234, "10*9/L"],
        ];
        book.AddWorksheet("Results").Cell(3, 2).InsertData(rows);
        var file = Path.Combine(store.Folder.Path, "export.xlsx");
        book.SaveAs(file);

        Assert.Equal(0, (await store.CliAsync("import", file, "--results")).Code);
        await store.ImportAsync($"{Header}1042,2026-03-04 08:30,WBC,1.2340,10*9/L", "--results");
        Assert.Equal(1.234, Assert.Single(await store.MeasuredAsync()).Value);
        Assert.Equal(1, await CountAsync(store, IntakeOutcome.Duplicate));
    }

    [Theory]
    [InlineData("2026-03-04T08:30:00+01:00", "2026-03-04 07:30")]
    [InlineData("4 Mar 2026", "2026-03-04")]
    [InlineData("04-MAR-26 8:30 PM", "2026-03-04 20:30")]
    [InlineData("2026/03/04 08:30:00.000", "2026-03-04 08:30")]
    [InlineData("202603040830", "2026-03-04 08:30")]
    [InlineData("46085", "2026-03-04")]
    [InlineData("46085.3541666667", "2026-03-04 08:30")]
    [InlineData("3/14/2026 12:05 AM", "2026-03-14 00:05")]
    [InlineData("4/3/2026 8:30", "2026-03-04 08:30", "--date-format", "dd/MM/yyyy")]
    [InlineData("03042026 0830", "2026-03-04 08:30", "--date-format", "MMddyyyy HHmm")]
    public async Task Times_are_read_as_people_write_them(string written, string utc, params string[] options)
    {
        await using var store = await TestStore.OpenAsync(Store.Sqlite, Chemistry);
        await store.ImportAsync($"{Header}a,{written},sodium,140,mmol/L", ["--results", .. options]);

        var result = Assert.Single(await store.MeasuredAsync());
        var format = result.IsDateOnly ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm";
        Assert.Equal(utc, result.Time.UtcDateTime.ToString(format, CultureInfo.InvariantCulture));
    }

    [Theory]
    [InlineData("a,04/03/2026,sodium,140,mmol/L", ":3: '04/03/2026' may have the day or the month first")]
    [InlineData("a,14/03/2026,sodium,140,mmol/L\na,03/15/2026,sodium,140,mmol/L", "on line 3 has the day first")]
    [InlineData("a,2026-03-04,WBC,\"1,200\",10*9/L", ":3: '1,200' may have decimals or thousands")]
    [InlineData("a,2026-03-04,sodium,140,mmol/L", "has no column 'Station'", "--ward", "Station")]
    public async Task A_doubt_about_the_whole_table_loads_nothing(string rows, string cause, params string[] options)
    {
        await using var store = await TestStore.OpenAsync(Store.Sqlite, Chemistry);
        var table = $"{Header}a,2026-03-01,sodium,139,mmol/L\n{rows}";
        var (code, _, error) = await store.ImportAsync(table, ["--results", .. options]);

        Assert.Equal(1, code);
        Assert.Contains(cause, error, StringComparison.Ordinal);
        Assert.Equal(0, await CountAsync(store, IntakeOutcome.Counted));
    }

    [Fact]
    public async Task Unreadable_rows_are_listed_by_line_and_the_rest_load()
    {
        await using var store = await TestStore.OpenAsync(Store.Sqlite, Chemistry);
        const string Rows = """
            ,2026-03-04,sodium,140,mmol/L
            a,soon,sodium,140,mmol/L
            a,2026-03-04,sodium,140,5,mmol/L
            a,2026-03-05,sodium,141,mmol/L
            """;
        var (code, output, error) = await store.ImportAsync(Header + Rows, "--results");

        Assert.Equal(1, code);
        Assert.Contains("3  unreadable", output, StringComparison.Ordinal);
        Assert.Contains("line 2: The row names no patient", error, StringComparison.Ordinal);
        Assert.Contains("line 3: 'soon' is not a date", error, StringComparison.Ordinal);
        Assert.Contains("line 4: The row has more cells", error, StringComparison.Ordinal);
        Assert.Equal(141, Assert.Single(await store.MeasuredAsync()).Value);
    }

    [Fact]
    public async Task A_result_of_a_pathway_is_assessed_as_backfill()
    {
        await using var store = await TestStore.OpenAsync();
        await store.ImportAsync($"{Header}a,2026-03-04 08:00,48065-7,900,ng/mL", "--results");

        Assert.Single(await store.AssessmentsAsync("a"));
        Assert.True(Assert.Single(await store.ReadAsync(db => db.Events)).IsBackfill);
        await store.VerifyAsync();
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task The_suggested_assays_can_be_activated_and_then_count_the_results(Store kind)
    {
        await using var store = await TestStore.OpenAsync(kind, Chemistry);
        const string Rows = """
            a,2026-03-04,NA,140,mmol/L
            b,2026-03-04,NA,141,mmol/L
            c,2026-03-04,NA,0.142,mol/L
            a,2026-03-05,2160-0,1.1,mg/dL
            a,2026-03-06,"x"" }, #\ [ü]: &a",negative,
            a,2026-03-07,K*,4,mmol/L
            """;
        Assert.Contains(
            "assays suggest",
            (await store.ImportAsync(Header + Rows, "--results")).Output,
            StringComparison.Ordinal
        );
        Assert.Equal(6, await CountAsync(store, IntakeOutcome.Unused));

        var (_, draft, notes) = await store.CliAsync("assays", "suggest");
        Assert.Contains("'|K*' is left out", notes, StringComparison.Ordinal);
        var file = store.Folder.Write("assays.yaml", draft);
        Assert.Contains(
            "valid; assays: 3",
            (await TestService.CliAsync("pathways", "check", file)).Output,
            StringComparison.Ordinal
        );
        Assert.Equal(0, (await store.CliAsync("pathways", "activate", file)).Code);

        await store.ImportAsync(Header + Rows, "--results");
        Assert.Equal([140, 141, 142, 1.1, null], (await store.MeasuredAsync()).Select(result => result.Value));
        Assert.Equal(5, await CountAsync(store, IntakeOutcome.Counted));
        Assert.Contains(
            "nothing to suggest",
            (await store.CliAsync("assays", "suggest")).Error,
            StringComparison.Ordinal
        );
        await store.VerifyAsync();
    }

    [Fact]
    public async Task Watch_adds_the_unknown_codes_to_one_list()
    {
        await using var store = await TestStore.OpenAsync(Store.Sqlite, Chemistry);
        await store.ImportAsync($"{Header}a,2026-03-04,TSH,1.5,mIU/L", "--results", "--watch");
        var (code, output, _) = await store.ImportAsync($"{Header}a,2026-03-05,T4,99,nmol/L", "--results", "--watch");

        Assert.Equal(0, code);
        Assert.DoesNotContain("Outcomes", output, StringComparison.Ordinal);
        Assert.Contains("Activated: assays ", output, StringComparison.Ordinal);
        Assert.Equal([1.5, 99], (await store.MeasuredAsync()).Select(result => result.Value));
        await store.VerifyAsync();
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task Lot_changes_load_all_together_or_not_at_all(Store kind)
    {
        await using var store = await TestStore.OpenAsync(kind);
        await store.ImportAsync($"{Header}a,2026-03-04 08:00,48065-7,900,ng/mL", "--results");
        const string Lots = "lot,from,device,by\nL1,1 Mar 2026,,Kim\nL2,2026-03-10 12:00,A1,\n";

        var (code, _, error) = await store.ImportAsync($"{Lots}L3,later,,", "--lots", "--test", "marker");
        Assert.Equal(1, code);
        Assert.Contains(":4: 'later' is not a date", error, StringComparison.Ordinal);
        Assert.Empty(await store.ReadAsync(db => db.Lots));

        Assert.Equal(0, (await store.ImportAsync(Lots, "--lots", "--test", "marker")).Code);
        Assert.Equal(0, (await store.ImportAsync(Lots, "--lots", "--pathway", "example", "--test", "marker")).Code);
        var lots = await store.ReadAsync(db => db.Lots.OrderBy(row => row.From));
        Assert.Equal([("L1", null, "Kim"), ("L2", "A1", "import")], lots.Select(row => (row.Lot, row.Device, row.By)));
        Assert.Equal("L1", Assert.Single(await store.ReadAsync(db => db.Results)).Lot);
        await store.VerifyAsync();
    }

    private static async Task<long> CountAsync(TestStore store, IntakeOutcome outcome) =>
        (await store.ReadAsync(db => db.Set<IntakeCountRow>().Where(row => row.Outcome == outcome))).Sum(row =>
            row.Count
        );
}
