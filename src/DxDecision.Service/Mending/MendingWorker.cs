using DxDecision.Service.Common;
using DxDecision.Storage;
using DxDecision.Storage.Mending;
using DxDecision.Storage.Model;

namespace DxDecision.Service.Mending;

internal sealed partial class MendingWorker(Database database, Mender mender, ILogger<MendingWorker> logger)
    : Worker(database, logger)
{
    private readonly ILogger log = logger;

    protected override async Task<bool> StepAsync(CancellationToken cancel)
    {
        if (!await mender.ListNoticedAsync(cancel))
        {
            return false;
        }

        var handled = await Database.LeadAsync("mending", () => mender.StepAsync(cancel), cancel) ?? [];
        handled.ForEach(Log);
        return handled.Count > 0;
    }

    private void Log(DamageRow damage) => LogDamage(log, damage.Name, Remedies.Of(damage.Kind), damage.Failure ?? "");

    [LoggerMessage(LogLevel.Warning, "Damage at {Row}. {Remedy} {Failure}")]
    private static partial void LogDamage(ILogger logger, string row, string remedy, string failure);
}
