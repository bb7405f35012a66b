using DxDecision.Core.Pathways;
using DxDecision.Core.Probabilities;

namespace DxDecision.Core.Learning;

/// <summary>A pathway's figures with some changed.</summary>
/// <param name="PriorShifts">By <see cref="FitCase.Prior"/>, in log odds.</param>
/// <param name="Ratios">By figure.</param>
/// <param name="Overlap">Null to keep the file's.</param>
internal sealed record Fitted(Dictionary<int, double> PriorShifts, Dictionary<int, LogRatio> Ratios, Overlap? Overlap)
{
    public bool ChangesNothing => PriorShifts.Count + Ratios.Count == 0 && Overlap is null;
}

/// <summary>
/// Changes as little as the data support: the priors, then the overlap, then single ratios. Each step must predict
/// better on patients that it was not fitted to (closed testing, after Vergouwe and others 2017).
/// </summary>
internal sealed class Refitter
{
    // Tests usually do overlap, so a clear change of that needs less than one of any other figure, its shift included.
    private const double LeastChange = 0.05;
    private const double NeededForOverlap = 0.75;

    private readonly IReadOnlyList<FitCase> cases;
    private readonly RatioFigures figures;
    private readonly Overlap published;

    public Refitter(Pathway pathway, RatioFigures figures, IReadOnlyList<FitCase> cases, CancellationToken cancel)
    {
        this.cases = cases;
        this.figures = figures;
        published = pathway.Overlap.GetValueOrDefault();
        Ratios = new(cases, figures);
        Published = [.. cases.Select(one => LogOdds(one, Unchanged))];

        var best = WithOverlapIfItGains(new(PriorFit.Wrong(cases), [], FitsOverlap: false), cancel);
        if (Ratios.Wrong() is { Count: > 0 } tests)
        {
            var withRatios = WithOverlapIfItGains(best.Steps with { Tests = tests, FitsOverlap = false }, cancel);
            best = HeldOut.Gain(cases, best.LogOdds, withRatios.LogOdds) > 0 ? withRatios : best;
        }

        var isBetter = HeldOut.Gain(cases, Published, best.LogOdds) > 0;
        Result = isBetter ? Fit(best.Steps, HeldOut.Nobody) : Unchanged;
        Predicted = isBetter ? best.LogOdds : Published;
    }

    public RatioFit Ratios { get; }

    /// <summary>Each case's log odds under the file as it is.</summary>
    public double[] Published { get; }

    /// <summary>Each case's log odds under the changes, as fitted without its patient.</summary>
    public double[] Predicted { get; }

    public Fitted Result { get; }

    private static Fitted Unchanged { get; } = new([], [], null);

    /// <summary>The episodes with several results, under some changes.</summary>
    public List<Chain> Chains(Fitted fitted, int without = HeldOut.Nobody) =>
        [.. cases.Where(one => one.Fold != without && one.Results.Length > 1).Select(one => ChainOf(one, fitted))];

    private Judged WithOverlapIfItGains(Steps steps, CancellationToken cancel)
    {
        Judged Judge(Steps tried) => new(tried, HeldOut.LogOdds(cases, fold =>
                {
                    cancel.ThrowIfCancellationRequested();
                    var fitted = Fit(tried, fold);
                    return one => LogOdds(one, fitted);
                }));

        var without = Judge(steps);
        if (cases.All(one => one.Results.Length == 1))
        {
            return without;
        }

        var with = Judge(steps with { FitsOverlap = true });
        var isOtherShare =
            Math.Abs(Fit(with.Steps, HeldOut.Nobody).Overlap.GetValueOrDefault().Share - published.Share)
            >= LeastChange;
        var needed = isOtherShare ? NeededForOverlap : HeldOut.Needed(1);
        return HeldOut.Gain(cases, without.LogOdds, with.LogOdds) > needed ? with : without;
    }

    private Fitted Fit(Steps steps, int without)
    {
        var fitted = new Fitted(
            PriorFit.Shifts(cases, steps.Priors, without),
            Ratios.Fitted(steps.Tests, without),
            null
        );
        return steps.FitsOverlap ? fitted with { Overlap = OverlapFit.Of(Chains(fitted, without)).Overlap } : fitted;
    }

    private Chain ChainOf(FitCase one, Fitted fitted) =>
        new(
            one,
            one.LogPrior + fitted.PriorShifts.GetValueOrDefault(one.Prior),
            one.Results.Sum(result =>
                fitted.Ratios.TryGetValue(result.Figure, out var ratio) ? ratio.Value : figures.All[result.Figure].Log
            )
        );

    private double LogOdds(FitCase one, Fitted fitted)
    {
        var chain = ChainOf(one, fitted);
        return chain.LogPrior + (fitted.Overlap ?? published).Combine(chain.Sum, one.Results.Length);
    }

    private sealed record Steps(HashSet<int> Priors, HashSet<TestDefinition> Tests, bool FitsOverlap);

    private sealed record Judged(Steps Steps, double[] LogOdds);
}
