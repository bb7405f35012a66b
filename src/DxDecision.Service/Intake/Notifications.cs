using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Fhir;
using DxDecision.Service.Hosting;
using DxDecision.Storage;
using DxDecision.Storage.Events;

namespace DxDecision.Service.Intake;

/// <summary>Fetches what id-only and empty notifications announce. Only a type and an id are taken from the message, never a URL.</summary>
internal sealed class Notifications(
    Settings settings,
    IHttpClientFactory clients,
    IntakePipeline pipeline,
    Database database,
    EventLog cursors
) : IDisposable
{
    // A resource can be stamped before its transaction commits, so each catch-up looks a little further back.
    private static readonly TimeSpan Overlap = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan FirstCatchUp = TimeSpan.FromDays(1);
    private readonly SemaphoreSlim catchingUp = new(1);

    /// <summary>The message's entries, with those that its notifications lack, or a refusal for each that is of no use.</summary>
    /// <exception cref="OutageException">The source's server, or the database, cannot be reached.</exception>
    public async Task<IReadOnlyList<IntakeEntry>> ResolveAsync(
        FhirMessage message,
        string source,
        CancellationToken cancel
    )
    {
        if (message.Notifications.Count == 0)
        {
            return message.Entries;
        }

        var server = FhirServer.Of(source, settings, clients);
        List<IntakeEntry> entries = [.. message.Entries];
        foreach (var notification in message.Notifications)
        {
            IntakeEntry Unusable(string why) =>
                IntakeEntry.Refused(
                    new(Reasons.NotificationUnusable, $"The notification could not be used: {why}"),
                    notification.Body
                ) with
                {
                    Slot = notification.Slot,
                };

            if (server is null)
            {
                entries.Add(
                    Unusable(
                        $"it holds no resource, and the source '{source}' has no FHIR server configured to read from."
                    )
                );
                continue;
            }

            if (notification.Changed.Count == 0)
            {
                await CatchUpAsync(server, source, cancel);
            }

            foreach (
                var (type, id) in notification.Changed.Where(changed =>
                    FhirMessage.ResourceTypes.Contains(changed.Type)
                )
            )
            {
                var fetched = await server.ReadAsync(type, id, cancel);
                entries.AddRange(
                    fetched is { Entries.Count: > 0 }
                        ? fetched.Entries.Select(entry => entry with { Slot = notification.Slot })
                        : [Unusable($"the configured FHIR server has no such {type}.")]
                );
            }
        }

        return entries;
    }

    public void Dispose() => catchingUp.Dispose();

    private async Task CatchUpAsync(FhirServer server, string source, CancellationToken cancel)
    {
        await catchingUp.WaitAsync(cancel);
        try
        {
            var (cursor, started) = ($"fhir-server.{source}", database.Now);
            var since = await cursors.PositionAsync(cursor, cancel) is var ticks and > 0
                ? new DateTimeOffset(ticks, TimeSpan.Zero) - Overlap
                : started - FirstCatchUp;
            await foreach (var page in server.SearchAsync(since, cancel))
            {
                await pipeline.SubmitAsync(new(source, page.Entries), waitOutOutage: false, cancel);
            }

            await database.SetCounterAsync(cursor, (server.FirstAnswered ?? started).UtcTicks, cancel);
        }
        catch (Exception error) when (error is not OutageException && database.IsOutage(error))
        {
            throw new OutageException("The database is unavailable.", error);
        }
        finally
        {
            catchingUp.Release();
        }
    }
}
