using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Learning;

/// <summary>A likelihood ratio as its logarithm, with the variance of that.</summary>
internal readonly record struct LogRatio(double Value, double Variance);

/// <summary>
/// Sets each ratio against how often its result came with the disease and without. Each test is looked at by itself, so
/// its ratio stays right for a result that stands alone.
/// </summary>
internal sealed class RatioFit
{
    // How far a published log ratio is expected to be off. The fit is shrunk towards it by that.
    private const double Spread = 0.6;

    // An interval's ratio moves only if the data put it this many standard errors away.
    private const double LeastDistance = 1.5;

    // A positive result must go on speaking for the disease, and a negative one against it.
    private const double LeastLog = 0.02;

    private readonly IReadOnlyList<FitCase> cases;
    private readonly RatioFigures figures;
    private readonly Dictionary<(int Fold, FitResult Result, bool IsDiseased), Mass> masses = [];

    public RatioFit(IReadOnlyList<FitCase> cases, RatioFigures figures)
    {
        this.cases = cases;
        this.figures = figures;
        foreach (var one in cases)
        {
            foreach (var key in one.Results.Select(result => (one.Fold, result, one.IsDiseased)))
            {
                masses[key] = masses.GetValueOrDefault(key).Plus(new(1, one.Weight, one.Weight * one.Weight));
            }
        }
    }

    /// <summary>How many episodes had a test that could have given this ratio.</summary>
    public int Tested(int figure) =>
        Sum(HeldOut.Nobody, true, CouldGive(figure)).Count + Sum(HeldOut.Nobody, false, CouldGive(figure)).Count;

    /// <summary>By the log method of Simel, Samsa and Matchar (1991), with a half added. Null when nobody had it.</summary>
    public LogRatio? Seen(int figure, int without = HeldOut.Nobody)
    {
        LogRatio? Share(bool isDiseased)
        {
            var own = Sum(without, isDiseased, result => result.Figure == figure);
            var all = Sum(without, isDiseased, CouldGive(figure));
            if (all.Count == 0)
            {
                return null;
            }

            var each = own.Count == 0 ? all.Squares / all.Weight : own.Squares / own.Weight;
            var part = own.Weight + (each / 2);
            var share = part / (all.Weight + each);
            var variance =
                (each / part * Math.Pow(1 - share, 2))
                + ((all.Squares - own.Squares + (each * each / 2)) / Math.Pow(all.Weight + each, 2));
            return new(Math.Log(share), variance);
        }

        var isSeen = masses.Keys.Any(key => key.Fold != without && key.Result.Figure == figure);
        return isSeen && Share(true) is { } diseased && Share(false) is { } diseaseFree
            ? new(diseased.Value - diseaseFree.Value, diseased.Variance + diseaseFree.Variance)
            : null;
    }

    /// <summary>The tests whose own ratios predict better on held-out patients.</summary>
    public HashSet<TestDefinition> Wrong()
    {
        var tested = masses.Keys.Select(key => figures.All[key.Result.Figure].Test).Distinct().ToList();
        return [.. tested.Where(test => Gain(test) > HeldOut.Needed(tested.Count))];
    }

    /// <summary>By figure, the ratios of some tests that move.</summary>
    public Dictionary<int, LogRatio> Fitted(HashSet<TestDefinition> tests, int without)
    {
        Dictionary<int, LogRatio> fitted = [];
        foreach (var (number, figure) in figures.All.Index())
        {
            if (
                tests.Contains(figure.Test)
                && !figure.IsFixed
                && Seen(number, without) is { } seen
                && !IsOnlyUnseen(number, seen, without)
                && Shrunk(figure, seen) is { } ratio
            )
            {
                fitted[number] = ratio;
            }
        }

        return fitted;
    }

    private static LogRatio? Shrunk(RatioFigure figure, LogRatio seen)
    {
        var trust = Spread * Spread / ((Spread * Spread) + seen.Variance);
        var value = figure.Log + (trust * (seen.Value - figure.Log));
        var isNear = Math.Abs(seen.Value - figure.Log) < LeastDistance * Math.Sqrt(seen.Variance);
        return figure.Level.Answer switch
        {
            null when isNear => null,
            null => new(value, trust * seen.Variance),
            Answer.Positive => new(Math.Max(value, LeastLog), trust * seen.Variance),
            _ => new(Math.Min(value, -LeastLog), trust * seen.Variance),
        };
    }

    // Both sides start from how often those who had the test were diseased, since doctors choose whom they test.
    private double Gain(TestDefinition test)
    {
        bool IsOwn(FitResult result) => figures.All[result.Figure].Test == test;
        var tested = cases.Where(one => Array.Exists(one.Results, IsOwn)).ToList();

        double[] With(HashSet<TestDefinition> refitted) => HeldOut.LogOdds(tested, fold =>
            {
                var fitted = Fitted(refitted, fold);
                double Weight(int table, bool isDiseased) =>
                    Sum(fold, isDiseased, result => result.Table == table).Weight + 0.5;
                var starts = figures
                    .Tables.Select((_, table) => Math.Log(Weight(table, true) / Weight(table, false)))
                    .ToList();
                return one =>
                {
                    var (table, figure) = Array.Find(one.Results, IsOwn);
                    return starts[table]
                        + (fitted.TryGetValue(figure, out var ratio) ? ratio.Value : figures.All[figure].Log);
                };
            });

        return HeldOut.Gain(tested, With([]), With([test]));
    }

    // A result that never came with one outcome agrees with any stronger ratio: only the added half says otherwise.
    private bool IsOnlyUnseen(int figure, LogRatio seen, int without)
    {
        var isPublishedLower = figures.All[figure].Log < seen.Value;
        return Sum(without, isDiseased: isPublishedLower, result => result.Figure == figure).Count == 0;
    }

    private Func<FitResult, bool> CouldGive(int figure) => result => figures.Tables[result.Table].Contains(figure);

    private Mass Sum(int without, bool isDiseased, Func<FitResult, bool> which) =>
        masses
            .Where(entry => entry.Key.Fold != without && entry.Key.IsDiseased == isDiseased && which(entry.Key.Result))
            .Aggregate(default(Mass), (sum, entry) => sum.Plus(entry.Value));

    private readonly record struct Mass(int Count, double Weight, double Squares)
    {
        public Mass Plus(Mass other) => new(Count + other.Count, Weight + other.Weight, Squares + other.Squares);
    }
}
