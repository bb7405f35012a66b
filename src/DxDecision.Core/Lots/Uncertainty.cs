using DxDecision.Core.Accuracy;
using MathNet.Numerics.Distributions;

namespace DxDecision.Core.Lots;

/// <summary>One day of one lot or analyser, whose results share an error.</summary>
internal readonly record struct GroupDay(ResultGroup Group, int Day);

/// <summary>One result's part in a weighted sum.</summary>
internal readonly record struct ErrorTerm(string Patient, GroupDay Day, double Weight, double Residual);

/// <summary>
/// The error of an estimate, kept by patient (Liang and Zeger, 1986) and by day. In a sum of steps, the error of a lot
/// that ends one step and begins the next then cancels, as it should.
/// </summary>
internal sealed record Uncertainty(
    IReadOnlyDictionary<string, double> ByPatient,
    IReadOnlyDictionary<GroupDay, double> ByDay,
    int DegreesOfFreedom,
    bool KnowsDays
)
{
    /// <summary>The two groups' days together that are needed to learn how days vary.</summary>
    public const int MinDays = 5;

    /// <summary>Half the width of the 95% interval.</summary>
    public double Margin
    {
        get
        {
            var variance = ByPatient.Values.Concat(ByDay.Values).Sum(error => error * error);
            return StudentT.InvCDF(0, 1, DegreesOfFreedom, 0.975) * Math.Sqrt(variance);
        }
    }

    /// <param name="patients">Of the smaller group.</param>
    public static Uncertainty Of(IReadOnlyList<ErrorTerm> terms, int patients)
    {
        var days = terms.DistinctBy(term => term.Day).Count();
        var knowsDays = days >= MinDays;
        var daySd = knowsDays ? Math.Sqrt(VarianceBetweenDays(terms)) : 0;
        return new(
            Totals(terms.Select(term => KeyValuePair.Create(term.Patient, term.Weight * term.Residual))),
            Totals(terms.Select(term => KeyValuePair.Create(term.Day, term.Weight * daySd))),
            knowsDays ? Math.Min(days - 2, patients - 1) : patients - 1,
            knowsDays
        );
    }

    public Estimate Around(double value)
    {
        var margin = Margin;
        return new(value, value - margin, value + margin);
    }

    public Uncertainty Times(double factor) =>
        this with
        {
            ByPatient = ByPatient.ToDictionary(error => error.Key, error => error.Value * factor),
            ByDay = ByDay.ToDictionary(error => error.Key, error => error.Value * factor),
        };

    public Uncertainty Plus(Uncertainty other) =>
        new(
            Totals(ByPatient.Concat(other.ByPatient)),
            Totals(ByDay.Concat(other.ByDay)),
            Math.Min(DegreesOfFreedom, other.DegreesOfFreedom),
            KnowsDays && other.KnowsDays
        );

    private static Dictionary<TKey, double> Totals<TKey>(IEnumerable<KeyValuePair<TKey, double>> parts)
        where TKey : notnull =>
        parts.AggregateBy(part => part.Key, 0.0, (total, part) => total + part.Value).ToDictionary();

    // One-way analysis of variance within the two groups. A patient counts once a day.
    private static double VarianceBetweenDays(IReadOnlyList<ErrorTerm> terms)
    {
        var visits = terms
            .GroupBy(term => (term.Day, term.Patient))
            .Select(visit => (visit.Key.Day, Residual: visit.Average(term => term.Residual)))
            .ToList();
        var days = visits
            .GroupBy(visit => visit.Day, visit => visit.Residual)
            .ToDictionary(day => day.Key, day => (Size: (double)day.Count(), Mean: day.Average()));
        if (visits.Count == days.Count)
        {
            // With one patient a day, the patients' errors already hold the days'.
            return 0;
        }

        var squaresWithin = visits.Sum(visit => Math.Pow(visit.Residual - days[visit.Day].Mean, 2));
        var varianceWithin = squaresWithin / (visits.Count - days.Count);
        var squaresBetween = 0.0;
        var effectiveVisits = 0.0;
        foreach (var group in days.GroupBy(day => day.Key.Group, day => day.Value))
        {
            var size = group.Sum(day => day.Size);
            var mean = group.Sum(day => day.Size * day.Mean) / size;
            squaresBetween += group.Sum(day => day.Size * Math.Pow(day.Mean - mean, 2));
            effectiveVisits += size - (group.Sum(day => day.Size * day.Size) / size);
        }

        var expectedByChance = (days.Count - 2) * varianceWithin;
        return Math.Max(0, (squaresBetween - expectedByChance) / effectiveVisits);
    }
}
