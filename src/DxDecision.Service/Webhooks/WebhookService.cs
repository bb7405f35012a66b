using DxDecision.Core;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Storage.Events;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Webhooks;

public enum DeliveryState
{
    UpToDate,
    Delivering,
    Retrying,
    Disabled,
}

/// <param name="Host">The rest of the URL may hold a secret.</param>
/// <param name="Cursor">It is done with the log up to here.</param>
/// <param name="Behind">Events after the cursor, including those that its filter will leave out.</param>
public sealed record WebhookStatus(
    string Name,
    string? Host,
    DeliveryState State,
    string Cursor,
    long Behind,
    int Failures,
    string? LastError,
    DateTime? NextAttemptAt,
    DateTime? LastDeliveredAt
);

/// <summary>Shows and steers the webhooks, for the API and the console alike.</summary>
internal sealed class WebhookService(Settings settings, WebhookStates states, EventLog log, PathwayCatalog catalog)
{
    /// <summary>
    /// Gives a new webhook its place in the log before the doors open. A misspelt pathway would pass every event over,
    /// so it is an error.
    /// </summary>
    public async Task PrepareAsync(CancellationToken cancel)
    {
        foreach (
            var (name, pathway) in settings.Webhooks.SelectMany(
                hook => hook.Value.Pathways,
                (hook, pathway) => (hook.Key, pathway)
            )
        )
        {
            if ((await catalog.VersionsAsync(pathway, cancel)).Count == 0)
            {
                throw new UsageException($"The webhook {name} asks for the unknown pathway {pathway}.");
            }
        }

        await ListAsync(cancel);
    }

    public async Task<IReadOnlyList<WebhookStatus>> ListAsync(CancellationToken cancel) =>
        await settings.Webhooks.Keys.ToAsyncEnumerable().Select(StatusAsync).ToListAsync(cancel);

    /// <param name="after">
    /// A cursor to go on from instead: to pass an event that the receiver will never take, or to send some again.
    /// </param>
    public async Task<WebhookStatus> ResumeAsync(string name, string? after, CancellationToken cancel)
    {
        name = settings.Webhooks.Keys.FirstOrDefault(known => settings.Webhooks.Comparer.Equals(known, name))
            ?? throw ApiException.NotFound("such webhook in the configuration");
        var position = await new Events.EventQuery(after, null, null, null, null).PositionAsync(log, cancel);
        for (var isSaved = false; !isSaved; )
        {
            var state = await states.ReadAsync(name, cancel);
            await log.ReadAsync(position ?? state.Position, 1, EventFilter.All, cancel);
            isSaved = await states.SaveAsync(
                new WebhookRow(name, position ?? state.Position, state.Revision)
                {
                    LastDeliveredAt = state.LastDeliveredAt,
                },
                cancel
            );
        }

        return await StatusAsync(name, cancel);
    }

    private async ValueTask<WebhookStatus> StatusAsync(string name, CancellationToken cancel)
    {
        var row = await states.ReadAsync(name, cancel);
        var behind = await log.HeadAsync(cancel) - row.Position;
        var state = row switch
        {
            { IsDisabled: true } => DeliveryState.Disabled,
            { Failures: > 0 } => DeliveryState.Retrying,
            _ when behind > 0 => DeliveryState.Delivering,
            _ => DeliveryState.UpToDate,
        };
        return new(
            name,
            settings.Webhooks[name].Url?.Authority,
            state,
            EventLog.Cursor(row.Position),
            behind,
            row.Failures,
            row.LastError,
            row.NextAttemptAt?.UtcDateTime,
            row.LastDeliveredAt?.UtcDateTime
        );
    }
}
