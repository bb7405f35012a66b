using DxDecision.Core.Drift;
using DxDecision.Core.Incidents;
using MathNet.Numerics.Distributions;

namespace DxDecision.Testing;

/// <summary>A bias on some consecutive results, and what the charts and the incidents make of it.</summary>
public sealed record PlantedFault(int Start, int Length, double Factor)
{
    /// <summary>Independent log-normal results with a spread of 10%, from two analysers. A lot lasts 2,000.</summary>
    public static List<Measured> Lab(Random random, int count) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(i => new Measured
                {
                    Patient = $"p{i}",
                    Time = SimulatedAssay.TimeOf(i * 10),
                    Kind = ResultKind.Number,
                    Value = Math.Round(100 * Math.Exp(Normal.Sample(random, 0, 0.1)), 1),
                    Lot = $"L{i / 2_000}",
                    Device = random.Next(2) == 0 ? "one" : "two",
                }),
        ];

    /// <summary>The incidents that the monitor's findings make, each with its estimate.</summary>
    public static List<Incident> Incidents(List<Measured> results, AssayLimits limits)
    {
        List<Incident> incidents = [];
        foreach (
            var (alarm, _) in new AlarmLedger(
                [],
                [.. Streams.Findings(results, limits).OrderBy(found => found.DetectedAt)]
            )
                .Changes([new("f", "t")], default)
                .Reverse()
                .DistinctBy(change => change.Alarm.Id)
                .Reverse()
        )
        {
            var place = incidents.FindIndex(incident => incident.Admits(alarm));
            if (place < 0)
            {
                incidents.Add(Incident.Of(alarm, default));
            }
            else
            {
                incidents[place] = incidents[place].With(alarm);
            }
        }

        return incidents.ConvertAll(incident =>
        {
            var first = results.FindIndex(result => result.Time >= FaultEstimator.Start(incident));
            var around = results[Math.Max(0, first - FaultEstimator.Before)..];
            return incident with { Estimate = new FaultEstimator(incident, limits, around).Estimate() };
        });
    }

    public List<Measured> In(List<Measured> sound) =>
        [.. sound.Select((result, i) => IsWrong(i) ? result with { Value = result.Value * Factor } : result)];

    /// <summary>Null when no alarm was raised during the fault, or just after it.</summary>
    public Recalled Recall(List<Measured> sound)
    {
        var results = In(sound);
        var (from, to) = (results[Start].Time, results[Math.Min(Start + Length + 50, results.Count - 1)].Time);
        var own = Incidents(results, new())
            .FindAll(incident => incident.Evidence.Any(alarm => alarm.DetectedAt >= from && alarm.DetectedAt <= to));
        var doubts = own.SelectMany(incident => incident.Doubts).ToList();
        var listed = Enumerable
            .Range(0, results.Count)
            .Where(i => doubts.Exists(doubt => doubt.Covers(results[i])))
            .ToList();
        var bias = own.Select(incident => incident.Bias).FirstOrDefault(size => size?.Estimate * (Factor - 1) > 0);
        return own.Count == 0
            ? null
            : new(
                (double)listed.Count(IsWrong) / Length,
                listed.Count,
                bias?.Lower <= Factor - 1 && Factor - 1 <= bias.Upper
            );
    }

    private bool IsWrong(int place) => place >= Start && place < Start + Length;
}

/// <param name="Found">The share of the wrong results that are on the list.</param>
public sealed record Recalled(double Found, int Listed, bool IntervalHolds);
