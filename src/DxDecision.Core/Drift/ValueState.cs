namespace DxDecision.Core.Drift;

internal sealed record PastFault(Scope Scope, DateTimeOffset Until);

/// <summary>All that a <see cref="ValueMonitor"/> saves. It names no patient.</summary>
internal sealed class ValueState
{
    public double DaysInUse { get; set; }

    public DateTimeOffset? Last { get; set; }

    public long Results { get; set; }

    public ValueModel Values { get; set; } = new();

    public Dictionary<DriftSignal, RateModel> Rates { get; init; } =
        new()
        {
            [DriftSignal.Positivity] = new(),
            [DriftSignal.Spread] = new(),
            [DriftSignal.Unusable] = new(),
        };

    public Dictionary<string, double> Neighbours { get; init; } = [];

    public AnalyserShapes Shapes { get; set; } = new();

    public Dictionary<Trend, MixChange> Mixes { get; init; } = [];

    public List<DriftFinding> LotSteps { get; init; } = [];

    public LotTrial Trial { get; init; } = new();

    public List<PastFault> PastFaults { get; init; } = [];

    public List<Watch> Watches { get; init; } =
    [
        new()
        {
            Signal = DriftSignal.Positivity,
            Trend = Trend.Falling,
            Sizes = 1,
        },
        new()
        {
            Signal = DriftSignal.Positivity,
            Trend = Trend.Rising,
            Sizes = 1,
        },
        new()
        {
            Signal = DriftSignal.Values,
            Trend = Trend.Falling,
            Sizes = ValueStep.Shifts.Length,
        },
        new()
        {
            Signal = DriftSignal.Values,
            Trend = Trend.Rising,
            Sizes = ValueStep.Shifts.Length,
        },
        new()
        {
            Signal = DriftSignal.Spread,
            Trend = Trend.Rising,
            Sizes = 1,
        },
        new()
        {
            Signal = DriftSignal.Unusable,
            ChartsWards = true,
            Trend = Trend.Rising,
            Sizes = 1,
        },
        new()
        {
            Signal = DriftSignal.Shape,
            Trend = Trend.Falling,
            Sizes = ShapeStep.KindCount,
            IsByAnalyser = true,
        },
    ];
}
