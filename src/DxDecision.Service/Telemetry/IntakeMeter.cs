using System.Diagnostics;
using System.Diagnostics.Metrics;
using DxDecision.Core;
using DxDecision.Core.Intake;

namespace DxDecision.Service.Telemetry;

/// <summary>What this replica has taken in.</summary>
internal sealed class IntakeMeter
{
    private readonly Counter<long> entries;
    private readonly Histogram<double> duration;

    public IntakeMeter(Meter meter)
    {
        entries = meter.CreateCounter<long>(
            "dxdecision.intake.entries",
            description: "Resources taken in, by outcome and reason"
        );
        duration = meter.CreateHistogram<double>(
            "dxdecision.intake.duration",
            "s",
            "From a message being read to its being durable",
            null,
            new() { HistogramBucketBoundaries = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60] }
        );
        Waiting = meter.CreateGauge<int>(
            "dxdecision.intake.waiting",
            description: "Messages that wait for a batch, or are in one"
        );
    }

    public static ActivitySource Spans { get; } = new(TelemetrySetup.Name);

    public Gauge<int> Waiting { get; }

    public void Committed(IReadOnlyList<EntryOutcome> outcomes, long since)
    {
        duration.Record(Stopwatch.GetElapsedTime(since).TotalSeconds);
        foreach (var ((outcome, reason), count) in outcomes.CountBy(own => (own.Outcome, own.Problem?.Reason)))
        {
            entries.Add(count, new("outcome", outcome.Name()), new("reason", reason ?? "none"));
        }
    }
}
