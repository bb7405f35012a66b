using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using static DxDecision.Core.Tests.Drift.SimulatedLabs;
using static DxDecision.Testing.SimulatedAssay;
using TestResult = DxDecision.Core.Pathways.TestResult;

namespace DxDecision.Core.Tests.Drift;

/// <summary>How a monitor learns, follows what people decided, and resumes.</summary>
public class MonitorTests
{
    // For each alarm on a fault that goes on: whether the action ended it.
    private static IEnumerable<bool> EndedBy(MonitorAction action, DriftSignal signal)
    {
        var lab = Lab(
            1,
            4_000,
            (i, _) => i < 1_000 ? Sound : new() { Shift = 1, Sensitivity = 0.6 },
            i => i < 1_000 ? "old" : "new"
        );
        return Findings(lab, action)
            .Where(finding => finding.Signal == signal)
            .Select(finding => finding.EndedAt == TimeOf(2_000));
    }

    [Fact]
    public void Nothing_is_raised_while_a_baseline_is_being_learned() =>
        Assert.DoesNotContain(Findings(Lab(1, 500, (i, _) => i < 250 ? Sound : new() { Shift = 5 })), finding =>
            finding.Signal > DriftSignal.Specificity
        );

    [Fact]
    public void A_cleared_fault_that_goes_on_is_raised_again() =>
        Assert.Equal(
            [true, false],
            EndedBy(new(DriftSignal.Values, TimeOf(2_000), new("new", null), Trend.Rising, null), DriftSignal.Values)
        );

    [Fact]
    public void An_accepted_shift_is_not_raised_again() =>
        Assert.Equal([true], EndedBy(new(DriftSignal.Values, TimeOf(2_000), null, null, null), DriftSignal.Values));

    [Fact]
    public void An_accepted_sensitivity_is_not_raised_again() =>
        Assert.Equal(
            [true],
            EndedBy(new(DriftSignal.Sensitivity, TimeOf(2_000), null, null, 0.6), DriftSignal.Sensitivity)
        );

    [Fact]
    public void A_monitor_restored_at_every_block_finds_the_same()
    {
        var lab = Lab(3, 5_000, (i, device) =>
            i is >= 1_500 and < 3_500 || (i > 4_200 && device == "one") ? new() { Shift = 1, Specificity = 0.6 } : Sound
        );
        string savedOutcomes = null;
        string savedValues = null;
        List<DriftFinding> ended = [];
        List<DriftFinding> open = [];
        for (var start = 0; start < lab.Length; start += ChartMonitor.BlockSize)
        {
            var outcomes = new OutcomeMonitor(new(), [], savedOutcomes);
            outcomes.Run(Block(lab, start), Block(lab, start + ChartMonitor.BlockSize));
            var values = new ValueMonitor(new(), new(), [], savedValues);
            foreach (var result in lab.Skip(start).Take(ChartMonitor.BlockSize))
            {
                values.Add(result.AsNumber(), null);
            }

            savedOutcomes = outcomes.Save();
            savedValues = values.Save();
            var found = outcomes.Findings.Concat(values.Findings).ToList();
            open = found.FindAll(finding => finding.EndedAt is null);
            ended.AddRange(found.Except(open));
        }

        Assert.True(ended.Count > 1 && open.Count > 1);
        Assert.Equal(
            Findings(lab).Where(finding => finding.Signal != DriftSignal.Positivity).ToHashSet(),
            ended.Concat(open).ToHashSet()
        );
    }

    [Fact]
    public void A_rarer_false_alarm_rate_takes_more_evidence()
    {
        Assert.True(MissesUntilAlarm(500) < MissesUntilAlarm(5_000));
        Assert.True(MissesUntilAlarm(5_000) < MissesUntilAlarm(500_000));
    }

    [Fact]
    public void With_no_claim_a_lot_that_misses_every_case_differs_from_the_record()
    {
        MonitoredResult Case(int i) =>
            new(
                SimulatedHospital.Monday.AddHours(i),
                i < 40 ? "good" : "bad",
                "",
                0,
                i < 40 ? TestResult.Positive : TestResult.Negative,
                Truth.Diseased,
                null,
                null
            );
        var monitor = new OutcomeMonitor(new(), []);

        monitor.Run([.. Enumerable.Range(0, 80).Select(Case)], []);

        Assert.True(
            Assert.Single(monitor.Findings) is { Signal: DriftSignal.Sensitivity, Scope.Lot: "bad", EndedAt: null }
        );
    }

    private static int MissesUntilAlarm(int casesPerFalseAlarm)
    {
        var monitor = new OutcomeMonitor(new() { CasesPerFalseAlarm = casesPerFalseAlarm }, []);
        for (var misses = 1; misses <= 50; misses++)
        {
            monitor.Run([new(TimeOf(misses), "", "", 0, TestResult.Negative, Truth.Diseased, 0.95, 0.9)], []);
            if (monitor.Findings.Any())
            {
                return misses;
            }
        }

        throw new InvalidOperationException("Fifty missed cases in a row raised no alarm.");
    }
}
