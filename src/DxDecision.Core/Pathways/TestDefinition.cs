using DxDecision.Core.Facts;
using DxDecision.Core.Probabilities;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Pathways;

/// <summary>A result's side of the 2x2 table. The numbers are stored.</summary>
public enum TestResult
{
    Positive = 0,
    Negative = 1,

    /// <summary>Equivocal, or a bound that straddles the cutoff.</summary>
    Indeterminate = 2,
}

public sealed class TestDefinition
{
    public required string Id { get; init; }

    public required string Title { get; init; }

    /// <summary>That of a change has no codes, and so takes no result.</summary>
    public required ResultReader Reader { get; init; }

    /// <summary>Null for a test that a lab reports.</summary>
    public Change? Change { get; init; }

    /// <summary>False when it only serves rules and changes. Each of its results then has the ratio 1.</summary>
    public bool HasRatios { get; init; } = true;

    public required Performance Performance { get; init; }

    /// <summary>The first that matches stands in for <see cref="Performance"/>.</summary>
    public IReadOnlyList<TestVariant> Variants { get; init; } = [];

    /// <summary>Of one group, only one test with a usable result counts: a change, else the first listed.</summary>
    public string? Group { get; init; }

    /// <summary>The test's ratios hold only after these results.</summary>
    public IReadOnlyList<PriorResult> After { get; init; } = [];

    public Bias? AllowableBias { get; init; }

    public ReleaseRules Release { get; init; } = new();

    public ResultChecks Checks { get; init; } = ResultChecks.Usual;

    /// <summary>When a result stops counting; null for never.</summary>
    public Validity? ValidFor { get; init; }

    /// <summary>The harm of doing the test, on the scale of the pathway's harm and benefit.</summary>
    public double Harm { get; init; }

    /// <summary>Its own, then its variants'.</summary>
    public IEnumerable<Performance> Performances =>
        Variants.Select(variant => variant.Performance).Prepend(Performance);

    public string? Unit => Reader.Units?.Unit;

    /// <summary>
    /// No concentration is negative, so <c>&lt;5</c> means from 0 to 5. That holds unless the test's own figures go
    /// below zero, or it is a change.
    /// </summary>
    public NumberRange Floored(NumberRange value)
    {
        var isBound = value is { Low: null, High: > 0 } && Change is null;
        return isBound && !Performances.SelectMany(own => own.Edges).Any(edge => edge < 0)
            ? value with
            {
                Low = 0,
                LowIncluded = true,
            }
            : value;
    }

    public AssayDefinition AsAssay() =>
        new(Id, Title, Reader, Performance.PositiveSide(), AllowableBias, Checks, Release);
}

/// <summary>A result stops counting once another result of its episode comes more than this long after it.</summary>
/// <param name="NegativeOnly">
/// A positive result goes on counting: a clot that was seen does not go away in days.
/// </param>
public sealed record Validity(TimeSpan Duration, bool NegativeOnly)
{
    public bool HasRunOut(TestResult? result, TimeSpan age) =>
        age > Duration && !(NegativeOnly && result == TestResult.Positive);
}

public sealed record TestVariant(When? When, IReadOnlyList<PriorResult> After, Performance Performance);

/// <summary>What a test's results are worth: a ratio for each interval, or for positive and negative.</summary>
public sealed record Performance
{
    /// <summary>The positive side. Without one, a result is positive when its ratio is above 1.</summary>
    public NumberRange? Cutoff { get; init; }

    /// <summary>The cutoff is per completed year of age.</summary>
    public bool CutoffTimesAge { get; init; }

    /// <summary>From low values to high, with no gap; or positive, then negative.</summary>
    public required IReadOnlyList<Level> Levels { get; init; }

    /// <summary>The claim at the cutoff, when the file states it or it follows from the levels.</summary>
    public double? Sensitivity { get; init; }

    public double? Specificity { get; init; }

    public string? Source { get; init; }

    public bool HasIntervals => Levels[0].Range is not null;

    /// <summary>The ends of its cutoff and its intervals.</summary>
    public IEnumerable<decimal> Edges =>
        Levels
            .Select(level => level.Range)
            .Append(Cutoff)
            .SelectMany(range => new[] { range?.Low, range?.High })
            .OfType<decimal>();

    /// <summary>
    /// The cutoff, else the intervals whose ratio is above 1 if they lie together; null when there is neither.
    /// </summary>
    public NumberRange? PositiveSide()
    {
        if (Cutoff is not null || !HasIntervals)
        {
            return Cutoff;
        }

        var run = Levels.SkipWhile(level => level.Ratio.Value <= 1).TakeWhile(level => level.Ratio.Value > 1).ToList();
        if (run.Count == 0 || run.Count < Levels.Count(level => level.Ratio.Value > 1))
        {
            return null;
        }

        var lowest = run[0].Range.GetValueOrDefault();
        var highest = run[^1].Range.GetValueOrDefault();
        return lowest with { High = highest.High, HighIncluded = highest.HighIncluded };
    }
}

/// <summary>One possible result: an interval of values, or an answer.</summary>
/// <param name="Shares">How often it occurs with the disease and without, when that is known.</param>
public sealed record Level(
    NumberRange? Range,
    Answer? Answer,
    LikelihoodRatio Ratio,
    (double Diseased, double DiseaseFree)? Shares
)
{
    public RatioOrigin Origin { get; init; }

    public override string ToString() => Range?.ToString() ?? Answer?.Name() ?? "";
}

public enum RatioForm
{
    Interval,
    Accuracy,
    Ratios,
    Study,
}

/// <summary>Where in its file's text a ratio is written. Variants that inherit it, or alias it, have the same.</summary>
/// <param name="First">The offset of the interval's ratio, the sensitivity, the positive ratio or the study.</param>
/// <param name="Second">That of the specificity or the negative ratio; else the same.</param>
public readonly record struct RatioOrigin(RatioForm Form, int First, int Second);
