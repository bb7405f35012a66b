using System.Text.Json.Serialization;
using DxDecision.Core.Lots;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Incidents;

/// <summary>A bias with its 95% interval. Its JSON form is public and stored.</summary>
/// <param name="IsRelative">It is a share of the value, so -0.2 is 20% low. Otherwise it is in the assay's unit.</param>
public sealed record FaultSize(double Estimate, double Lower, double Upper, bool IsRelative)
{
    // The middles of the five fifths of a normal distribution, the central one first.
    private static readonly double[] Fifths = [0, -0.524, 0.524, -1.282, 1.282];
    private const double StandardErrorsInInterval = 3.92;

    /// <summary>What it was compared with; null when a person stated it.</summary>
    public string? Against { get; init; }

    public BiasVerdict Verdict { get; init; }

    /// <inheritdoc cref="Correction.Decimals"/>
    public int? Decimals { get; init; }

    /// <summary>Its interval leaves out zero.</summary>
    [JsonIgnore]
    public bool IsShown => Lower > 0 || Upper < 0;

    /// <summary>
    /// Five equally likely sizes of it, the likeliest first. So a patient who is near a threshold either way gets a risk
    /// in between.
    /// </summary>
    [JsonIgnore]
    public IReadOnlyList<Correction> Corrections
    {
        get
        {
            double Shift(double size) => IsRelative ? Math.Log(1 + size) : size;

            var best = new Correction(IsRelative ? BiasScale.Log : BiasScale.Additive, Shift(Estimate), Decimals);
            var error = (Shift(Upper) - Shift(Lower)) / StandardErrorsInInterval;
            return error is > 0 and < double.PositiveInfinity
                ? [.. Fifths.Select(z => best with { Shift = best.Shift + (z * error) })]
                : [best];
        }
    }

    /// <summary>Null when the comparison gave no bias.</summary>
    public static FaultSize? Of(Comparison comparison)
    {
        var isRelative = comparison is { Scale: BiasScale.Log, RelativeBias.Value: not null };
        return
            (isRelative ? comparison.RelativeBias : comparison.Bias)
                is { Value: { } value, Lower: { } lower, Upper: { } upper }
            ? new(value, lower, upper, isRelative)
            {
                Against = comparison.Against,
                Verdict = comparison.Verdict,
                Decimals = comparison.Correction?.Decimals,
            }
            : null;
    }

    /// <param name="level">A usual value, at which an amount and a share are compared; null if none is known.</param>
    public static FaultSize Stated(Bias bias, Bias? allowable, double? level)
    {
        var isComparable = bias.IsRelative == allowable?.IsRelative || level is not (null or 0);
        var at = level is null or 0 ? 1 : level.Value;
        return new(bias.Size, bias.Size, bias.Size, bias.IsRelative)
        {
            Verdict = allowable switch
            {
                null => BiasVerdict.NoLimit,
                _ when !isComparable => BiasVerdict.Undetermined,
                _ => Math.Abs(bias.At(at)) <= allowable.At(at) ? BiasVerdict.Acceptable : BiasVerdict.Unacceptable,
            },
        };
    }

    /// <summary>With an interval that also holds another estimate of the same bias.</summary>
    internal FaultSize Reaching(FaultSize? other) =>
        other?.IsRelative == IsRelative && other.Estimate * Estimate > 0
            ? this with
            {
                Lower = Math.Min(Lower, other.Estimate),
                Upper = Math.Max(Upper, other.Estimate),
            }
            : this;
}
