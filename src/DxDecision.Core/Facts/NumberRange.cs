using System.Globalization;
using System.Text.Json.Serialization;

namespace DxDecision.Core.Facts;

/// <summary>A stretch of the number line, in decimal so that an edge is exact. A null end is unbounded.</summary>
public readonly record struct NumberRange(decimal? Low, bool LowIncluded, decimal? High, bool HighIncluded)
{
    /// <summary>The value, when the range is a single point.</summary>
    [JsonIgnore]
    public decimal? Exact => Low == High ? Low : null;

    [JsonIgnore]
    public bool IsEmpty => Low > High || (Low is not null && Low == High && !(LowIncluded && HighIncluded));

    /// <summary>Null for a point and for a range with two ends.</summary>
    [JsonIgnore]
    public string? Comparator =>
        (Low, High) switch
        {
            (null, not null) => HighIncluded ? "<=" : "<",
            (not null, null) => LowIncluded ? ">=" : ">",
            _ => null,
        };

    /// <summary>The point, or the one bound of <c>&lt;x</c> and <c>&gt;x</c>; null for a range with two ends.</summary>
    [JsonIgnore]
    public decimal? Stated => Comparator is null ? Exact : Low ?? High;

    public static NumberRange Exactly(decimal value) => new(value, true, value, true);

    /// <summary>A value with its comparator, if any; null for an unknown comparator.</summary>
    public static NumberRange? Bounded(string? comparator, decimal value) =>
        comparator switch
        {
            null or "" or "=" => Exactly(value),
            "<" => new(null, false, value, false),
            "<=" or "=<" or "≤" => new(null, false, value, true),
            ">" => new(value, false, null, false),
            ">=" or "=>" or "≥" => new(value, true, null, false),
            _ => null,
        };

    /// <summary>Without trailing zeros, so that 500.0 and 500 are stored and shown alike.</summary>
    public static decimal Plain(decimal value) => value / 1.0000000000000000000000000000m;

    public bool Contains(NumberRange other) =>
        (Low is null || other.Low > Low || (other.Low == Low && (LowIncluded || !other.LowIncluded)))
        && (High is null || other.High < High || (other.High == High && (HighIncluded || !other.HighIncluded)));

    public bool Overlaps(NumberRange other) => !EndsBefore(other) && !other.EndsBefore(this);

    /// <summary>
    /// True when all of the other range is inside, false when none is, and null when it straddles an edge.
    /// </summary>
    public bool? Holds(NumberRange other)
    {
        if (Contains(other))
        {
            return true;
        }

        return Overlaps(other) ? null : false;
    }

    /// <summary>Applies an increasing function to both ends.</summary>
    public NumberRange Map(Func<decimal, decimal> increasing) =>
        this with
        {
            Low = Low is { } low ? Plain(increasing(low)) : null,
            High = High is { } high ? Plain(increasing(high)) : null,
        };

    public override string ToString() =>
        Stated is { } stated
            ? string.Create(CultureInfo.InvariantCulture, $"{Comparator}{stated}")
            : string.Create(
                CultureInfo.InvariantCulture,
                $"{(LowIncluded ? "" : ">")}{Low} to {(HighIncluded ? "" : "<")}{High}"
            );

    private bool EndsBefore(NumberRange other) =>
        High < other.Low || (High is not null && High == other.Low && !(HighIncluded && other.LowIncluded));
}
