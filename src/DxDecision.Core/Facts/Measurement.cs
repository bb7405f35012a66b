using System.Text.Json.Serialization;

namespace DxDecision.Core.Facts;

/// <summary>One code and its value: an Observation's own, or one of its components.</summary>
public sealed record Measurement
{
    public required IReadOnlyList<Code> Codes { get; init; }

    /// <summary>A number, a bound or a range; for a ratio, its numerator.</summary>
    public NumberRange? Amount { get; init; }

    /// <summary>A ratio's denominator, above zero.</summary>
    public decimal? Per { get; init; }

    /// <summary>The unit as people read it.</summary>
    public string? Unit { get; init; }

    /// <summary>The unit as a UCUM code.</summary>
    public string? UnitCode { get; init; }

    /// <summary>A coded, worded or true-or-false value. A number sent as text is among its words.</summary>
    public Concept? Answer { get; init; }

    /// <summary>The lab's flags.</summary>
    public Concept? Interpretation { get; init; }

    /// <summary>The lab's reference range as it is written, such as <c>0-500</c>; in the value's unit unless it has one.</summary>
    public string? Range { get; init; }

    /// <summary>Why the value is absent or unreadable.</summary>
    public Problem? Problem { get; init; }

    /// <summary>It has a value, readable or not. A flag alone is none.</summary>
    [JsonIgnore]
    public bool HasValue => this is not { Amount: null, Answer: null, Problem: null };

    /// <summary>The value with its unit, as it was sent; null if none could be read.</summary>
    public string? Written()
    {
        var value =
            Amount is null ? Answer?.ToString()
            : Per is null ? $"{Amount}"
            : $"{Amount}:{Per}";
        return value is null ? null : $"{value} {Unit ?? UnitCode}".TrimEnd();
    }
}

/// <summary>Codes, and the words sent with them or instead of them.</summary>
public sealed record Concept(IReadOnlyList<Code> Codes, IReadOnlyList<string> Words)
{
    public static Concept Of(string words) => new([], [words]);

    public override string ToString() => Words.Count > 0 ? Words[0] : string.Join(", ", Codes);
}
