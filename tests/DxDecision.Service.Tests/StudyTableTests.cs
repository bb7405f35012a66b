using System.Text;
using System.Text.Json.Nodes;
using DxDecision.Core;

namespace DxDecision.Service.Tests;

/// <summary>How <c>evaluate</c> reads what labs write. A table is given as its rows, parted by semicolons.</summary>
public class StudyTableTests
{
    private const string WithGaps = "9,yes;8,Y;lost,yes;,no;1,no;2,no;7,";

    public static TheoryData<string> MissingCodes => ["-999", "-1", "9999"];

    private static async Task<(int Code, string Output, string Error)> RunAsync(byte[] table, string options)
    {
        using var folder = new TempFolder();
        return await TestService.CliAsync(["evaluate", folder.Write("study.csv", table), .. options.Split(' ')]);
    }

    private static Task<(int Code, string Output, string Error)> RunAsync(string rows, string options)
    {
        var truth = options.Contains("--truth", StringComparison.Ordinal) ? "" : "--truth d=yes ";
        var table = Encoding.UTF8.GetBytes($"m,d\n{rows.Replace(';', '\n')}");
        return RunAsync(table, $"--marker m {truth}{options}".Trim());
    }

    private static async Task<JsonNode> ReportAsync(string rows, string options)
    {
        var (code, output, error) = await RunAsync(rows, $"--json {options}".Trim());
        Assert.True(code == 0, error);
        return JsonNode.Parse(output);
    }

    private static string Counts(JsonNode report)
    {
        var counts = report["markers"][0]["accuracy"]["counts"];
        return $"{counts["tp"]} {counts["fp"]} {counts["fn"]} {counts["tn"]}";
    }

    private static IReadOnlyList<string> Warnings(JsonNode report, int marker = 0) =>
        report["markers"][marker]["warnings"].Each("code");

    private static string RowsWith(string code) => $"800,yes;{code},yes;100,no;600,no";

    private static Task<(int Code, string Output, string Error)> RunCyrillicAsync(string options)
    {
        var table = TextDecoder.Named("windows-1251").GetBytes("m,d,site\n9,yes,Восток\n1,no,Запад\n");
        return RunAsync(table, $"--truth d=yes --marker m {options}".Trim());
    }

    [Theory]
    [InlineData("+,yes;++,yes;++++,yes;-,yes;neg,no;+,no", "", "3 1 1 1")]
    [InlineData("1+,yes;3+,yes;0,yes;trace,no;negative,no", "", "2 1 1 1")]
    [InlineData("1+,yes;3+,yes;0,yes;trace,no;negative,no", "--cutoff 2+", "1 0 2 2")]
    [InlineData("positive,yes;2+,yes;neg,no", "", "2 0 0 1")]
    [InlineData("24.5,yes;Undetermined,yes;No Ct,no;not detected,no;39,no", "--cutoff 38 --low", "1 0 1 3")]
    [InlineData("24.5,yes;Undetermined,yes;Undetermined,no;39,no", "--cutoff 45 --low", "1 1 1 1")]
    [InlineData("4000,yes;not detected,yes;not detected,no;not detected,no", "--cutoff 50", "1 0 1 2")]
    [InlineData("1:320,yes;1/80,yes;negative,yes;<1:40,no;1:40,no", "--cutoff 80", "2 0 1 2")]
    [InlineData("1:320,yes;1:80,yes;1:40,no", "--cutoff 1:160", "1 0 1 1")]
    [InlineData("700 H,yes;2000*,yes;90 L,no;510 (H),no", "--cutoff 500", "2 1 0 1")]
    public async Task Each_way_of_writing_a_result_counts(string rows, string options, string counts)
    {
        var report = await ReportAsync(rows, options);
        Assert.Equal(counts, Counts(report));
        Assert.Equal(0, (int)report["markers"][0]["skipped"]);
    }

    [Fact]
    public async Task Grades_keep_their_order()
    {
        var marker = (await ReportAsync("+++,yes;2+,yes;+,no;trace,no;neg,no", ""))["markers"][0];
        Assert.Equal((1, ">=trace"), ((double)marker["auc"]["estimate"], (string)marker["cutoff"]));
    }

    [Fact]
    public async Task Undetermined_is_no_value_of_a_concentration()
    {
        var report = await ReportAsync("900,yes;Undetermined,yes;100,no;200,no", "--cutoff 500 --low");
        Assert.Equal(["unreadable"], report["markers"][0]["skippedRows"].Each("reason"));
    }

    [Theory]
    [MemberData(nameof(MissingCodes))]
    public async Task A_code_for_a_missing_result_is_warned_of(string code) =>
        Assert.Contains("missing-code", Warnings(await ReportAsync(RowsWith(code), "--cutoff 500")));

    [Theory]
    [MemberData(nameof(MissingCodes))]
    public async Task A_code_that_is_named_as_missing_is_skipped(string code)
    {
        var named = await ReportAsync(RowsWith(code), $"--cutoff 500 --missing {code}");
        Assert.Equal("1 1 0 1", Counts(named));
        Assert.Equal(["missing-code"], named["markers"][0]["skippedRows"].Each("reason"));
        Assert.DoesNotContain("missing-code", Warnings(named));
    }

    [Fact]
    public async Task Nines_among_their_like_are_no_code() =>
        Assert.Empty(Warnings(await ReportAsync("999,yes;1200,yes;99,no;-9,no;-12,no", "--cutoff 500")));

    [Theory]
    [InlineData("9,yes;8,Y;7,TRUE;1,no;2,N;6,0", "", "3 1 0 2")]
    [InlineData("9,Y;1,N", "", "1 0 0 1")]
    [InlineData("9,yes;8,pending;7,healthy;1,no", "--unverified pending --disease-free healthy", "1 1 0 1")]
    [InlineData("9,yes;8,probable;1,N", "--truth d=yes,probable", "2 0 0 1")]
    [InlineData("9,F3;8,F4;1,donor;2,F0", "--truth d=F3,F4", "2 0 0 2")]
    [InlineData("9,\"a,b\";8,a;1,b", "--truth d=a,b", "1 1 0 1")]
    [InlineData("9,1;1,2", "--truth d=1", "1 0 0 1")]
    public async Task Outcomes_mean_what_was_named(string rows, string options, string counts) =>
        Assert.Equal(counts, Counts(await ReportAsync(rows, $"--cutoff 5 {options}".Trim())));

    [Theory]
    [InlineData("9,yes;8,pending;1,no", "", ":3: The column 'd' holds 'pending'")]
    [InlineData("9,1;8,9;1,0", "--truth d=1", ":3: The column 'd' holds '9'")]
    [InlineData("9,F3;8,F4;1,donor", "--truth d=F3,F5", "No row has 'F5'")]
    [InlineData("9,F3;8,F4;1,donor", "--truth d=F3 --disease-free donor", "holds 'F4'")]
    [InlineData("9,yes;8,probable;1,no", "--truth d=probable", "holds 'yes'")]
    [InlineData("9,F3;1,donor", "--truth d=F3 --unverified f3", "two meanings")]
    [InlineData("20,yes;not detected,no;30,no", "--low", "the highest of PCR cycles")]
    public async Task What_is_in_doubt_stops_the_run(string rows, string options, string cause)
    {
        var (code, _, error) = await RunAsync(rows, options);
        Assert.Equal(1, code);
        Assert.Contains(cause, error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Another_alphabet_does_no_harm_in_a_column_that_is_not_used() =>
        Assert.Equal(0, (await RunCyrillicAsync("")).Code);

    [Fact]
    public async Task Another_alphabet_in_a_used_column_asks_for_its_encoding() =>
        Assert.Contains("--encoding", (await RunCyrillicAsync("--by site")).Error, StringComparison.Ordinal);

    [Fact]
    public async Task Another_alphabet_is_read_in_the_encoding_that_is_named()
    {
        var named = await RunCyrillicAsync("--by site --encoding windows-1251");
        Assert.Contains("Восток", named.Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_stray_byte_leaves_the_rest_of_a_Unicode_file_as_it_is()
    {
        byte[] table = [.. "m,d,site,note\n9,yes,Genève,\n1,no,Genève,\n8,yes,Zürich,\n2,no,Zürich\0,"u8, 0xE9];
        var report = JsonNode.Parse(
            (await RunAsync(table, "--truth d=yes --marker m --cutoff 5 --by site --json")).Output
        );
        Assert.Equal(["Genève", "Zürich"], report["markers"][0]["accuracy"]["strata"].Each("key"));
    }

    [Fact]
    public async Task A_cutoff_outside_all_of_a_markers_values_is_warned_of()
    {
        var table = "a,b,d\n900,30,yes\n100,4,no\n200,8,no\n"u8.ToArray();
        var report = JsonNode.Parse((await RunAsync(table, "--truth d=yes --marker a b --cutoff 500 --json")).Output);
        Assert.Empty(Warnings(report));
        Assert.Equal(["cutoff-outside-values"], Warnings(report, marker: 1));
    }

    [Fact]
    public async Task The_JSON_report_states_its_date()
    {
        var report = await ReportAsync(WithGaps, "--cutoff 5");
        Assert.Matches(@"^\d{4}-\d\d-\d\d$", (string)report["date"]);
    }

    [Fact]
    public async Task The_JSON_report_states_what_each_outcome_meant()
    {
        var report = await ReportAsync(WithGaps, "--cutoff 5");
        Assert.Equal(["diseased", "diseased", "disease-free", "unverified"], report["truth"]["values"].Each("truth"));
    }

    [Fact]
    public async Task The_JSON_report_states_who_was_skipped()
    {
        var report = await ReportAsync(WithGaps, "--cutoff 5");
        Assert.Equal(["4", "5"], report["markers"][0]["skippedRows"].Each("line"));
    }

    [Fact]
    public async Task The_written_reports_state_their_date() =>
        Assert.All(await TextAndPageAsync(), form => Assert.Matches(@"Made on \d{4}-\d\d-\d\d", form));

    [Theory]
    [InlineData("Diseased: 'd' is 'yes' (2 rows), 'Y' (1 row).")]
    [InlineData("be read: 1 row, 1 of them diseased: line 4 'lost'.")]
    [InlineData("no result: 1 row, 0 of them diseased: line 5.")]
    [InlineData("is empty (1 row): line 8.")]
    public async Task The_written_reports_account_for_every_row(string sentence) =>
        Assert.All(await TextAndPageAsync(), form => Assert.Contains(sentence, form, StringComparison.Ordinal));

    private static async Task<string[]> TextAndPageAsync()
    {
        using var folder = new TempFolder();
        var page = Path.Combine(folder.Path, "study.html");
        var text = (await RunAsync(WithGaps, $"--cutoff 5 --html {page}")).Output;
        var html = System.Net.WebUtility.HtmlDecode(await File.ReadAllTextAsync(page));
        return [text, html];
    }
}
