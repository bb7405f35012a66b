namespace DxDecision.Core.Units;

/// <summary>What a test's numbers are. All but quantities have a way of their own to be written.</summary>
public enum ValueScale
{
    /// <summary>An amount in a unit, or a score.</summary>
    Quantity,

    /// <summary>A dilution: <c>1:160</c> is 160.</summary>
    Titre,

    /// <summary>Negative is 0, a trace 0.5, and <c>++</c> or <c>2+</c> is 2.</summary>
    Grade,

    /// <summary>A PCR's threshold cycle. A sample that never amplified lies beyond the last one.</summary>
    Cycles,
}

public static class ValueScales
{
    /// <summary>The scale that a unit names, with or without UCUM's braces.</summary>
    public static ValueScale Of(string? unit) =>
        unit?.Trim('{', '}').ToLowerInvariant() switch
        {
            "titer" or "titre" => ValueScale.Titre,
            "grade" => ValueScale.Grade,
            "ct" or "cq" or "ct_value" or "cycle" or "cycles" => ValueScale.Cycles,
            _ => ValueScale.Quantity,
        };
}
