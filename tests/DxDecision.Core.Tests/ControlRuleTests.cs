using System.Globalization;
using System.IO.Compression;
using DxDecision.Core.Controls;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Tests;

public class ControlRuleTests
{
    private static readonly DateTime Start = new(2026, 3, 1, 8, 0, 0, DateTimeKind.Utc);

    private static ControlResult At(double hours, double z, string level = "1") =>
        new()
        {
            Id = $"{hours} {level}",
            Time = Start.AddHours(hours),
            Level = level,
            Value = 100 + (2 * z),
            Target = 100,
            Sd = 2,
        };

    // Runs lie a day apart, with a semicolon between them. Each has one z for each level.
    private static ControlSeries Runs(string runs, IReadOnlyList<string> rules) =>
        new(
            runs.Split(';')
                .SelectMany(
                    (run, day) =>
                        run.Split(' ', StringSplitOptions.RemoveEmptyEntries)
                            .Select(
                                (z, level) => At(24 * day, double.Parse(z, CultureInfo.InvariantCulture), $"{level}")
                            )
                ),
            [],
            rules
        );

    private static ControlSeries Of(params IEnumerable<ControlResult> results) =>
        new(results, [], ReleaseRules.UsualRules);

    [Theory]
    [InlineData("3 0; -3 0; 2.5 0; 0 2.5", "")]
    [InlineData("3.1 0", "1-3s")]
    [InlineData("2.1 0; 2.1 0", "2-2s")]
    [InlineData("-2.1 -2.1", "2-2s 2-2s")]
    [InlineData("2.1 -2.1", "R-4s R-4s")]
    [InlineData("2.1 0; -2.1 0", "")]
    [InlineData("1.1 1.1; 1.1 1.1", "4-1s")]
    [InlineData("1.1 -1; 1.1 -1; 1.1 -1; 1.1 -1", "4-1s")]
    [InlineData(".1 .1; .1 .1; .1 .1; .1 .1; .1 .1", "10-x")]
    public void Each_rule_rejects_just_its_pattern(string runs, string broken)
    {
        IEnumerable<string> Broken(IReadOnlyList<string> rules) =>
            Runs(runs, rules).Results.SelectMany(result => result.Violations);

        Assert.Equal(broken, string.Join(' ', Broken(ReleaseRules.AllRules)));
        Assert.Equal(
            Broken(ReleaseRules.AllRules).Where(ReleaseRules.UsualRules.Contains),
            Broken(ReleaseRules.UsualRules)
        );
    }

    [Fact]
    public void A_failure_runs_from_the_last_good_run_until_every_failed_level_has_passed()
    {
        var failure = Assert.Single(
            Of(At(0, 0), At(24, 2.2), At(48, 2.4), At(48, 3.5, "2"), At(53, 0), At(55, 0, "2")).Failures
        );
        Assert.Equal((Start, Start.AddHours(55), false), (failure.LastGood, failure.NextGood.Start, failure.IsPassing));
    }

    [Theory]
    [InlineData(0.3, "7", true)]
    [InlineData(0.3, "8", false)]
    [InlineData(5, "7", false)]
    public void Only_a_prompt_repeat_under_the_same_calibration_shows_that_nothing_was_wrong(
        double hours,
        string calibration,
        bool isPassing
    )
    {
        var series = Of(At(0, 3.5) with { Calibration = "7" }, At(hours, 0) with { Calibration = calibration });
        Assert.Equal(isPassing, Assert.Single(series.Failures).IsPassing);
    }

    [Fact]
    public void Neither_another_levels_pass_nor_a_parallel_lots_speaks_for_a_failed_control()
    {
        var series = Of(
            At(0, 0, "high"),
            At(8, 0),
            At(14, 6, "HIGH") with
            {
                ControlLot = "old",
            },
            At(14.1, 0, "high") with
            {
                ControlLot = "new",
            }
        );
        var failure = Assert.Single(series.Failures);
        Assert.Equal((Start, null), (failure.LastGood, failure.NextGood));
    }

    [Theory]
    [InlineData("A", true)]
    [InlineData(null, true)]
    [InlineData("B", false)]
    public void A_result_without_a_target_takes_the_last_that_was_sent_for_its_lot(string lot, bool isJudged) =>
        Assert.Equal(
            isJudged,
            Of(At(0, 0) with { ControlLot = "A" }, At(1, 0) with { ControlLot = lot, Target = null, Sd = null })
                .Results[1]
                .IsJudged
        );

    [Fact]
    public void One_name_at_two_sites_is_two_analysers() =>
        Assert.Null(
            Assert
                .Single(
                    Of(
                        At(0, 3.5) with
                        {
                            Device = "a",
                            Site = "N",
                        },
                        At(1, 0) with
                        {
                            Device = "a",
                            Site = "S",
                        }
                    ).Failures
                )
                .NextGood
        );

    [Fact]
    public void A_target_is_learned_from_twenty_runs_of_its_lot_without_a_gross_error_and_the_labs_own_outranks_all()
    {
        var results = Enumerable
            .Range(0, 22)
            .Select(day =>
                At(
                    24 * day,
                    day switch
                    {
                        3 => 400,
                        20 => 4,
                        _ => (day % 3) - 1,
                    }
                ) with
                {
                    Target = null,
                    Sd = null,
                    ControlLot = day < 21 ? "A" : "B",
                }
            )
            .ToList();
        var learned = Of(results).Results;
        Assert.Equal([20], learned.Index().Where(own => own.Item.IsJudged).Select(own => own.Index));
        Assert.Equal(["1-3s"], learned[20].Violations);

        ControlTarget own = new("1", "A", null, null, 108, 10, "Ann", Start);
        var set = new ControlSeries([results[20] with { Target = 90, Sd = 1 }], [own], ReleaseRules.UsualRules).Results[
            0
        ];
        Assert.Equal((0, TargetSource.Lab), (set.Z, set.TargetFrom));
    }

    [Theory]
    [InlineData(Answer.Positive, 0)]
    [InlineData(Answer.Negative, 1)]
    [InlineData(Answer.Invalid, 1)]
    public void A_qualitative_control_passes_or_fails(Answer answer, int failures) =>
        Assert.Equal(
            failures,
            Of(At(0, 0) with { Value = null, Answer = answer, Expected = Answer.Positive }).Failures.Count
        );

    [Fact]
    public void The_rules_agree_with_an_independent_count_on_the_real_series()
    {
        using var text = new StreamReader(
            new GZipStream(
                File.OpenRead(Repository.Shared("data/controls/qualitylab_qc.csv.gz")),
                CompressionMode.Decompress
            )
        );
        var rows = text.ReadToEnd()
            .Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Skip(1)
            .Select(line => line.Trim().Split(','))
            .ToList();
        static double Number(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);
        static ControlResult Read(string[] row) =>
            new()
            {
                Id = row[0],
                Time = DateTime.Parse(row[1], CultureInfo.InvariantCulture),
                Level = row[5],
                ControlLot = row[2],
                Value = Number(row[6]),
                Target = Number(row[7]),
                Sd = Number(row[8]),
            };

        var judged = rows.GroupBy(row => row[4], Read).SelectMany(assay => Of(assay).Results).ToList();
        var counts = judged.SelectMany(result => result.Violations).CountBy(rule => rule).ToDictionary();

        // Counted in exact decimals by tests/controls/count.py, which shares no code with the service.
        Assert.Equal((31_815, 613, 1659, 30), (judged.Count, counts["1-3s"], counts["2-2s"], counts["R-4s"]));

        // The source's own program fails a few more, which lie on the limit or just within it.
        var failed = rows.Where(row => row[11] == "Failed").Select(row => row[0]).ToHashSet();
        Assert.Subset(
            failed,
            judged.Where(result => result.Violations.Contains("1-3s")).Select(result => result.Id).ToHashSet()
        );
    }
}
