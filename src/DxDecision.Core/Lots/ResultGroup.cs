using DxDecision.Core.Drift;

namespace DxDecision.Core.Lots;

/// <summary>One side of a comparison: the results of a lot, or of an analyser.</summary>
public sealed class ResultGroup
{
    /// <summary>Only this many of a group's results are read, the latest.</summary>
    public const int MaxResults = 20_000;

    internal const int MinNumbers = 30;
    internal const int MinPatients = 20;

    private readonly double[] sorted;
    private readonly int? fewest;

    /// <param name="fewest">So many patients are enough; null for what a lot needs.</param>
    public ResultGroup(string name, IReadOnlyList<Measured> results, int? fewest = null)
    {
        this.fewest = fewest;
        Name = name;
        Results = results;
        Numbers = [.. results.Where(result => result.Value is not null)];
        Patients = Numbers.DistinctBy(result => result.Patient).Count();
        sorted = [.. Numbers.Select(result => result.Value.GetValueOrDefault()).Order()];
        LowerLimit = Limit(BoundsOf(ResultKind.BelowLimit).OrderDescending(), double.NegativeInfinity);
        UpperLimit = Limit(BoundsOf(ResultKind.AboveLimit).Order(), double.PositiveInfinity);
    }

    public string Name { get; }

    public IReadOnlyList<Measured> Results { get; }

    /// <summary>The results that have a value, bounds such as <c>&lt;5</c> included.</summary>
    internal IReadOnlyList<Measured> Numbers { get; }

    /// <summary>How many patients the numbers come from.</summary>
    internal int Patients { get; }

    /// <summary>Whether a bias can be found from so many numbers and patients.</summary>
    public bool HasEnough => Patients >= fewest || (Numbers.Count >= MinNumbers && Patients >= MinPatients);

    /// <summary>Values below this are not told apart. Infinite when the group has no such limit.</summary>
    internal double LowerLimit { get; }

    internal double UpperLimit { get; }

    /// <summary>Call only for a group with numbers.</summary>
    internal double Quantile(double share) => sorted[(int)Math.Round(share * (sorted.Length - 1))];

    private IEnumerable<double> BoundsOf(ResultKind kind) =>
        Numbers.Where(result => result.Kind == kind).Select(result => result.Value.GetValueOrDefault());

    // A stray bound, as from a diluted sample, must not hide all the values beneath it.
    private double Limit(IEnumerable<double> innermostFirst, double none)
    {
        var strays = Math.Max(1, Numbers.Count / 200);
        return innermostFirst.Skip(strays).FirstOrDefault(none);
    }
}
