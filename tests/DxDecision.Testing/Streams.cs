using System.Globalization;
using System.IO.Compression;
using DxDecision.Core.Drift;
using DxDecision.Core.Facts;

namespace DxDecision.Testing;

/// <summary>Real results in order of time, from the public data beside the checkout.</summary>
public static class Streams
{
    private const int StaysPerDay = 25;

    public static List<DriftFinding> Findings(
        IEnumerable<Measured> results,
        AssayLimits limits,
        params MonitorAction[] actions
    )
    {
        var monitor = new ValueMonitor(new(), limits, actions);
        var lasts = new LastResults();
        foreach (var result in results)
        {
            monitor.Add(result, lasts.Follow(result));
        }

        monitor.Finish();
        return [.. monitor.Findings];
    }

    /// <summary>
    /// By analyte, sets a and b of the PhysioNet 2012 stays: 25 a day in file order, each admitted at a random minute
    /// of its day.
    /// </summary>
    public static ILookup<string, Measured> IntensiveCare(int seed = 1)
    {
        var random = new Random(seed);
        Dictionary<string, DateTimeOffset> admitted = [];
        List<(string Analyte, Measured Result)> results = [];
        using var text = new StreamReader(
            new GZipStream(
                File.OpenRead(Repository.Shared("data/streams/physionet2012_icu_labs.csv.gz")),
                CompressionMode.Decompress
            )
        );
        while (
            text.ReadLine()?.Split(',')
                is [var stay, var set, var age, var sex, var ward, var minutes, var analyte, var value]
        )
        {
            if (set is not ("a" or "b"))
            {
                continue;
            }

            if (!admitted.TryGetValue(stay, out var admission))
            {
                admission = new DateTimeOffset(2025, 1, 1, 0, 0, 0, TimeSpan.Zero)
                    .AddDays(admitted.Count / StaysPerDay)
                    .AddMinutes(random.Next(1_440));
                admitted[stay] = admission;
            }

            results.Add((analyte, Of(stay, admission.AddMinutes(Number(minutes)), value, age, sex, ward)));
        }

        return results.OrderBy(entry => entry.Result.Time).ToLookup(entry => entry.Analyte, entry => entry.Result);
    }

    /// <summary>One analyte of the Garvan Institute's thyroid requests, in the lab's own order.</summary>
    public static List<Measured> Thyroid(string analyte)
    {
        var lines = File.ReadAllLines(Repository.Shared("data/streams/garvan_thyroid.csv"))
            .Select(line => line.Split(','))
            .ToList();
        var column = Array.IndexOf(lines[0], analyte);
        Measured Read(string[] row) =>
            Of(
                row[0],
                DateTimeOffset.Parse(row[1], CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal),
                row[column],
                row[2],
                row[3],
                row[4]
            ) with
            {
                IsDateOnly = true,
            };

        return [.. lines.Skip(1).Where(row => row[column].Length > 0).Select(Read).OrderBy(result => result.Time)];
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static Measured Of(
        string patient,
        DateTimeOffset time,
        string value,
        string age,
        string sex,
        string ward
    ) =>
        new()
        {
            Patient = patient,
            Time = time,
            Kind = ResultKind.Number,
            Value = Number(value),
            Age = age.Length > 0 && Number(age) <= 150 ? (int)Number(age) : null,
            Sex = sex switch
            {
                "F" => Sex.Female,
                "M" => Sex.Male,
                _ => null,
            },
            Ward = ward,
        };
}
