using System.Text.Json.Serialization;

namespace DxDecision.Core.Accuracy;

/// <summary>
/// A figure with its confidence interval. What is infinite or not estimable is null, never NaN, and has a reason.
/// </summary>
public sealed record Estimate(
    [property: JsonPropertyName("estimate"), JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? Value,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? Lower,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? Upper,
    string? Reason = null
)
{
    public static Estimate None(string reason) => new(null, null, null, reason);

    /// <summary>Through an increasing function.</summary>
    public Estimate Map(Func<double, double> increasing) =>
        new(
            Value is { } value ? increasing(value) : null,
            Lower is { } lower ? increasing(lower) : null,
            Upper is { } upper ? increasing(upper) : null,
            Reason
        );
}
