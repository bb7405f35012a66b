namespace DxDecision.Core.Drift;

/// <summary>
/// How often an event should occur, such as a positive or an unusable result, given the patient and the day.
/// </summary>
internal sealed class RateModel
{
    // The learned rate may be off, so each direction starts this many standard errors along its own side.
    private const double Doubt = 1.25;
    private const double LeastRate = 0.004;

    // An assay, its lots and its devices are charted at once, in two directions.
    private const double Margin = 2.4;

    public CaseMix Mix { get; init; } = new();

    public DayEffect Days { get; init; } = new();

    /// <summary>The results of the first baseline, for learning how days differ once there is one.</summary>
    public List<FirstEvent> First { get; init; } = [];

    public bool IsReady { get; set; }

    public SignalProgress Progress(DriftSignal signal, int needed) =>
        new(signal, IsReady ? Mix.Learned.Count() : First.Count, needed, IsReady ? Mix.Mean() : null);

    public void LearnFirst(string[] traits, int day, bool happened, int needed)
    {
        First.Add(new(traits, day, happened));
        Mix.Add(traits, happened ? 1 : 0);
        if (First.Count < needed)
        {
            return;
        }

        Mix.Learn(Days, all: true);
        foreach (var first in First)
        {
            Days.Next(first.Day);
            Days.Add(Deviation(first.Happened, Chance(Mix.Predict(first.Traits)?.Mean ?? Mix.Mean())));
        }

        First.Clear();
        IsReady = true;
    }

    /// <summary>
    /// The result's steps, one for each direction; none for a kind of result that is too new to judge.
    /// </summary>
    public List<Step> Weigh(RateChart chart, Origin origin, string[] traits, int day, bool happened, bool isDoubted)
    {
        var today = Days.Next(day);
        if (Mix.Predict(traits) is not { } prediction)
        {
            return [];
        }

        var usual = Chance(Mix.Mean());
        var chance = Chance(prediction.Mean);
        if (!isDoubted)
        {
            Days.Add(Deviation(happened, chance));
        }

        var error = Math.Sqrt((1.0 / prediction.Support) + Days.BaselineVariance(Days.Days));
        var doubt = Math.Exp(((Doubt * error) + Days.Wander()) / Math.Sqrt(usual * (1 - usual)));
        Step StepOf(Trend trend)
        {
            double Toward(double share) => EventStep.Scaled(trend == Trend.Rising ? share : 1 - share, doubt);

            var limit = EventStep.LimitFor(Toward(usual), chart.OddsRatio, chart.RunLength * Margin);
            return new EventStep(happened == (trend == Trend.Rising), Toward(chance), chart.OddsRatio, limit)
            {
                Signal = chart.Signal,
                Trend = trend,
                Origin = origin,
                Day = today.Toward(trend),
                IsDoubted = isDoubted,
                Shown = (happened ? 1 : 0, 1, Math.Clamp(prediction.Mean, 0, 1)),
            };
        }

        return chart.Signal == DriftSignal.Positivity
            ? [StepOf(Trend.Rising), StepOf(Trend.Falling)]
            : [StepOf(Trend.Rising)];
    }

    public void Learn(string[] traits, bool happened, bool isCalm)
    {
        Mix.Add(traits, happened ? 1 : 0);
        if (isCalm && Mix.IsLessonDue())
        {
            Mix.Learn(Days);
        }
    }

    public void Discard()
    {
        Mix.Discard();
        Days.Restart();
    }

    private static double Deviation(bool happened, double chance) =>
        ((happened ? 1 : 0) - chance) / Math.Sqrt(chance * (1 - chance));

    // A straight line through shares may leave 0 to 1, and is least sure at its ends.
    private double Chance(double predicted)
    {
        var usual = Mix.Mean();
        return Math.Clamp(predicted, Math.Max(LeastRate, usual / 4), 1 - Math.Max(LeastRate, (1 - usual) / 4));
    }

    internal sealed record FirstEvent(string[] Traits, int Day, bool Happened);
}

/// <summary>What is asked of one signal's charts.</summary>
/// <param name="Needed">How many results it learns from first.</param>
internal readonly record struct RateChart(DriftSignal Signal, double OddsRatio, double RunLength, int Needed);
