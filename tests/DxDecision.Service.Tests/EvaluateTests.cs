using System.Text;
using System.Text.Json.Nodes;
using ClosedXML.Excel;
using static DxDecision.Service.Tests.QualityTests;

namespace DxDecision.Service.Tests;

public class EvaluateTests
{
    private const string Clean =
        "id,Dx,Größe\n1,yes,1200.5\n2,yes,7.25\n3,yes,<5\n4,no,<5\n5,no,6.5\n6,no,NA\n7,,9\n8,no,<5\n";

    public static TheoryData<string> Forms => [.. Saved.Keys];

    private static Dictionary<string, byte[]> Saved =>
        new()
        {
            ["UTF-16 with tabs"] =
            [
                .. Encoding.Unicode.Preamble,
                .. Encoding.Unicode.GetBytes(Clean.Replace(',', '\t').ReplaceLineEndings("\r\n")),
            ],
            ["German Excel"] = Encoding.Latin1.GetBytes(
                "sep=;\n" + Clean.Replace(',', ';').Replace('.', ',').Replace("1200", "1.200", StringComparison.Ordinal)
            ),
            ["titles, blanks and totals"] = Encoding.UTF8.GetBytes(
                $"\uFEFFStudy of 2026,,\n\n{Clean},,\nTotal,,1223.25\n"
            ),
            ["case, spaces and quotes"] = Encoding.UTF8.GetBytes(
                Clean
                    .ToUpperInvariant()
                    .Replace(",", " , ", StringComparison.Ordinal)
                    .Replace("1200.5", "\"1,200.5\"", StringComparison.Ordinal)
            ),
            ["xlsx"] = Workbook(),
        };

    internal static void AssertCoronary(JsonNode accuracy)
    {
        var expected = Expected("verification-bias");
        AssertMatches(expected["counts"], accuracy["counts"]);
        foreach (var measure in new[] { "sensitivity", "specificity" })
        {
            AssertMatches(expected["naive"][measure], accuracy[measure]["estimate"]);
            AssertMatches(expected["beggGreenes"][measure], accuracy["corrected"][measure]["estimate"]);
        }

        Assert.Contains("verification-bias", accuracy["warnings"].Each("code"));
    }

    private static async Task<JsonNode> EvaluateAsync(params string[] args)
    {
        var (code, output, error) = await TestService.CliAsync(["evaluate", .. args, "--json"]);
        Assert.True(code == 0, error);
        return JsonNode.Parse(output);
    }

    private static byte[] Workbook()
    {
        using var book = new XLWorkbook();
        book.AddWorksheet("Notes").Cell(1, 1).Value = "About this study";
        var sheet = book.AddWorksheet("Data");
        foreach (var (row, line) in Clean.Split('\n').Index())
        {
            foreach (var (column, cell) in line.Split(',').Index())
            {
                sheet.Cell(row + 3, column + 2).Value = double.TryParse(
                    cell,
                    System.Globalization.CultureInfo.InvariantCulture,
                    out var number
                )
                    ? number
                    : cell;
            }
        }

        using var saved = new MemoryStream();
        book.SaveAs(saved);
        return saved.ToArray();
    }

    private static string CohortOf(JsonNode study) => Repository.Shared($"data/cohorts/{study["file"]}");

    [Fact]
    public async Task Every_curve_of_pROC_is_matched()
    {
        foreach (var curve in Expected("roc")["curves"].AsArray())
        {
            var marker = (
                await EvaluateAsync([
                    CohortOf(curve),
                    "--truth",
                    (string)curve["truth"],
                    "--marker",
                    (string)curve["marker"],
                    .. (string)curve["diseaseWhen"] == "low" ? new[] { "--low" } : [],
                ])
            )["markers"][0];
            AssertMatches(
                curve
                    .AsObject()
                    .With("{ 'file': null, 'truth': null, 'marker': null, 'diseaseWhen': null, 'youden': null }"),
                marker
            );
            AssertMatches(
                curve["youden"],
                new JsonArray([
                    .. marker["roc"]["cutoffs"]["youden"].AsArray().Reverse().Select(point => point.DeepClone()),
                ])
            );
        }
    }

    [Fact]
    public async Task Every_paired_comparison_of_pROC_is_matched()
    {
        foreach (var pair in Expected("roc")["pairedDeLong"].AsArray())
        {
            var comparison = (
                await EvaluateAsync(
                    CohortOf(pair),
                    "--truth",
                    (string)pair["truth"],
                    "--marker",
                    (string)pair["markers"][0],
                    (string)pair["markers"][1]
                )
            )["comparisons"][0];
            AssertMatches(pair.AsObject().With("{ 'file': null, 'truth': null, 'markers': null }"), comparison);
        }
    }

    [Fact]
    public async Task A_two_valued_marker_gets_its_table_with_unverified_rows() =>
        AssertCoronary(
            (
                await EvaluateAsync(
                    Repository.Shared("data/cohorts/cad_verification_bias.csv"),
                    "--truth",
                    "D=1",
                    "--marker",
                    "T"
                )
            )["markers"][0]["accuracy"]
        );

    [Theory]
    [MemberData(nameof(Forms))]
    public async Task A_table_reads_the_same_however_it_was_saved(string form)
    {
        using var folder = new TempFolder();
        var marker = (
            await EvaluateAsync(
                folder.Write("study.csv", Saved[form]),
                "--truth",
                "dx=Yes",
                "--marker",
                "größe",
                "--cutoff",
                "7.25"
            )
        )["markers"][0];
        AssertMatches(
            Make.Json(
                $"{{ 'cases': 3, 'controls': 3, 'skipped': 1, 'auc': {{ 'estimate': {7 / 9.0} }}, 'accuracy': "
                    + $"{{ 'counts': {{ 'tp': 2, 'fn': 1, 'tn': 3, 'unverifiedPositive': 1 }} }} }}"
            ),
            marker
        );
        Assert.Equal(1200.5, (double)marker["roc"]["points"][1]["cutoff"]);
    }

    [Theory]
    [InlineData("d,m\n1,\"1,200\"\n0,900", ":2: '1,200' may have decimals or thousands")]
    [InlineData("d;m\n1;1.200\n0;900", "--decimal")]
    [InlineData("d,m\n1,1,5\n0,2", ":2: The row has more cells")]
    [InlineData("d,m\n1,\"5\n0,2\n1,3\n", "never closed")]
    [InlineData("d,marker\n1,5", "no column 'm'")]
    [InlineData("d,m,M\n1,5,6", "Two columns")]
    [InlineData("d,m\nyes,5\nno,4", "It holds: 'yes', 'no'")]
    [InlineData("d,m\n1,5 mg/L\n0,4 ug/L", "mixes units")]
    [InlineData("d,m\n1,blau\n0,rot", "--positive")]
    [InlineData("", "is empty")]
    public async Task What_could_be_misread_is_an_error_that_names_it(string table, string cause)
    {
        using var folder = new TempFolder();
        var (code, _, error) = await TestService.CliAsync(
            "evaluate",
            folder.Write("study.csv", table),
            "--truth",
            "d=1",
            "--marker",
            "m"
        );
        Assert.Equal(1, code);
        Assert.Contains(cause, error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Every_cell_of_a_column_of_words_is_accounted_for()
    {
        using var folder = new TempFolder();
        var file = folder.Write("study.csv", "d,m\n1,Detected\n1,equivocal\n0,not detected\n0,NEG\n1,lost\n");
        var marker = (await EvaluateAsync(file, "--truth", "d=1", "--marker", "m"))["markers"][0];
        AssertMatches(
            Make.Json("{ 'skipped': 1, 'accuracy': { 'counts': { 'tp': 1, 'tn': 2, 'indeterminate': 1 } } }"),
            marker
        );
        Assert.Contains("line 6 'lost'", (string)marker["warnings"][0]["detail"], StringComparison.Ordinal);
    }

    [Fact]
    public async Task Four_counts_give_a_readable_report()
    {
        var output = (await TestService.CliAsync("evaluate", "--counts", "49,5,1,45", "--prevalence", "0.01")).Output;
        Assert.Matches(@"Sensitivity +98\.0% \(89\.4% to 99\.95%\)", output);
        Assert.Matches(@"Positive predictive value at prevalence 0\.01 +9\.0%", output);
    }

    [Fact]
    public async Task The_page_has_every_chart()
    {
        var html = await PageOfAMarkerNamedScriptAsync();
        Assert.All(["ROC curve", "Calibration", "Decision curve"], text =>
            Assert.Contains(text, html, StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task The_page_keeps_text_as_text() =>
        Assert.Contains("&lt;script&gt;", await PageOfAMarkerNamedScriptAsync(), StringComparison.Ordinal);

    [Fact]
    public async Task The_page_is_self_contained() =>
        Assert.DoesNotMatch("<script|src=|href=|url\\(", await PageOfAMarkerNamedScriptAsync());

    private static async Task<string> PageOfAMarkerNamedScriptAsync()
    {
        using var folder = new TempFolder();
        var file = folder.Write("study.csv", "d,<script>,site\n1,0.9,a\n1,0.4,a\n0,0.5,b\n0,0.1,b\n");
        var page = Path.Combine(folder.Path, "study.html");
        await EvaluateAsync([
            file,
            .. "--truth d=1 --marker <script> --cutoff 0.5 --by site --probability --html".Split(' '),
            page,
        ]);
        return await File.ReadAllTextAsync(page);
    }
}
