using DxDecision.Core.Drift;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace DxDecision.Core.Lots;

/// <summary>Least squares with one additive effect for each level of each factor.</summary>
internal sealed class FactorEffects
{
    /// <summary>A factor's rarer levels share one effect.</summary>
    private const int MaxLevels = 150;

    /// <summary>The factors' effects are not unique, so a slight penalty picks one solution.</summary>
    private const double Ridge = 1e-6;

    /// <summary>For each factor, each result's column.</summary>
    private readonly List<int[]> columns = [];
    private readonly Cholesky<double> normalEquations;
    private readonly int width;

    public FactorEffects(IReadOnlyList<Measured> results, IEnumerable<PatientFactor> factors)
    {
        foreach (var factor in factors)
        {
            var levels = NumberLevels([.. results.Select(result => factor.LevelOf(result) ?? "")]);
            columns.Add(Array.ConvertAll(levels, level => width + level));
            width += levels.Max() + 1;
        }

        var products = Matrix<double>.Build.DenseDiagonal(width, Ridge);
        foreach (var (one, other) in columns.SelectMany(_ => columns, (one, other) => (one, other)))
        {
            for (var i = 0; i < results.Count; i++)
            {
                products[one[i], other[i]]++;
            }
        }

        normalEquations = products.Cholesky();
    }

    /// <summary>How many free effects are fitted, at most.</summary>
    public int Count => width - columns.Count + 1;

    /// <summary>What the factors leave unexplained of one value for each result.</summary>
    public double[] Residuals(double[] values)
    {
        var mean = values.Average();
        var sums = Vector<double>.Build.Dense(width);
        foreach (var column in columns)
        {
            for (var i = 0; i < values.Length; i++)
            {
                sums[column[i]] += values[i] - mean;
            }
        }

        var effects = normalEquations.Solve(sums);
        return [.. values.Select((value, i) => value - mean - columns.Sum(column => effects[column[i]]))];
    }

    private static int[] NumberLevels(string[] levels)
    {
        var numbers = levels
            .CountBy(level => level)
            .OrderByDescending(level => level.Value)
            .Index()
            .ToDictionary(ranked => ranked.Item.Key, ranked => Math.Min(ranked.Index, MaxLevels));
        return Array.ConvertAll(levels, level => numbers[level]);
    }
}
