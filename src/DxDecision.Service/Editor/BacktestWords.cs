using DxDecision.Core;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Assessments;

namespace DxDecision.Service.Editor;

/// <summary>A backtest in the lab's words. Where the stored history cannot tell, the sentence says that.</summary>
internal static class BacktestWords
{
    public static bool HasEpisodes(BacktestReport report) => report.Draft.Episodes > 0 || report.Active?.Episodes > 0;

    public static string Headline(BacktestReport report)
    {
        if (!HasEpisodes(report))
        {
            return "No stored result opens an episode of this pathway, so the backtest cannot say what it would do.";
        }

        var episodes = Wording.Count(report.Draft.Episodes, "episode");
        var changed = report.Changes.Sum(change => change.Episodes);
        if (report.Active is null)
        {
            return $"The stored results would make {episodes}.";
        }

        var all =
            report.Active.Episodes + report.Changes.Where(change => change.From is null).Sum(change => change.Episodes);
        return changed == 0
            ? $"No decision would change among {episodes}. Probabilities may still differ."
            : $"The decision would change in {changed:N0} of {Wording.Count(all, "episode")}.";
    }

    public static string Of(DecisionChange change)
    {
        var episodes = Wording.Count(change.Episodes, "episode");
        return (change.From, change.To) switch
        {
            ({ } from, { } to) => $"{episodes} would go from “{Explainer.Verb(from)}” to “{Explainer.Verb(to)}”.",
            (null, { } to) => $"{episodes} would be new, at “{Explainer.Verb(to)}”.",
            ({ } from, null) => $"{episodes} at “{Explainer.Verb(from)}” would be withdrawn.",
            _ => episodes,
        };
    }

    public static string Missed(BacktestReport report)
    {
        var draft = report.Draft;
        if (draft.Diseased == 0)
        {
            return "No episode is known to have the disease, "
                + "so the backtest cannot say how many cases would be missed. That needs diagnoses or outcomes.";
        }

        var known = Wording.Count(draft.Diseased, "known case");
        return $"It would rule out {draft.Missed:N0} of {known}{Against(draft.Missed, report.Active?.Missed)}.";
    }

    public static string Overtreated(BacktestReport report)
    {
        var draft = report.Draft;
        if (draft.DiseaseFree == 0)
        {
            return "No episode is known to be disease-free, so it cannot say how many would be treated needlessly.";
        }

        var healthy = Wording.Count(draft.DiseaseFree, "disease-free episode");
        return $"It would advise treatment in {draft.Overtreated:N0} of "
            + $"{healthy}{Against(draft.Overtreated, report.Active?.Overtreated)}.";
    }

    private static string Against(int draft, int? active) =>
        (draft - active) switch
        {
            null => "",
            0 => ", as many as now",
            > 0 and var more => $": {more:N0} more than now",
            var change => $": {-change:N0} fewer than now",
        };
}
