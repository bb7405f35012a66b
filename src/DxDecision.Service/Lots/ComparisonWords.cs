using DxDecision.Core.Accuracy;
using DxDecision.Core.Lots;
using DxDecision.Service.Views;

namespace DxDecision.Service.Lots;

/// <summary>A comparison in the lab's words, for a page and for the record of a verdict.</summary>
internal static class ComparisonWords
{
    /// <summary>Such as "reads 12% lower than lot A (between 8% and 16%)".</summary>
    /// <param name="against">What it is compared with, as the sentence should name it.</param>
    public static string Reads(Comparison comparison, string against)
    {
        var isShare = comparison is { Scale: BiasScale.Log, RelativeBias.Value: not null };
        return Reads(isShare ? comparison.RelativeBias : comparison.Bias, isShare, comparison.Unit, against);
    }

    /// <inheritdoc cref="Reads(Comparison, string)"/>
    public static string Reads(Estimate bias, bool isShare, string? unit, string against) =>
        bias.Value is null
            ? $"cannot be compared with {against}. {bias.Reason}".TrimEnd('.')
            : $"reads {Size(bias.Value, isShare, unit)} than {against} ({Interval(bias, isShare, unit)})";

    public static string Size(double? bias, bool isShare, string? unit) =>
        $"{Amount(bias, isShare, unit)} {(bias < 0 ? "lower" : "higher")}";

    public static string Interval(Estimate bias, bool isShare, string? unit)
    {
        if (bias is { Lower: < 0, Upper: > 0 })
        {
            return $"anywhere from {Size(bias.Lower, isShare, unit)} to {Size(bias.Upper, isShare, unit)}";
        }

        var (nearer, further) = bias.Upper <= 0 ? (bias.Upper, bias.Lower) : (bias.Lower, bias.Upper);
        return $"between {Amount(nearer, isShare, unit)} and {Amount(further, isShare, unit)}";
    }

    public static string Judgement(BiasVerdict verdict, string? allowable) =>
        verdict switch
        {
            BiasVerdict.Acceptable => $"That is within the allowable bias of {allowable}.",
            BiasVerdict.Unacceptable => $"That is beyond the allowable bias of {allowable}.",
            BiasVerdict.Undetermined =>
                $"The results cannot yet tell whether it is within the allowable bias of {allowable}.",
            _ => "The assay has no allowable bias to judge it by.",
        };

    public static string Whole(Comparison comparison) =>
        $"Lot {comparison.Lot} {Reads(comparison, $"lot {comparison.Against}")}. "
        + $"{Judgement(comparison.Verdict, comparison.AllowableBias)}";

    private static string Amount(double? bias, bool isShare, string? unit)
    {
        var size = Math.Abs(bias.GetValueOrDefault());
        return isShare ? Show.Percent(size) : $"{Show.Number(size)} {unit}".TrimEnd();
    }
}
