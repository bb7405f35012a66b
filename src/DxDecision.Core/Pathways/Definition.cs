using DxDecision.Core.Facts;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Pathways;

/// <summary>What one YAML file defines: a <see cref="Pathway"/>, or an <see cref="AssayList"/>.</summary>
public abstract record Definition
{
    public required string Id { get; init; }

    /// <summary>A hash of <see cref="Text"/>.</summary>
    public required string Version { get; init; }

    /// <summary>The file, with its line endings made uniform.</summary>
    public required string Text { get; init; }

    public required string Title { get; init; }

    public string? Description { get; init; }

    /// <summary>What it has the service watch. Each test of a pathway is an assay too.</summary>
    public required IReadOnlyList<AssayDefinition> Assays { get; init; }
}

/// <summary>Assays that are only watched. They need no disease, and make no episodes.</summary>
public sealed record AssayList : Definition;

/// <summary>How one file describes an assay.</summary>
/// <param name="PositiveSide">The values that count as positive; null when it has none, or gives answers.</param>
public sealed record AssayDefinition(
    string Id,
    string Title,
    ResultReader Reader,
    NumberRange? PositiveSide,
    Bias? AllowableBias,
    ResultChecks Checks,
    ReleaseRules Release
)
{
    /// <summary>The sites whose results it takes; null for all that have no entry of their own.</summary>
    public IReadOnlyList<string>? Sites { get; init; }

    /// <summary>One result could belong to both, if they share a code.</summary>
    public bool SharesSite(AssayDefinition other) =>
        Sites is null || other.Sites is null
            ? Sites == other.Sites
            : Sites.Intersect(other.Sites, StringComparer.OrdinalIgnoreCase).Any();
}

/// <summary>An error of measurement, in the assay's unit or as a share of the value.</summary>
public sealed record Bias(double Size, bool IsRelative)
{
    /// <summary>Reads <c>2</c> or <c>8%</c>, with either sign; null for anything else.</summary>
    public static Bias? Parse(string text)
    {
        var isRelative = text.EndsWith('%');
        var number = (double?)NumberText.Number(text.TrimEnd('%')).Value;
        return number is null ? null : new(isRelative ? number.Value / 100 : number.Value, isRelative);
    }

    /// <summary>In the assay's unit, for a value of this size.</summary>
    public double At(double value) => IsRelative ? Size * Math.Abs(value) : Size;

    public override string ToString() =>
        IsRelative
            ? FormattableString.Invariant($"{Size * 100:0.####}%")
            : FormattableString.Invariant($"{Size:0.########}");
}
