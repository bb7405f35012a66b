namespace DxDecision.Core.Drift;

/// <summary>The CUSUM of one signal and direction, for whichever size of lasting change stands highest.</summary>
internal sealed class DrawnLine(int sizes)
{
    private const int MaxPoints = 200;
    private const double HighestLevel = 2;

    private readonly double[] levels = new double[sizes];
    private readonly List<ChartPoint> points = [];

    public void Add(Step step)
    {
        var highest = 0.0;
        for (var size = 0; size < levels.Length; size++)
        {
            levels[size] = Math.Clamp(levels[size] + step.ShareOfLimit(size), 0, HighestLevel);
            highest = Math.Max(highest, levels[size]);
        }

        points.Add(new(step.Origin.Time.UtcDateTime, highest));
    }

    /// <summary>The highest point of each stretch, so that no crossing is lost.</summary>
    public List<ChartPoint> Thinned() =>
        [
            .. points
                .Chunk(1 + (points.Count / MaxPoints))
                .Select(some => some.MaxBy(point => point.Level))
                .Select(point => point with { Level = Math.Round(point.Level, 3) }),
        ];
}
