using DxDecision.Service.Common;
using DxDecision.Storage;
using DxDecision.Storage.Batches;

namespace DxDecision.Service.Assessments;

internal sealed class SweepWorker(Database database, Sweep sweep, ILogger<SweepWorker> logger)
    : Worker(database, logger)
{
    protected override async Task<bool> StepAsync(CancellationToken cancel) =>
        await Database.LeadAsync("sweep", () => sweep.StepAsync(cancel), cancel) > 0;
}
