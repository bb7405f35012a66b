namespace DxDecision.Core.Drift;

/// <summary>What today's earlier results say of the next one.</summary>
/// <param name="Id">Changes whenever the day's sum starts afresh.</param>
/// <param name="Gain">How much of each earlier result goes into <paramref name="Mean"/>.</param>
/// <param name="Damping">
/// What a result is worth where <paramref name="Mean"/> is not taken off, since the results of one day are not
/// independent.
/// </param>
internal readonly record struct DayView(long Id, int Count, double Gain, double Mean, double Damping, double Wander)
{
    private const double WanderDiscount = 30;

    public static DayView None { get; } = new(0, 0, 0, 0, 1, 0);

    /// <summary>
    /// What a result is worth as evidence of recovery. Where weeks wander, one good week says little.
    /// </summary>
    public double Persistence => 1 / (1 + (WanderDiscount * Wander));

    public DayView Toward(Trend trend) => trend == Trend.Rising ? this : this with { Mean = -Mean };
}

/// <summary>
/// Results of one day share a calibration and a clinic's patients, so a day's mean strays further than independent
/// results would. This learns by how much, from the differences between days, and estimates today's part as a random
/// effect.
/// </summary>
internal sealed class DayEffect
{
    // The candidates for the standard deviation of days, in that of results, and the belief in each before any data.
    private static readonly double[] Candidates = [0, 0.03, 0.06, 0.1, 0.15, 0.22, 0.32, 0.45];
    private static readonly double[] Prior = [0.55, 0.1, 0.1, 0.1, 0.07, 0.04, 0.03, 0.01];

    // Now and then a difference between days is a real step, which must not be learned as their usual variation.
    private const double StepChance = 0.03;
    private const double StepVariance = 0.7;

    private const double DaysRemembered = 200;

    // The previous days' level fades over about a month of working days, so that weeks that differ count as variation
    // too.
    private const double LevelKept = 0.95;
    private const int MostDamped = 30;

    // Days that differ by no more than this standard deviation are what a steady assay shows.
    private const double SteadyDays = 0.07;
    private const double WanderPerDay = 2;

    // Until it has seen this many days, the variance is mostly prior belief.
    private const double DaysForWander = 20;

    private double? variance;

    public double[] LogLikelihood { get; init; } = new double[Candidates.Length];

    public long Id { get; set; }

    public int Day { get; set; }

    public int Days { get; set; }

    /// <summary>Today's results, also those that are not summed.</summary>
    public int Seen { get; set; }

    public int Count { get; set; }

    public double Sum { get; set; }

    /// <summary>The previous days' means, each weighted by its results and faded.</summary>
    public FadedMean Before { get; set; }

    /// <summary>The variance of days, as a share of that of results.</summary>
    public double Variance() => variance ??= MeanOfCandidates();

    /// <summary>
    /// The variance that days add to a baseline learned over so many. Over very few it would be prior belief alone.
    /// </summary>
    public double BaselineVariance(int days) => Variance() / Math.Max(days, DaysForWander / 2);

    /// <summary>
    /// How far weeks and months are allowed to stray, in standard deviations. Where days differ, so do they.
    /// </summary>
    public double Wander() =>
        WanderPerDay * Math.Max(0, Math.Sqrt(Variance()) - SteadyDays) * Math.Min(1, Days / DaysForWander);

    /// <summary>Call once for each result, in order.</summary>
    public DayView Next(int day)
    {
        // Results from several time zones may interleave at midnight, so only a later day ends this one.
        if (day > Day)
        {
            Learn();
            Restart();
            Day = day;
            Days++;
            Seen = 0;
        }

        var gain = Variance() / (1 + (Count * Variance()));
        var damping = 1 / (1 + (Math.Min(Seen++, MostDamped) * Variance()));
        return new(Id, Count, gain, gain * Sum, damping, Wander());
    }

    /// <param name="deviation">With a mean of 0 and a standard deviation of 1.</param>
    public void Add(double deviation)
    {
        Count++;
        Sum += deviation;
    }

    /// <summary>Forgets today's results, as when an alarm has found a fault in them.</summary>
    public void Restart()
    {
        Id++;
        Count = 0;
        Sum = 0;
    }

    private static double Density(double difference, double spread) =>
        Math.Exp(-difference * difference / (2 * spread)) / Math.Sqrt(spread);

    private void Learn()
    {
        if (Count == 0)
        {
            return;
        }

        if (Before.Weight > 0)
        {
            var difference = (Sum / Count) - (Before.Sum / Before.Weight);
            var squaredWeight = Before.Weight * Before.Weight;
            var sampling = (1.0 / Count) + (Before.SamplingVariance / squaredWeight);
            for (var i = 0; i < Candidates.Length; i++)
            {
                var spread = sampling + (Candidates[i] * Candidates[i] * (1 + (Before.DayVariance / squaredWeight)));
                var likelihood =
                    ((1 - StepChance) * Density(difference, spread))
                    + (StepChance * Density(difference, spread + StepVariance));
                LogLikelihood[i] =
                    (LogLikelihood[i] * (1 - (1 / DaysRemembered))) + Math.Log(likelihood + double.Epsilon);
            }

            variance = null;
        }

        const double Squared = LevelKept * LevelKept;
        Before = new(
            (Before.Sum * LevelKept) + Sum,
            (Before.Weight * LevelKept) + Count,
            (Before.SamplingVariance * Squared) + Count,
            (Before.DayVariance * Squared) + ((double)Count * Count)
        );
    }

    private double MeanOfCandidates()
    {
        var most = LogLikelihood.Max();
        var belief = Prior.Zip(LogLikelihood, (prior, log) => prior * Math.Exp(log - most)).ToList();
        return belief.Zip(Candidates, (weight, deviation) => weight * deviation * deviation).Sum() / belief.Sum();
    }

    /// <param name="SamplingVariance">Of <paramref name="Sum"/>, from the results.</param>
    /// <param name="DayVariance">Of <paramref name="Sum"/>, for each unit of variance of days.</param>
    internal readonly record struct FadedMean(double Sum, double Weight, double SamplingVariance, double DayVariance);
}
