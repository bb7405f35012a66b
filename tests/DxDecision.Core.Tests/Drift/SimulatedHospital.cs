using DxDecision.Core.Drift;
using MathNet.Numerics.Distributions;

namespace DxDecision.Core.Tests.Drift;

/// <summary>Feeds as hospitals have them. The analyte is lognormal, with a log SD of 1.1.</summary>
internal static class SimulatedHospital
{
    public static DateTimeOffset Monday { get; } = new(2026, 1, 5, 0, 0, 0, TimeSpan.Zero);

    /// <summary>
    /// Twenty inpatients each morning and fifty outpatients on weekdays, with a new lot every 1,500 results.
    /// </summary>
    public static List<Measured> Hospital(int seed, int size, bool ownAnalyser = false, bool namesClass = true)
    {
        var random = new Random(seed);
        List<Measured> results = [];
        void Add(DateTimeOffset time, bool isInpatient)
        {
            var patientClass = isInpatient ? "IMP" : "AMB";
            results.Add(
                new()
                {
                    Patient = $"p{results.Count}",
                    Time = time,
                    Kind = ResultKind.Number,
                    Value = (isInpatient ? 250 : 60) * Math.Exp(Normal.Sample(random, 0, 1.1)),
                    Lot = $"L{results.Count / 1_500}",
                    Device = ownAnalyser && isInpatient ? "ward" : "main",
                    Class = namesClass ? patientClass : null,
                }
            );
        }

        for (var day = 0; results.Count < size; day++)
        {
            for (var i = 0; i < 20; i++)
            {
                Add(Monday.AddDays(day).AddHours(6).AddMinutes(3 * i), isInpatient: true);
            }

            for (var i = 0; i < (day % 7 < 5 ? 50 : 0); i++)
            {
                Add(Monday.AddDays(day).AddHours(9).AddMinutes(9 * i), isInpatient: false);
            }
        }

        return results[..size];
    }

    public static IEnumerable<Measured> Times(
        IEnumerable<Measured> results,
        double factor,
        Func<Measured, int, bool> where
    ) => results.Select((result, i) => where(result, i) ? result with { Value = result.Value * factor } : result);
}
