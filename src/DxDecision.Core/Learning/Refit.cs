using DxDecision.Core.Accuracy;
using DxDecision.Core.Assessments;
using DxDecision.Core.Pathways;
using DxDecision.Core.Probabilities;

namespace DxDecision.Core.Learning;

/// <summary>Sets a pathway against local outcomes, and drafts a better one if the data give it. It activates nothing.</summary>
public sealed class Refit
{
    private const int CalibrationSteps = 10;

    private readonly Pathway pathway;
    private readonly RatioFigures figures;
    private readonly List<FitCase> cases;
    private readonly Refitter refitter;

    private Refit(RefitSample sample, List<FitCase> cases, CancellationToken cancel)
    {
        pathway = sample.Pathway;
        figures = sample.Figures;
        this.cases = cases;
        refitter = new(pathway, figures, cases, cancel);
    }

    /// <param name="today">The date that the draft's changes are marked with.</param>
    public static RefitReport Of(RefitSample sample, DateOnly today, CancellationToken cancel)
    {
        var (cases, obstacle) = sample.Choose();
        var report = new RefitReport(sample.Pathway.Id, sample.Pathway.Version, obstacle ?? "", sample.LeftOut);
        return obstacle is null ? new Refit(sample, cases, cancel).Fill(report, today) : report;
    }

    // The interval is that of as many equally weighted cases as the weighted ones are worth.
    private static Estimate Share(IReadOnlyCollection<FitCase> among, Func<FitCase, bool> which)
    {
        static WeightedCell Cell(IEnumerable<FitCase> own, double heaviest) =>
            new(own.Sum(one => one.Weight), own.Sum(one => one.Weight * one.Weight), heaviest);

        var heaviest = among.Select(one => one.Weight).DefaultIfEmpty(1).Max();
        var parts = among.ToLookup(which);
        return new WeightedShare(Cell(parts[true], heaviest), Cell(parts[false], heaviest)).Share(
            Confidence.Default,
            "No episode had it."
        );
    }

    private static int PatientsAmong(IEnumerable<FitCase> some) => some.DistinctBy(one => one.Patient).Count();

    private RefitReport Fill(RefitReport report, DateOnly today)
    {
        var published = Judge(refitter.Published);
        var draft = refitter.Result.ChangesNothing ? null : Draft(today);
        var patients = PatientsAmong(cases);
        var summary = draft is null
            ? $"No change predicts clearly better on the {patients:N0} patients here, so there is no draft. "
                + "The published figures stand, unless more outcomes show otherwise."
            : $"A draft predicts better on patients that it was not fitted to: its log loss is "
                + $"{Explainer.Figure(draft.HeldOut.LogLoss)} against {Explainer.Figure(published.LogLoss)}, on {patients:N0} patients.";
        var leftOut =
            report.LeftOut == 0
                ? ""
                : $" It leaves out {report.LeftOut:N0} episodes: excluded, of known disease, or with no result that can be trusted.";
        return report with
        {
            Summary = summary + leftOut,
            Episodes = cases.Count,
            Patients = patients,
            Diseased = cases.Count(one => one.IsDiseased),
            IsWeighted = cases.Exists(one => one.Weight != 1),
            Published = published,
            Priors = [.. Priors()],
            Overlap = Overlap(),
            Ratios = [.. figures.All.Select(Ratio).Where(check => check.Episodes > 0)],
            Rules = [.. pathway.Decides.Select(Rule)],
            Draft = draft,
        };
    }

    private RefitDraft Draft(DateOnly today)
    {
        var fitted = refitter.Result;
        var writer = new DraftWriter(pathway, today);
        foreach (var (prior, shift) in fitted.PriorShifts)
        {
            writer.ShiftPrior(prior, shift, PatientsAmong(cases.Where(one => one.Prior == prior)));
        }

        if (fitted.Overlap is { } overlap)
        {
            writer.SetOverlap(overlap, PatientsAmong(cases.Where(one => one.Results.Length > 1)));
        }

        foreach (var together in figures.All.Index().GroupBy(figure => figure.Item.Level.Origin))
        {
            if (together.Any(figure => fitted.Ratios.ContainsKey(figure.Index)))
            {
                var number = together.First().Index;
                var tested = cases.Where(one =>
                    one.Results.Any(result => figures.Tables[result.Table].Contains(number))
                );
                var ratios = together.Select(figure =>
                    fitted.Ratios.GetValueOrDefault(figure.Index, new(figure.Item.Log, 0))
                );
                writer.SetRatios(together.Key, [.. ratios], PatientsAmong(tested));
            }
        }

        var (text, examples) = writer.Finish();
        return new(text, Judge(refitter.Predicted), examples);
    }

    private Predictiveness Judge(double[] logOdds)
    {
        var ordered = cases.Zip(logOdds).OrderBy(pair => pair.Second).ToList();
        var total = cases.Sum(one => one.Weight);

        // Log odds are rounded, so that a large sample is a few hundred groups.
        var groups = ordered
            .CountBy(pair =>
                (
                    LogOdds: Math.Round(Math.Clamp(pair.Second, -25, 25) * 50) / 50,
                    pair.First.IsDiseased,
                    pair.First.Weight
                )
            )
            .Select(group => new Scored(
                HeldOut.Probability(group.Key.LogOdds),
                group.Key.IsDiseased,
                group.Value,
                group.Key.Weight
            ));

        // Episodes with the same probability stay together.
        List<CalibrationStep> steps = [];
        List<(FitCase Case, double LogOdds)> step = [];
        double filled = 0;
        foreach (var (i, (one, own)) in ordered.Index())
        {
            step.Add((one, own));
            filled += one.Weight;
            var isLast = i == ordered.Count - 1;
            if (isLast || (filled >= total / CalibrationSteps && ordered[i + 1].Second > own))
            {
                var predicted = step.Sum(pair => pair.Case.Weight * HeldOut.Probability(pair.LogOdds)) / filled;
                steps.Add(new(predicted, Share(step.ConvertAll(pair => pair.Case), member => member.IsDiseased)));
                step.Clear();
                filled = 0;
            }
        }

        var loss = -ordered.Sum(pair => pair.First.Fit(pair.Second)) / total;
        return new(loss, LogisticFit.Of([.. groups], Confidence.Default).Slope, steps);
    }

    private IEnumerable<FigureCheck> Priors()
    {
        foreach (var group in cases.GroupBy(one => one.Prior).OrderBy(group => group.Key))
        {
            var own = group.ToList();
            var mean = own.Sum(one => one.Weight * HeldOut.Probability(one.LogPrior)) / own.Sum(one => one.Weight);
            var rule = group.Key > 0 ? pathway.Pretest.Rules[group.Key - 1] : null;
            var title = group.Key switch
            {
                FitCase.ByClinician => "the clinicians' own estimates, on average",
                FitCase.ByModel => "the model, on average",
                _ => rule?.Citation.Title ?? $"rule {group.Key}",
            };

            // Modifiers have moved these patients' odds away from the rule's own, and are taken out of what was seen.
            var stated = rule?.Probability.Value ?? mean;
            var modified = Probability.Of(mean).Odds.Log - Probability.Of(stated).Odds.Log;
            double Moved(double probability, double by) =>
                HeldOut.Probability(Math.Log(probability / (1 - probability)) + by);
            var seen = Share(own, one => one.IsDiseased).Map(share => Moved(share, -modified));
            double? draft = refitter.Result.PriorShifts.TryGetValue(group.Key, out var shift)
                ? Moved(stated, shift)
                : null;
            yield return new(title, stated, seen, own.Count, draft);
        }
    }

    private FigureCheck? Overlap()
    {
        if (refitter.Chains(refitter.Result) is not [_, ..] chains)
        {
            return null;
        }

        var (seen, variance) = OverlapFit.Of(chains);
        var margin = Confidence.Default.Z * Math.Sqrt(variance);
        var estimate =
            margin < 1
                ? new Estimate(seen.Share, Math.Max(0, seen.Share - margin), Math.Min(1, seen.Share + margin))
                : new(seen.Share, 0, 1);
        return new("overlap", pathway.Overlap?.Share ?? 0, estimate, chains.Count, refitter.Result.Overlap?.Share);
    }

    private FigureCheck Ratio(RatioFigure figure, int number)
    {
        var seen = refitter.Ratios.Seen(number) is { } log
            ? Confidence.Default.AroundLog(Math.Exp(log.Value), log.Variance, isZero: false, isInfinite: false)
            : Estimate.None("No episode had it.");
        double? draft = refitter.Result.Ratios.TryGetValue(number, out var fitted) ? Math.Exp(fitted.Value) : null;
        return new(figure.Title, figure.Level.Ratio.Value, seen, refitter.Ratios.Tested(number), draft);
    }

    private RuleCheck Rule(DecidingRule rule, int place)
    {
        var own = cases.FindAll(one => one.Rule == place + 1);
        var wrong =
            rule.Decision == Decision.Test
                ? Estimate.None("A rule that says to test cannot miss.")
                : Share(own, one => one.IsDiseased == (rule.Decision == Decision.RuleOut));
        return new(rule.Citation.Title ?? $"rule {place + 1}", rule.Decision, own.Count, wrong);
    }
}
