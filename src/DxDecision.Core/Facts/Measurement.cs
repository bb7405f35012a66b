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

    public Concept? Interpretation { get; init; }

    /// <summary>Why the value is absent or unreadable.</summary>
    public Problem? Problem { get; init; }
}

/// <summary>Codes, and the words sent with them or instead of them.</summary>
public sealed record Concept(IReadOnlyList<Code> Codes, IReadOnlyList<string> Words)
{
    public static Concept Of(string words) => new([], [words]);

    public override string ToString() => Words.Count > 0 ? Words[0] : string.Join(", ", Codes);
}
