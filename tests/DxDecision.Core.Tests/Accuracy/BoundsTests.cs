using DxDecision.Core.Accuracy;
using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using TestResult = DxDecision.Core.Pathways.TestResult;

namespace DxDecision.Core.Tests.Accuracy;

/// <summary>What the accuracy figures and their alarms make of each way of recording diagnoses.</summary>
public class BoundsTests(ITestOutputHelper output)
{
    private const int Labs = 400;
    private const int PatientsPerLab = 2_000;
    private const double Claim = 0.9;
    private static readonly AccuracyOptions Claiming = new()
    {
        Claims = new(new(Claim, Claim), new(Claim, Claim)),
        Reference = new(),
    };

    // Each simulation is run once, for all the tests that read it.
    private static readonly Dictionary<string, Lazy<List<AccuracyReport>>> SoundLabs = SimulateEach(sensitivity: Claim);
    private static readonly Dictionary<string, Lazy<List<AccuracyReport>>> BadLabs = SimulateEach(sensitivity: 0.6);

    public static TheoryData<string> Recordings => [.. Recording.All.Select(recording => recording.Name)];

    [Theory]
    [MemberData(nameof(Recordings))]
    [Trait("Speed", "Slow")]
    public void Bounds_hold_the_truth(string name)
    {
        var sound = SoundLabs[name].Value;
        var bad = BadLabs[name].Value;

        var holdsSensitivity = Share(sound, report =>
            report.Bounds.Sensitivity is { Lower: <= Claim, Upper: >= Claim }
        );
        var holdsSpecificity = Share(sound, report =>
            report.Bounds.Specificity is { Lower: <= Claim, Upper: >= Claim }
        );
        var holdsBad = Share(bad, report => report.Bounds.Sensitivity is { Lower: <= 0.6, Upper: >= 0.6 });
        output.WriteLine($"{name}: the bounds hold the sensitivity in {holdsSensitivity:P1}");

        Assert.All([holdsSensitivity, holdsSpecificity, holdsBad], share => Assert.InRange(share, 0.93, 1));
    }

    [Theory]
    [MemberData(nameof(Recordings))]
    [Trait("Speed", "Slow")]
    public void A_sound_assay_is_seldom_below_its_claim(string name)
    {
        var accused = Share(SoundLabs[name].Value, IsBelowClaim);
        output.WriteLine($"{name}: a sound assay is below its claim in {accused:P1}");

        Assert.InRange(accused, 0, 0.05);
    }

    [Theory]
    [MemberData(nameof(Recordings))]
    [Trait("Speed", "Slow")]
    public void A_bad_assay_is_below_its_claim_where_follow_up_is_complete(string name)
    {
        var caught = Share(BadLabs[name].Value, IsBelowClaim);
        output.WriteLine($"{name}: a bad assay is below its claim in {caught:P1}");

        Assert.InRange(caught, Named(name).FollowUpIsComplete ? 0.99 : 0, 1);
    }

    [Theory]
    [MemberData(nameof(Recordings))]
    [Trait("Speed", "Slow")]
    public void A_sound_assay_raises_hardly_any_accuracy_alarm(string name)
    {
        var recording = Named(name);
        var alarms = Enumerable
            .Range(0, 20)
            .Sum(seed => AccuracyAlarms(recording, seed, SimulatedAssay.ClaimedSensitivity).Count);

        // 20 labs give about 7,600 diseased and 32,000 disease-free cases, at one false alarm in 5,000 of each.
        Assert.InRange(alarms, 0, recording.TrueNegatives == 1 ? 12 : 4);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_bad_assay_raises_an_alarm_although_nothing_is_ever_refuted() =>
        Assert.Equal(
            DriftSignal.Sensitivity,
            Assert.Single(AccuracyAlarms(Recording.NeverRefuted, seed: 1, sensitivity: 0.6)).Signal
        );

    [Fact]
    public void With_no_negative_found_disease_free_there_is_no_correction()
    {
        var report = NobodyFoundDiseaseFree();
        Assert.Null(report.Corrected.Sensitivity.Value);
        Assert.Contains("disease-free", report.Corrected.Sensitivity.Reason, StringComparison.Ordinal);
        Assert.Equal((0.91, ClaimVerdict.Undetermined), (report.Sensitivity.Value, report.Verdict.Sensitivity));
    }

    [Fact]
    public void With_no_negative_found_disease_free_the_report_says_what_to_send() =>
        Assert.Contains(NobodyFoundDiseaseFree().Advice, sentence =>
            sentence.Contains("diseaseFreeAfter", StringComparison.Ordinal)
        );

    [Fact]
    public void Readings_that_differ_give_bounds_but_no_firm_figure()
    {
        var report = AccuracyReport.Of(new Counts(91, 90, 9, 24, UnverifiedNegative: 786), Claiming);
        Assert.InRange(report.Corrected.Sensitivity.Value.Value, 0.25, 0.35);
        Assert.InRange(0.91, report.Bounds.Sensitivity.Lower, report.Bounds.Sensitivity.Upper);
        Assert.Null(report.Readings.Sensitivity.Supported.Value);
        Assert.Contains(report.Warnings, warning => warning.Code == "readings-differ");
    }

    [Fact]
    public void Young_episodes_count_only_in_the_raw_figures()
    {
        var mature = new Counts(990, 20, 10, 980);
        var young = new Counts(50, 0, 50, 0, UnverifiedNegative: 900);
        var report = AccuracyReport.Of([new TallyCell("", 0, mature.Plus(young)) { Maturing = young }], Claiming);
        Assert.Equal(
            (1_000, 0.99, ClaimVerdict.MeetsClaim),
            (report.Maturing, report.Corrected.Sensitivity.Value, report.Verdict.Sensitivity)
        );
        Assert.Equal(1_040 / 1_100.0, report.Sensitivity.Value);
    }

    private static AccuracyReport NobodyFoundDiseaseFree() =>
        AccuracyReport.Of(new Counts(91, 0, 9, 0, UnverifiedPositive: 90, UnverifiedNegative: 810), Claiming);

    private static Recording Named(string name) => Recording.All.Single(known => known.Name == name);

    private static bool IsBelowClaim(AccuracyReport report) => report.Verdict.Sensitivity == ClaimVerdict.BelowClaim;

    private static Dictionary<string, Lazy<List<AccuracyReport>>> SimulateEach(double sensitivity) =>
        Recording.All.ToDictionary(
            recording => recording.Name,
            recording => new Lazy<List<AccuracyReport>>(() => Simulate(recording, sensitivity))
        );

    private static double Share(List<AccuracyReport> labs, Func<AccuracyReport, bool> which) =>
        labs.Count(which) / (double)labs.Count;

    // Two pre-test bands, with a prevalence of 10% and of 40%.
    private static List<AccuracyReport> Simulate(Recording recording, double sensitivity)
    {
        var random = new Random(9);
        List<AccuracyReport> labs = [];
        for (var lab = 0; lab < Labs; lab++)
        {
            var bands = new Counts[2];
            for (var i = 0; i < PatientsPerLab; i++)
            {
                var band = random.NextDouble() < 0.3 ? 1 : 0;
                var isDiseased = random.NextDouble() < (band == 1 ? 0.4 : 0.1);
                var isPositive = random.NextDouble() < (isDiseased ? sensitivity : 1 - Claim);
                bands[band] = bands[band]
                    .Plus(
                        Counts.Of(
                            isPositive ? TestResult.Positive : TestResult.Negative,
                            recording.Verify(random, isDiseased, isPositive)
                        )
                    );
            }

            labs.Add(AccuracyReport.Of([new("", 3, bands[0]), new("", 5, bands[1])], Claiming));
        }

        return labs;
    }

    private static List<DriftFinding> AccuracyAlarms(Recording recording, int seed, double sensitivity)
    {
        var random = new Random(seed);
        var results = Enumerable
            .Range(0, PatientsPerLab)
            .Select(index => new SimulatedAssay { Sensitivity = sensitivity }.Draw(random, index, "lot"))
            .Select(result =>
                result with
                {
                    Truth = recording.Verify(
                        random,
                        result.Truth == Truth.Diseased,
                        result.Result == TestResult.Positive
                    ),
                }
            );
        return SimulatedAssay
            .Findings([.. results])
            .FindAll(finding => finding.Signal is DriftSignal.Sensitivity or DriftSignal.Specificity);
    }
}
