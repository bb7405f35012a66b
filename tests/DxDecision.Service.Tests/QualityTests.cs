using System.Text.Json.Nodes;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

public class QualityTests
{
    internal static JsonNode Expected(string name) =>
        JsonNode.Parse(File.ReadAllText(Repository.Shared($"expected/{name}.json")));

    /// <summary>Every number in the expectation is matched by the one at the same place.</summary>
    internal static void AssertMatches(JsonNode expected, JsonNode actual, double tolerance = 1e-6)
    {
        switch (expected)
        {
            case JsonObject fields:
                fields.ToList().ForEach(field => AssertMatches(field.Value, actual[field.Key], tolerance));
                break;
            case JsonArray items:
                Assert.Equal(items.Count, actual.AsArray().Count);
                items.Zip(actual.AsArray()).ToList().ForEach(pair => AssertMatches(pair.First, pair.Second, tolerance));
                break;
            default:
                Assert.True(
                    Math.Abs((double)expected - (double)actual) <= tolerance,
                    $"{expected.GetPath()}: {actual}, not {expected}"
                );
                break;
        }
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task The_laparotomy_cohort_gives_the_reference_curves(Store store)
    {
        await using var service = await TestService.StartAsync(
            store,
            await File.ReadAllTextAsync(Repository.Shared("pathways/laparotomy.yaml"))
        );
        await service.SendAsync(Lines(Laparotomy()));

        AssertMatches(
            Expected("laparotomy-pathway")["calibration"],
            await service.GetAsync("pathways/laparotomy/calibration")
        );
        AssertMatches(
            Expected("laparotomy-pathway")["decisionCurve"],
            (await service.GetAsync("pathways/laparotomy/decision-curve?thresholds=0.1,0.2,0.3,0.5,0.7"))["points"]
        );
        var roc = await service.GetAsync("pathways/laparotomy/tests/d-dimer/roc?compare=leukocytes");
        AssertMatches(Expected("roc")["curves"][0]["auc"], roc["auc"]);
        AssertMatches(
            Expected("roc")["pairedDeLong"][0].AsObject().With("{ 'file': null, 'truth': null, 'markers': null }"),
            roc["comparison"]
        );

        var lowest = Repository
            .Cohort("laparotomy_ddimer.csv")
            .Where(row => row["ddimer"].StartsWith("0.", StringComparison.Ordinal))
            .CountBy(row => row["group"] == "needed")
            .ToDictionary();
        AssertMatches(
            Json(
                $"{{ 'claimed': 0.2, 'observed': {{ 'estimate': {lowest[true] / 110.0 / (lowest[false] / 115.0)} }} }}"
            ),
            roc["intervals"][0]
        );
    }

    [Fact]
    public async Task The_coronary_cohort_is_corrected_for_verification_bias()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(
            Lines(
                Repository
                    .Cohort("cad_verification_bias.csv")
                    .SelectMany(
                        (row, i) =>
                            new[]
                            {
                                Scan($"t{i}", $"p{i}", row["T"] == "1" ? "positive" : "negative"),
                                Diagnosis(
                                    $"d{i}",
                                    $"p{i}",
                                    row["D"] switch
                                    {
                                        "1" => "confirmed",
                                        "0" => "refuted",
                                        _ => "provisional",
                                    }
                                ),
                            }
                    )
            )
        );

        EvaluateTests.AssertCoronary(await service.GetAsync("pathways/example/tests/scan/accuracy"));
        var weighted = await service.GetAsync("pathways/example/tests/scan/roc?weighted=true");
        AssertMatches(Expected("verification-bias")["beggGreenes"], weighted["points"][1]);
        foreach (var route in new[] { "tests/scan/roc", "calibration", "decision-curve" })
        {
            Assert.Contains(
                "partial-verification",
                (await service.GetAsync($"pathways/example/{route}"))["warnings"].Each("code")
            );
        }
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task Strata_come_by_each_key_and_as_csv_that_is_safe_in_a_spreadsheet(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        foreach (
            var route in new[]
            {
                "tests/marker/accuracy?by=lot",
                "tests/marker/roc?compare=scan",
                "calibration",
                "decision-curve",
            }
        )
        {
            Assert.NotNull(await service.GetAsync($"pathways/example/{route}"));
        }

        await service.SendAsync(
            Device("d", "=cmd|' /C calc'!A0"),
            Patient("p", "1950-01-01"),
            Marker("a", "p", 900).On("d"),
            Marker("b", "q", 100, Day(31)),
            Diagnosis("a", "p", "confirmed").With("severity", Coded("http://snomed.info/sct|24484000")),
            Diagnosis("b", "q", "confirmed", Day(32)).With("{ 'severity': { 'text': 'Mild' } }")
        );

        foreach (
            var (by, keys) in new[]
            {
                ("device", "d unknown"),
                ("site", "unknown"),
                ("sex", "male unknown"),
                ("age", "75+ unknown"),
                ("day", "2026-03-01 2026-04-01"),
                ("week", "2026-W09 2026-W14"),
                ("month", "2026-03 2026-04"),
                ("severity", "mild severe"),
                ("pretest", "0.1-0.2"),
            }
        )
        {
            Assert.Equal(
                keys.Split(' '),
                (await service.GetAsync($"pathways/example/tests/marker/accuracy?by={by}&method=wilson&level=0.9"))[
                    "strata"
                ]
                    .Each("key")
            );
        }

        Assert.Equal(
            0.25,
            (double)
                (await service.GetAsync("pathways/example/tests/marker/accuracy?by=severity&mix=severe:1,mild:3"))[
                    "standardised"
                ]["sensitivity"]["estimate"]
        );
        var csv = (
            await service.Http.GetStringAsync("/api/v1/pathways/example/tests/marker/accuracy?by=lot&format=csv")
        ).Split("\r\n");
        Assert.StartsWith("\"'=cmd|' /C calc'!A0\",1,0,0,0,", csv[2], StringComparison.Ordinal);
        Assert.Contains(
            "\r\n0.5,0,1,0,0,-1\r\n",
            await service.Http.GetStringAsync("/api/v1/pathways/example/decision-curve?thresholds=0.5&format=csv"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task A_table_of_outcomes_verifies_episodes_or_is_refused_whole()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(Marker("a", "007", 900), Marker("b", "q", 100), Marker("c", "r", 100));
        var file = service.Folder.Write(
            "outcomes.csv",
            "Outcomes for "
                + "March\nMRN;Date;Outcome\n007;02/03/2026;Confirmed\nq;02/03/2026;refuted\nr;;\n7;02/03/2026;refuted\n"
        );
        string[] command = ["import", file, "--pathway", "example", "--patient", "mrn", .. service.StoreOptions];

        Assert.Contains(
            $"{file}:3: '02/03/2026' may have the day or the month first",
            (await TestService.CliAsync(command)).Error,
            StringComparison.Ordinal
        );
        Assert.Equal([0, 0, 0, 0, 1, 2, 0], await service.CountsAsync());

        Assert.Contains(
            "1 of the 3 patients",
            (await TestService.CliAsync([.. command, "--date-format", "dd/MM/yyyy"])).Error,
            StringComparison.Ordinal
        );
        await service.RecomputedAsync();
        Assert.Equal([1, 0, 0, 1, 0, 1, 0], await service.CountsAsync());
    }
}
