using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace DxDecision.Core.Drift;

/// <summary>What the case mix predicts for one result.</summary>
/// <param name="Support">How many learned results the prediction rests on.</param>
internal readonly record struct Prediction(double Mean, long Support);

/// <summary>
/// Predicts an outcome from the traits of a result's patient, place and time, by ridge regression, so that the charts
/// see only what the patients do not explain (Duan et al. 2021). A trait is used only where the history shows that it
/// matters.
/// </summary>
internal sealed class CaseMix
{
    private const int MaxLevels = 32;
    private const double Ridge = 1;
    private const double Significance = 0.002;
    private const int FamiliarFrom = 10;
    private const int DaysForWeekdays = 21;

    // Within a day or two, a step at noon cannot be told from an effect of the hour.
    private const int DaysForHours = 3;

    // Analysers that run side by side take turns all the time. One that replaces another must be judged against it.
    private const int TurnsPerDevice = 5;

    private Fit? fit;

    /// <summary>For each trait, the column of each of its levels.</summary>
    public List<Dictionary<string, int>> Columns { get; init; } =
    [.. Enumerable.Range(0, Traits.Count).Select(_ => new Dictionary<string, int>())];

    public int Width { get; set; } = 1;

    public Moments Learned { get; init; } = new();

    /// <summary>Results wait one lesson before they are learned, so that a fault's first results are not.</summary>
    public Moments Older { get; init; } = new();

    public Moments Newer { get; init; } = new();

    public string? LastDevice { get; set; }

    public long DeviceTurns { get; set; }

    /// <summary>What the fit depends on besides <see cref="Learned"/>, as it stood at the last lesson.</summary>
    public FitContext Context { get; set; }

    public double Variance() => Fitted().Variance;

    public bool Uses(Trait trait) => Fitted().Used.Contains(trait);

    public double Mean() => Learned.Sums[0] / Learned.Count();

    /// <summary>
    /// Null for a kind of result that is still too new to judge, such as the first from a ward that matters.
    /// </summary>
    public Prediction? Predict(string[] traits)
    {
        var model = Fitted();
        var mean = model.Effects[0];
        var support = Learned.Count();
        for (var trait = Trait.Last; (int)trait < Traits.Count; trait++)
        {
            var isUsed = model.Used.Contains(trait);

            // Classes differ in most assays. And where the hour matters, so will the weekend.
            var mayMatter =
                isUsed || trait == Trait.Class || (trait == Trait.Weekend && model.Used.Contains(Trait.Hour));
            if (!mayMatter)
            {
                continue;
            }

            var column = ColumnOf(trait, traits, add: false);
            var seen = column is { } known ? Learned.Count(known) : 0;
            if (seen < FamiliarFrom)
            {
                return null;
            }

            mean += isUsed ? model.Effects[column.GetValueOrDefault()] : 0;
            support = isUsed && trait == Trait.Device ? seen : support;
        }

        return new(mean, support);
    }

    public void Add(string[] traits, double outcome)
    {
        Span<int> columns = stackalloc int[Traits.Count + 1];
        for (var trait = Trait.Last; (int)trait < Traits.Count; trait++)
        {
            columns[(int)trait + 1] = ColumnOf(trait, traits, add: true).GetValueOrDefault();
        }

        Newer.Add(columns, outcome);
        DeviceTurns += LastDevice == traits[(int)Trait.Device] ? 0 : 1;
        LastDevice = traits[(int)Trait.Device];
    }

    /// <summary>A lesson is due after a hundred results, or a twentieth more than have been learned.</summary>
    public bool IsLessonDue() => Newer.Count() >= Math.Clamp(Learned.Count() / 20, 100, 1_000);

    /// <param name="all">Also learn the newest results, as for the first baseline.</param>
    public void Learn(DayEffect days, bool all = false)
    {
        Learned.Absorb(Older);
        (all ? Learned : Older).Absorb(Newer);
        var devicesTakeTurns = DeviceTurns > TurnsPerDevice * Columns[(int)Trait.Device].Count;
        Context = new(days.Days, days.Variance(), devicesTakeTurns);
        fit = null;
    }

    /// <summary>Forgets the results that have not been learned yet.</summary>
    public void Discard()
    {
        Older.Clear();
        Newer.Clear();
    }

    private int? ColumnOf(Trait trait, string[] traits, bool add)
    {
        var levels = Columns[(int)trait];
        var level = traits[(int)trait];
        if (levels.TryGetValue(level, out var column))
        {
            return column;
        }

        // Past the limit, all further levels share one column.
        level = levels.Count < MaxLevels ? level : "\n";
        if (add && !levels.ContainsKey(level))
        {
            levels[level] = Width++;
        }

        return levels.TryGetValue(level, out column) ? column : null;
    }

    private Fit Fitted()
    {
        if (fit is not null)
        {
            return fit;
        }

        fit = Solve([]);
        foreach (var trait in Enum.GetValues<Trait>().Where(IsEligible))
        {
            var wider = Solve([.. fit.Used, trait]);
            fit = Matters(trait, fit, wider) ? wider : fit;
        }

        return fit;
    }

    private List<int> LearnedColumns(Trait trait) =>
        [.. Columns[(int)trait].Values.Where(column => Learned.Count(column) > 0)];

    private bool IsEligible(Trait trait) =>
        LearnedColumns(trait).Count > 1
        && trait switch
        {
            Trait.Device => Context.DevicesTakeTurns,
            Trait.Hour => Context.Days >= DaysForHours,
            Trait.Weekday => Context.Days >= DaysForWeekdays,
            _ => true,
        };

    // The likelihood-ratio test. A trait of the day rests on as many days, not results, as the history has.
    private bool Matters(Trait trait, Fit without, Fit with)
    {
        var resultsPerDay = (double)Learned.Count() / Math.Max(1, Context.Days);
        var clustering = trait is Trait.Weekend or Trait.Weekday ? 1 + (resultsPerDay * Context.DayVariance) : 1;
        var statistic = (without.Residual - with.Residual) / with.Variance / clustering;
        var freedom = LearnedColumns(trait).Count - 1;
        return statistic > 0 && SpecialFunctions.GammaUpperRegularized(freedom / 2.0, statistic / 2) < Significance;
    }

    private Fit Solve(List<Trait> used)
    {
        List<int> columns = [0, .. used.SelectMany(LearnedColumns)];
        var normal = Matrix<double>.Build.Dense(columns.Count, columns.Count, (i, j) =>
            Learned.Count(columns[i], columns[j]) + (i == j && i > 0 ? Ridge : 0)
        );
        var sums = Vector<double>.Build.Dense(columns.Count, i => Learned.Sums[columns[i]]);
        var solution = normal.Cholesky().Solve(sums);
        var effects = new double[Learned.Sums.Count];
        for (var i = 0; i < columns.Count; i++)
        {
            effects[columns[i]] = solution[i];
        }

        var residual = Learned.Squares - (solution * sums);
        return new(used, effects, residual, Math.Max(1e-6, residual / Math.Max(1, Learned.Count() - columns.Count)));
    }

    internal readonly record struct FitContext(int Days, double DayVariance, bool DevicesTakeTurns);

    private sealed record Fit(List<Trait> Used, double[] Effects, double Residual, double Variance);
}
