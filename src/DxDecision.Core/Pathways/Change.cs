using DxDecision.Core.Facts;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Pathways;

public enum ChangeKind
{
    /// <summary>The later value less the earlier, so a fall is negative.</summary>
    Difference,

    /// <summary>The size of the difference, up or down.</summary>
    Size,

    /// <summary>The later value divided by the earlier.</summary>
    Ratio,
}

/// <summary>What makes a test the change between two results of another.</summary>
/// <param name="Apart">The minutes that may lie between the two. It has a lower end, above zero.</param>
public sealed record Change(TestDefinition Of, ChangeKind Kind, NumberRange Apart)
{
    private const int ShownDecimals = 4;

    // Beyond these, a quotient may not fit in a decimal.
    private const decimal LargestTerm = 1e14m;
    private const decimal SmallestDivisor = 1e-14m;

    /// <summary>It is always taken from the episode's first sample, as a clearance is.</summary>
    public bool IsFromFirst { get; init; }

    /// <summary>The change between two equal values.</summary>
    public decimal None => Kind == ChangeKind.Ratio ? 1 : 0;

    /// <summary>Such as "45 minutes to 90 minutes".</summary>
    public string ApartInWords
    {
        get
        {
            static string Words(decimal? minutes) => Wording.Duration(TimeSpan.FromMinutes((long)(minutes ?? 0)));

            var least = $"{(Apart.LowIncluded ? "" : "over ")}{Words(Apart.Low)}";
            return Apart.High is null
                ? $"{least} or more"
                : $"{least} to {(Apart.HighIncluded ? "" : "under ")}{Words(Apart.High)}";
        }
    }

    /// <summary>Every change that two values allow: a range, if either is a bound.</summary>
    public Reading Between(NumberRange earlier, NumberRange later)
    {
        var from = Of.Floored(earlier);
        var to = Of.Floored(later);
        return Kind switch
        {
            ChangeKind.Difference => Reading.Of(Difference(from, to)),
            ChangeKind.Size => Reading.Of(Size(Difference(from, to))),
            _ => Ratio(from, to),
        };
    }

    /// <summary>The later value that makes this change from an earlier one.</summary>
    public decimal Leading(decimal from, decimal change) => Kind == ChangeKind.Ratio ? from * change : from + change;

    /// <summary>Such as <c>+6 ng/L</c> or <c>×4</c>.</summary>
    public string Display(NumberRange change)
    {
        var rounded = change.Map(end => Math.Round(end, ShownDecimals));
        return Kind switch
        {
            ChangeKind.Ratio => rounded.Exact is null ? $"{rounded} times" : $"×{rounded}",
            ChangeKind.Difference when rounded.Exact > 0 => $"+{rounded} {Of.Unit}".TrimEnd(),
            _ => $"{rounded} {Of.Unit}".TrimEnd(),
        };
    }

    private static NumberRange Difference(NumberRange from, NumberRange to) =>
        new NumberRange(
            to.Low - from.High,
            to.LowIncluded && from.HighIncluded,
            to.High - from.Low,
            to.HighIncluded && from.LowIncluded
        ).Map(end => end);

    private static NumberRange Size(NumberRange difference)
    {
        var mirrored = new NumberRange(
            -difference.High,
            difference.HighIncluded,
            -difference.Low,
            difference.LowIncluded
        );
        if (difference.Low >= 0 || mirrored.Low >= 0)
        {
            return difference.Low >= 0 ? difference : mirrored;
        }

        var rises = difference with { Low = 0, LowIncluded = true };
        var falls = mirrored with { Low = 0, LowIncluded = true };
        return rises.Contains(falls) ? rises : falls;
    }

    private static Reading Ratio(NumberRange from, NumberRange to)
    {
        static bool IsOutOfReach(decimal? end) => end is < 0 or > LargestTerm or (> 0 and < SmallestDivisor);

        decimal?[] ends = [from.Low, from.High, to.Low, to.High];
        if (from.High == 0 || from.Low is null || to.Low is null || ends.Any(IsOutOfReach))
        {
            return Reading.Not(Reasons.ValueOutOfRange, $"No ratio can be taken from {from} to {to}.");
        }

        var least = to.Low / from.High ?? 0;
        var most = from.Low == 0 ? null : to.High / from.Low;
        var isZero = to.Exact == 0;
        var ratio = new NumberRange(
            least,
            to.LowIncluded && (from.HighIncluded || to.Low == 0),
            most,
            to.HighIncluded && from.LowIncluded && most is not null
        );
        return Reading.Of(isZero ? NumberRange.Exactly(0) : ratio.Map(end => end));
    }
}
