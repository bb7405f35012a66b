using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Service.Events;
using DxDecision.Storage;
using DxDecision.Storage.Events;
using DxDecision.Storage.Removal;

namespace DxDecision.Service.Removal;

internal sealed class RetentionWorker(
    Database database,
    Retention retention,
    EventLog log,
    WebhookStates webhooks,
    Settings settings,
    ILogger<RetentionWorker> logger
) : Worker(database, logger)
{
    protected override TimeSpan Rest => TimeSpan.FromHours(1);

    public async Task ApplyAsync(CancellationToken cancel)
    {
        var delivered = await log.PositionAsync(BusRelay.CursorOf(settings), cancel);
        foreach (var name in settings.Webhooks.Keys)
        {
            delivered = Math.Min(delivered, (await webhooks.ReadAsync(name, cancel)).Position);
        }

        await retention.ApplyAsync(delivered, cancel);
    }

    protected override Task<bool> StepAsync(CancellationToken cancel) =>
        Database.LeadAsync(
            "retention",
            async () =>
            {
                await ApplyAsync(cancel);
                return false;
            },
            cancel
        );
}
