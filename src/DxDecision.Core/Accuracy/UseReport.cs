using DxDecision.Core.Assessments;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Accuracy;

/// <summary>So many episodes of one month, site or ward that went alike.</summary>
public sealed record UseCell(string Key, Course Course, Truth Truth, long Episodes);

/// <summary>What was done after the advice, in one month, site or ward.</summary>
/// <param name="RuleOuts">The episodes whose results ruled the disease out at some time.</param>
/// <param name="TestedAnyway">Of those, the ones that had another test of the pathway afterwards.</param>
/// <param name="Missed">Of those, the ones that proved diseased.</param>
/// <param name="Unverified">Of those, the ones whose outcome is not known.</param>
public sealed record UseGroup(string Key, long Episodes, long RuleOuts, long TestedAnyway, long Missed, long Unverified)
{
    private const string NoRuleOut = "No episode was ruled out.";

    /// <summary>The rule-outs after which nothing more was tested.</summary>
    public long TestsAvoided => RuleOuts - TestedAnyway;

    public Estimate RuleOutRate => Confidence.Default.Proportion(RuleOuts, Episodes, "There is no episode.");

    public Estimate TestedAnywayRate => Confidence.Default.Proportion(TestedAnyway, RuleOuts, NoRuleOut);

    /// <summary>Of the rule-outs. Its upper end allows for every unverified one being a miss.</summary>
    public Estimate MissedRate
    {
        get
        {
            var known = Confidence.Default.Proportion(Missed, RuleOuts, NoRuleOut);
            var most = Confidence.Default.Proportion(Missed + Unverified, RuleOuts, NoRuleOut);
            var why = $"{Unverified:N0} rule-outs are unverified, so more may have been missed.";
            return Unverified == 0 ? known : known with { Upper = most.Upper, Reason = why };
        }
    }

    internal static UseGroup Of(string key, IReadOnlyCollection<UseCell> cells)
    {
        long Count(Func<UseCell, bool> which) =>
            cells.Where(cell => cell.Course != Course.NeverRuledOut && which(cell)).Sum(cell => cell.Episodes);

        return new(
            key,
            cells.Sum(cell => cell.Episodes),
            Count(_ => true),
            Count(cell => cell.Course == Course.TestedAnyway),
            Count(cell => cell.Truth == Truth.Diseased),
            Count(cell => cell.Truth == Truth.Unverified)
        );
    }
}

public sealed record UseReport(UseGroup Total, IReadOnlyList<UseGroup> Groups)
{
    public static UseReport Of(IReadOnlyCollection<UseCell> cells) =>
        new(
            UseGroup.Of("all", cells),
            [
                .. cells
                    .GroupBy(cell => cell.Key.Length == 0 ? AccuracyReport.UnknownKey : cell.Key)
                    .OrderBy(group => group.Key, StringComparer.Ordinal)
                    .Select(group => UseGroup.Of(group.Key, [.. group])),
            ]
        );
}
