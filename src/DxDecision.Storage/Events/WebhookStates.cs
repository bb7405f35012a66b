using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Events;

/// <summary>Where each webhook stands in the event log.</summary>
public sealed class WebhookStates(Database database)
{
    /// <summary>One that is new starts after the newest event.</summary>
    public async Task<WebhookRow> ReadAsync(string name, CancellationToken cancel)
    {
        await using var db = database.Open();
        if (await db.Webhooks.SingleOrDefaultAsync(row => row.Name == name, cancel) is { } known)
        {
            return known;
        }

        var head = await db.CounterAsync(CounterRow.Events, cancel);
        await database.SaveAsync([new WebhookRow(name, head, 0)], OnConflict.Ignore, cancel);
        return await db.Webhooks.SingleAsync(row => row.Name == name, cancel);
    }

    /// <summary>False, and nothing is saved, when the state has changed since it was read.</summary>
    public Task<bool> SaveAsync(WebhookRow changed, CancellationToken cancel) =>
        database.WriteAsync(
            async transaction =>
            {
                transaction.Write([changed], OnConflict.Lock);
                var isCurrent = await transaction.Db.Webhooks.AnyAsync(
                    row => row.Name == changed.Name && row.Revision == changed.Revision,
                    cancel
                );
                transaction.Write<WebhookRow>(
                    isCurrent ? [changed with { Revision = changed.Revision + 1 }] : [],
                    OnConflict.Replace
                );
                return isCurrent;
            },
            cancel
        );
}
