using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Learning;

/// <summary>One ratio as a file writes it. Several variants may share it.</summary>
/// <param name="IsFixed">It is written so that a draft could not change it alone.</param>
internal sealed record RatioFigure(TestDefinition Test, string Title, Level Level, bool IsFixed)
{
    public double Log { get; } = Math.Log(Level.Ratio.Value);
}

/// <summary>Numbers a pathway's ratios, and the tables of them that its tests and their variants have.</summary>
internal sealed class RatioFigures
{
    private readonly List<RatioFigure> figures = [];
    private readonly List<int[]> tables = [];
    private readonly Dictionary<Performance, int> tableOf = new(ReferenceEqualityComparer.Instance);

    public RatioFigures(Pathway pathway)
    {
        var origins = pathway
            .Tests.SelectMany(test => test.Performances)
            .SelectMany(own => own.Levels)
            .Select(level => level.Origin)
            .Distinct()
            .ToList();
        Dictionary<(RatioOrigin, Answer?), int> numbers = [];
        foreach (var test in pathway.Tests.Where(test => test.HasRatios))
        {
            foreach (var (variant, performance) in test.Performances.Index())
            {
                int NumberOf(Level level)
                {
                    if (numbers.TryAdd((level.Origin, level.Answer), figures.Count))
                    {
                        var isHalfShared = origins.Exists(other =>
                            other != level.Origin
                            && (other.First == level.Origin.First || other.Second == level.Origin.Second)
                        );
                        var unit = level.Range is null ? null : test.Unit;
                        var title =
                            $"{test.Title} {level} {unit}".TrimEnd() + (variant == 0 ? "" : $" (variant {variant})");
                        figures.Add(new(test, title, level, isHalfShared));
                    }

                    return numbers[(level.Origin, level.Answer)];
                }

                tableOf[performance] = tables.Count;
                tables.Add([.. performance.Levels.Select(NumberOf)]);
            }
        }
    }

    public IReadOnlyList<RatioFigure> All => figures;

    /// <summary>Each is the numbers of the ratios that one test or variant can give.</summary>
    public IReadOnlyList<int[]> Tables => tables;

    /// <summary>Null for a level that is none of the table's own.</summary>
    public FitResult? Of(Performance performance, Level level)
    {
        var place = performance.Levels.ToList().IndexOf(level);
        return place < 0 ? null : new(tableOf[performance], tables[tableOf[performance]][place]);
    }
}

/// <summary>A result as a refit sees it. See <see cref="RatioFigures"/>.</summary>
internal readonly record struct FitResult(int Table, int Figure);

/// <summary>An episode as a refit sees it.</summary>
/// <param name="Fold">The part that it is judged in. All of a patient's episodes share one.</param>
/// <param name="Prior">The pre-test rule's place from 1, or <see cref="ByModel"/> or <see cref="ByClinician"/>.</param>
/// <param name="Rule">The deciding rule's place from 1; 0 for none.</param>
/// <param name="Weight">How many episodes it stands for.</param>
internal sealed record FitCase(
    long Patient,
    int Fold,
    int Prior,
    double LogPrior,
    FitResult[] Results,
    int Rule,
    bool IsDiseased = false,
    double Weight = 1
)
{
    public const int Folds = 10;
    public const int ByModel = 0;
    public const int ByClinician = -1;

    /// <summary>Its weighted log likelihood under some log odds.</summary>
    public double Fit(double logOdds)
    {
        var against = IsDiseased ? -logOdds : logOdds;
        return -Weight * (Math.Max(against, 0) + Math.Log(1 + Math.Exp(-Math.Abs(against))));
    }
}
