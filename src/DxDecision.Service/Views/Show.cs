using System.Globalization;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Assessments;
using DxDecision.Core.Pathways;

namespace DxDecision.Service.Views;

/// <summary>How figures are written for people, the same in the terminal and on a page.</summary>
internal static class Show
{
    /// <summary>Never rounds a small share to 0%, or a large one to 100%.</summary>
    public static string Percent(double? share) =>
        share switch
        {
            null => "–",
            > 0 and < 0.001 or > 0.999 and < 1 => Explainer.Percent(share.Value),
            _ => $"{share * 100:0.0}%",
        };

    public static string Number(double? value)
    {
        if (value is null)
        {
            return "–";
        }

        if (Math.Abs(value.Value) < 1e-9)
        {
            return "0";
        }

        return Math.Abs(value.Value) >= 1_000 ? $"{value:N0}" : Explainer.Figure(value.Value);
    }

    /// <summary>The estimate and its interval, or why there is none.</summary>
    public static string Interval(Estimate estimate, bool isShare = true) =>
        estimate switch
        {
            { Value: null, Lower: null } => $"– {estimate.Reason}",
            { Lower: null } => $"{Point(estimate, isShare)} ({estimate.Reason})",
            _ => Brief(estimate, isShare),
        };

    public static string Brief(Estimate estimate, bool isShare = true) =>
        estimate.Lower is null || IsOnlyBounds(estimate, isShare)
            ? Point(estimate, isShare)
            : $"{Point(estimate, isShare)} ({Bounds(estimate, isShare)})";

    public static string Point(Estimate estimate, bool isShare = true) =>
        estimate switch
        {
            _ when IsOnlyBounds(estimate, isShare) => Bounds(estimate),
            { Value: null, Lower: not null } => "∞",
            _ => isShare ? Percent(estimate.Value) : Number(estimate.Value),
        };

    /// <summary>A share of which only the bounds are known. A ratio with bounds and no value is infinite.</summary>
    public static bool IsOnlyBounds(Estimate estimate, bool isShare = true) =>
        isShare && estimate is { Value: null, Lower: not null };

    public static string Bounds(Estimate estimate, bool isShare = true)
    {
        if (estimate.Lower is null)
        {
            return "";
        }

        if (isShare)
        {
            return $"{Percent(estimate.Lower)} to {Percent(estimate.Upper)}";
        }

        return $"{Number(estimate.Lower)} to {(estimate.Upper is null ? "∞" : Number(estimate.Upper))}";
    }

    public static string Claim(Claimed? claim)
    {
        if (claim is null)
        {
            return "none";
        }

        if (claim.Least == claim.Most)
        {
            return Percent(claim.Least);
        }

        return $"{Percent(claim.Least)} to {Percent(claim.Most)}";
    }

    public static string Count(long count, string noun) => Core.Wording.Count(count, noun);

    public static string Words<T>(T value)
        where T : struct, Enum =>
        value is Truth.DiseaseFree ? "disease-free" : Core.DxJson.Name(value).Replace('-', ' ');

    public static string P(double? p) =>
        p switch
        {
            null => "no test",
            < 0.001 => "p < 0.001",
            _ => $"p = {p:0.000}",
        };

    public static string Cutoff(RocPoint point, Direction direction) =>
        point.Cutoff is not { } cutoff
            ? "none positive"
            : (Scored.Label(cutoff), direction) switch
            {
                (['>', ..] bound, Direction.High) => bound,
                (['<', ..] bound, Direction.Low) => bound,
                var (label, _) => $"{(direction == Direction.High ? "≥" : "≤")} {label}",
            };

    public static string Time(DateTimeOffset time) =>
        time.UtcDateTime.ToString("yyyy-MM-dd HH:mm", CultureInfo.InvariantCulture);

    public static string Time(DateTimeOffset time, TimeZoneInfo zone) =>
        TimeZoneInfo.ConvertTime(time, zone).ToString("yyyy-MM-dd HH:mm", CultureInfo.InvariantCulture);

    public static string Day(DateTimeOffset time, TimeZoneInfo zone) => Time(time, zone)[..10];

    public static string Day(DateTimeOffset time) =>
        time.UtcDateTime.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);
}
