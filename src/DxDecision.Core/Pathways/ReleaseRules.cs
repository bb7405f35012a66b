namespace DxDecision.Core.Pathways;

/// <summary>What stops an assay's results from being released, as far as its file says.</summary>
/// <param name="ControlRules">The rules of Westgard et al. (1981) that reject a run; null for the usual ones.</param>
public sealed record ReleaseRules(IReadOnlyList<string>? ControlRules = null, bool StopsOnAlarm = false)
{
    public const string One3s = "1-3s";
    public const string Two2s = "2-2s";
    public const string Range4s = "R-4s";
    public const string Four1s = "4-1s";
    public const string TenX = "10-x";

    public static IReadOnlyList<string> UsualRules { get; } = [One3s, Two2s, Range4s];

    public static IReadOnlyList<string> AllRules { get; } = [.. UsualRules, Four1s, TenX];
}
