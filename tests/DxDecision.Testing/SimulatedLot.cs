using DxDecision.Core.Drift;
using DxDecision.Core.Lots;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace DxDecision.Testing;

/// <summary>
/// A lot's results: lognormal, with an error for each patient and each day. Spreads are of the logarithm.
/// </summary>
public sealed record SimulatedLot(string Name)
{
    public int FirstDay { get; init; }

    public int Days { get; init; } = 30;

    public int PatientsADay { get; init; } = 30;

    /// <summary>Each patient has a result on this many days in a row.</summary>
    public int Repeats { get; init; } = 1;

    public double Median { get; init; } = 400;

    public double PatientSd { get; init; } = 1.1;

    public double RepeatSd { get; init; }

    public double DaySd { get; init; }

    public double IcuShare { get; init; }

    public double IcuFactor { get; init; } = 3;

    public double Limit { get; init; } = double.NegativeInfinity;

    public int Decimals { get; init; }

    public Func<double, double> Error { get; init; } = value => value;

    /// <summary>The lot that follows it, and reads each value with an error.</summary>
    public SimulatedLot Next(Func<double, double> error) =>
        this with
        {
            Name = $"{Name}+",
            FirstDay = FirstDay + Days,
            Error = error,
        };

    public ResultGroup Draw(int seed)
    {
        var random = new MersenneTwister(seed);
        var dayErrors = Enumerable.Range(0, Days).Select(_ => Normal.Sample(random, 0, DaySd)).ToList();
        List<Measured> results = [];
        for (var patient = 0; patient < Days * PatientsADay; patient++)
        {
            var isIcu = random.NextDouble() < IcuShare;
            var level = Median * (isIcu ? IcuFactor : 1) * Math.Exp(Normal.Sample(random, 0, PatientSd));
            var arrival = patient / PatientsADay;
            for (var day = arrival; day < Math.Min(Days, arrival + Repeats); day++)
            {
                var noise = dayErrors[day] + Normal.Sample(random, 0, RepeatSd);
                var value = Math.Round(Error(level * Math.Exp(noise)), Decimals);
                results.Add(
                    new()
                    {
                        Patient = $"{Name}{patient}",
                        Time = DateTimeOffset.UnixEpoch.AddDays(FirstDay + day).AddHours(random.Next(24)),
                        Kind = value < Limit ? ResultKind.BelowLimit : ResultKind.Number,
                        Value = value < Limit ? Math.BitDecrement(Limit) : value,
                        Ward = isIcu ? "icu" : "clinic",
                    }
                );
            }
        }

        return new(Name, results);
    }
}
