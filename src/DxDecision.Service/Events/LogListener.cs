using DxDecision.Service.Common;
using DxDecision.Storage;

namespace DxDecision.Service.Events;

/// <summary>Wakes this replica's subscribers when another replica commits events.</summary>
internal sealed class LogListener(Database database, ILogger<LogListener> logger) : Worker(database, logger)
{
    protected override async Task<bool> StepAsync(CancellationToken cancel)
    {
        await Database.ListenAsync(cancel);
        return true;
    }
}
