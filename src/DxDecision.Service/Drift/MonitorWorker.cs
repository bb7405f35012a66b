using System.Diagnostics;
using DxDecision.Service.Common;
using DxDecision.Storage;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Incidents;

namespace DxDecision.Service.Drift;

internal sealed class MonitorWorker(
    Database database,
    DriftMonitor monitor,
    VolumeMonitor volume,
    IncidentBook incidents,
    ILogger<MonitorWorker> logger
) : Worker(database, logger)
{
    private TimeSpan lastStep;
    private bool hasAdopted;

    // Under a flood of out-of-order results it rests longer, so that replays cannot crowd out intake.
    protected override TimeSpan Rest =>
        TimeSpan.FromSeconds(Math.Clamp(3 * lastStep.TotalSeconds, 0.5, Math.Max(2, lastStep.TotalSeconds)));

    protected override async Task<bool> StepAsync(CancellationToken cancel)
    {
        var started = Stopwatch.GetTimestamp();
        await Database.LeadAsync("monitor", () => WatchAsync(cancel), cancel);
        lastStep = Stopwatch.GetElapsedTime(started);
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
