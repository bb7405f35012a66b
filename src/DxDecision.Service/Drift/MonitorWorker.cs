using System.Diagnostics;
using DxDecision.Service.Common;
using DxDecision.Storage;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Incidents;
using DxDecision.Storage.Monitor;

namespace DxDecision.Service.Drift;

internal sealed class MonitorWorker(
    Database database,
    DriftMonitor monitor,
    VolumeMonitor volume,
    IncidentBook incidents,
    BatchWriter intake,
    ILogger<MonitorWorker> logger
) : Worker(database, logger)
{
    private readonly Stopwatch sinceStep = Stopwatch.StartNew();
    private TimeSpan lastStep;
    private long entriesBeforeRest;
    private bool hasAdopted;

    protected override TimeSpan Rest => TimeSpan.FromMilliseconds(500);

    protected override async Task<bool> StepAsync(CancellationToken cancel)
    {
        var intakePerSecond = (intake.EntriesCommitted - entriesBeforeRest) / Rest.TotalSeconds;
        if (sinceStep.Elapsed >= MonitorPace.RestAfter(lastStep, intakePerSecond))
        {
            var started = Stopwatch.GetTimestamp();
            await Database.LeadAsync("monitor", () => WatchAsync(cancel), cancel);
            lastStep = Stopwatch.GetElapsedTime(started);
            sinceStep.Restart();
        }

        entriesBeforeRest = intake.EntriesCommitted;
        return false;
    }

    private async Task<bool> WatchAsync(CancellationToken cancel)
    {
        if (!hasAdopted)
        {
            await incidents.AdoptAsync(cancel);
            hasAdopted = true;
        }

        var hasChanged = await monitor.StepAsync(cancel);
        await volume.StepAsync(cancel);
        return hasChanged;
    }
}
