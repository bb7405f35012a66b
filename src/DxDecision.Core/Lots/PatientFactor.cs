using DxDecision.Core.Drift;

namespace DxDecision.Core.Lots;

/// <summary>Something other than the bias that moves results, and may differ between two groups.</summary>
/// <param name="LevelOf">Null when it is not known for the result.</param>
internal sealed record PatientFactor(string Name, Func<Measured, string?> LevelOf)
{
    private const double MostlyUnknown = 0.95;
    private const int HoursInBand = 4;
    private static readonly int[] AgeEdges = [1, 12, 18, 30, 40, 50, 60, 70, 80];

    public static PatientFactor Device { get; } = new("analyser", result => result.Device);

    public static IReadOnlyList<PatientFactor> OfPatients { get; } =
    [
        new("age band", result => result.Age is { } age ? $"{AgeEdges.Count(edge => edge <= age)}" : null),
        new("sex", result => result.Sex?.ToString()),
        new("patient class", result => result.Class),
        new("ward", result => result.Ward),
        new("part of the week", result => $"{result.Time.DayOfWeek is DayOfWeek.Saturday or DayOfWeek.Sunday}"),
        new("hour", result => result.IsDateOnly ? null : $"{result.Time.Hour / HoursInBand}"),
    ];

    /// <summary>As when a feed began to send it. Allowing for it would then explain away any bias.</summary>
    public bool IsKnownOnOneSide(ResultGroup one, ResultGroup other)
    {
        double[] unknown = [SharesIn(one).GetValueOrDefault(""), SharesIn(other).GetValueOrDefault("")];
        return unknown.Max() > MostlyUnknown && unknown.Min() < 0.5;
    }

    /// <summary>From 0, when the groups have no level in common, to 1, when their mix is the same.</summary>
    public double Overlap(ResultGroup one, ResultGroup other)
    {
        var others = SharesIn(other);
        return SharesIn(one).Sum(level => Math.Min(level.Value, others.GetValueOrDefault(level.Key)));
    }

    private Dictionary<string, double> SharesIn(ResultGroup group) =>
        group
            .Numbers.CountBy(result => LevelOf(result) ?? "")
            .ToDictionary(level => level.Key, level => (double)level.Value / group.Numbers.Count);
}
