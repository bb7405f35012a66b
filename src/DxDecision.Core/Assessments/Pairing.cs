using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Assessments;

internal sealed record SamplePair(InterpretedResult Earlier, InterpretedResult Later)
{
    public TimeGap Gap => TimeGap.Between(Earlier.Fact, Later.Fact);
}

/// <summary>
/// Works out a change from its samples. Of all pairs that lie the stated time apart, the one that speaks most for the
/// disease stands. Unless that is positive, it falls when two samples at another distance look worse.
/// </summary>
/// <param name="interpret">What a change is worth for this patient.</param>
internal sealed class Pairing(
    Pathway pathway,
    TestDefinition test,
    Performance performance,
    Func<Reading, Finding> interpret
)
{
    // The pairs grow with the square of the samples, so a longer series is read at its two ends.
    private const int SamplesAtEachEnd = 50;

    private readonly Change change = test.Change!;
    private readonly NumberRange? positiveSide = performance.PositiveSide();

    private Reading NoChange => Reading.Of(NumberRange.Exactly(change.None));

    /// <summary>The pair that stands, last; and before it the first pair, for the tallies, if that is another.</summary>
    /// <param name="before">Samples of the episode before. A rise across its end counts, but nothing there reassures.</param>
    public List<InterpretedResult> Of(TestEvidence samples, List<InterpretedResult> before)
    {
        var pairs = Pairs(samples.Samples).ToLookup(IsApart);
        var across =
            from earlier in change.IsFromFirst ? [] : before.TakeLast(SamplesAtEachEnd)
            from later in samples.Samples.Take(SamplesAtEachEnd)
            let pair = Between(earlier, later)
            where IsApart(pair) && IsWorse(pair, NoChange)
            select pair;
        if (pairs[true].Concat(across).MaxBy(Rank) is not { } worst)
        {
            return [];
        }

        var standing = With(worst, WhyFallen(worst, pairs[false], samples));
        var first = pairs[true].FirstOrDefault(pair => pair.MayBeTallied) ?? worst;
        return ReferenceEquals(first, worst)
            ? [standing]
            :
            [
                With(first, new(Reasons.Repeated, "Another pair, which speaks more for the disease, stands instead.")),
                standing,
            ];
    }

    /// <summary>A second run of one tube shows the assay's scatter, and not the patient's course.</summary>
    public static bool AreOneSpecimen(ObservationFact one, ObservationFact other) =>
        one.Specimen is not null && one.Specimen == other.Specimen;

    private static InterpretedResult With(InterpretedResult pair, Problem? setAside) =>
        pair with
        {
            Result = pair.Result with { SetAside = setAside },
        };

    private static (double Ratio, int Side) Severity(Finding finding)
    {
        var side = finding.Result switch
        {
            TestResult.Positive => 1,
            TestResult.Negative => -1,
            _ => 0,
        };
        return (finding.Level?.Ratio.Value ?? 1, side);
    }

    private bool IsApart(InterpretedResult pair) => pair.Result.Pair!.Gap.IsWithin(change.Apart);

    private IEnumerable<InterpretedResult> Pairs(List<InterpretedResult> all)
    {
        var samples =
            all.Count > 2 * SamplesAtEachEnd ? [.. all[..SamplesAtEachEnd], .. all[^SamplesAtEachEnd..]] : all;
        var first = all.Find(sample => sample.Result.Doubt is null) ?? all.FirstOrDefault();
        return from later in samples.Index()
            from earlier in samples.Take(later.Index)
            where !change.IsFromFirst || ReferenceEquals(earlier, first)
            where !AreOneSpecimen(earlier.Fact, later.Item.Fact)
            select Between(earlier, later.Item);
    }

    private InterpretedResult Between(InterpretedResult earlier, InterpretedResult later)
    {
        var reading = change.Between(earlier.Result.Reading.Amount!.Value, later.Result.Reading.Amount!.Value);
        var result = new EpisodeResult(test, later.Fact, reading)
        {
            Pair = new(earlier, later),
            Doubt = earlier.Result.Doubt ?? later.Result.Doubt,
            ShowsKnownDisease = earlier.Result.ShowsKnownDisease || later.Result.ShowsKnownDisease,
            IsTried = earlier.Result.IsTried || later.Result.IsTried,
        };
        return new(result, interpret(reading), Displaced: null);
    }

    // Of two that weigh the same, one that the lab vouches for goes first, so that a clean repeat lifts a doubt.
    private ((double, int) Severity, bool IsClean, decimal Reach) Rank(InterpretedResult pair) =>
        (Severity(pair.Finding), pair.Result.Doubt is null, Reach(pair.Result.Reading));

    // How far a change goes towards the positive side.
    private decimal Reach(Reading reading) =>
        (positiveSide, reading.Amount) switch
        {
            ({ High: null }, { } amount) => amount.High ?? decimal.MaxValue,
            ({ Low: null }, { } amount) => -amount.Low ?? decimal.MaxValue,
            _ => 0,
        };

    private Problem? WhyFallen(InterpretedResult worst, IEnumerable<InterpretedResult> others, TestEvidence samples)
    {
        if (worst.Result.Pair!.Later.IsExpired)
        {
            return samples.WhyNotCounted(worst.Result.Pair.Later);
        }

        // Samples that lie too close have had no time to differ. That they do not differ says nothing.
        bool Tells(InterpretedResult pair) =>
            pair.Result.Pair!.Gap.IsAtLeast(TimeSpan.FromMinutes((double)change.Apart.Low!)) || IsWorse(pair, NoChange);

        var isOpenToDoubt = worst is { IsReadable: true, Finding.Result: not TestResult.Positive };
        var worse = isOpenToDoubt
            ? others.Where(pair => IsWorse(pair, worst.Result.Reading) && Tells(pair)).MaxBy(Rank)
            : null;
        return worse?.Result.Pair is { } overtaking
            ? new(
                Reasons.Overtaken,
                $"{change.Of.Title} also went from {overtaking.Earlier.Result.Display} to {overtaking.Later.Result.Display}, "
                    + $"which looks worse, though those samples are not {change.ApartInWords} apart."
            )
            : null;
    }

    // Rules may draw lines that the test's own cutoff and intervals do not.
    private bool IsWorse(InterpretedResult pair, Reading than)
    {
        var order = Severity(pair.Finding).CompareTo(Severity(interpret(than)));
        if (order != 0 || (pair.Result.Reading.Amount, than.Amount) is not ({ } amount, { } other))
        {
            return order > 0;
        }

        return Reach(pair.Result.Reading) > Reach(than)
            && pathway.RangesAskedOf(test).Any(range => range.Holds(amount) != range.Holds(other));
    }
}
