using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Fhir.Resources;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Service.FhirServers;

namespace DxDecision.Service.Intake;

/// <summary>
/// Fetches what id-only and empty notifications announce. Only a type and an id are taken from the message, never a
/// URL.
/// </summary>
internal sealed class Notifications(Settings settings, SourceServers servers, CatchUpService catchUps)
{
    /// <summary>
    /// The message's entries, with those that its notifications lack, or a refusal for each that is of no use.
    /// </summary>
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

        if (servers.Of(source) is not { } server)
        {
            var why = $"it holds no resource, and the source '{source}' has no FHIR server configured to read from.";
            return [.. message.Entries, .. message.Notifications.Select(notification => Unusable(notification, why))];
        }

        List<IntakeEntry> entries = [.. message.Entries];
        foreach (var notification in message.Notifications)
        {
            entries.AddRange(await FetchAsync(server, notification, settings.Reading(source), cancel));
        }

        if (message.Notifications.Any(notification => notification.Changed.Count == 0))
        {
            await catchUps.RequestAsync(source, TimeSpan.FromSeconds(server.Settings.WaitSeconds), cancel);
        }

        return entries;
    }

    private static async Task<List<IntakeEntry>> FetchAsync(
        FhirServer server,
        Notification notification,
        ReadSettings reading,
        CancellationToken cancel
    )
    {
        List<IntakeEntry> entries = [];
        var wanted = notification.Changed.Where(changed => FhirMessage.ResourceTypes.Contains(changed.Type));
        foreach (var (type, id) in wanted)
        {
            try
            {
                var fetched = await server.ReadAsync(type, id, reading, cancel);
                entries.AddRange(
                    fetched is { Entries.Count: > 0 }
                        ? fetched.Entries.Select(entry => entry with { Slot = notification.Slot })
                        : [Unusable(notification, $"the configured FHIR server has no such {type}.")]
                );
            }
            catch (ServerException failure) when (failure.Fault.IsRefusal)
            {
                entries.Add(Unusable(notification, $"{type}/{id} was not read. {failure.Message}"));
            }
            catch (ServerException failure)
            {
                throw new OutageException(failure.Message, failure);
            }
        }

        return entries;
    }

    private static IntakeEntry Unusable(Notification notification, string why)
    {
        var problem = new Problem(Reasons.NotificationUnusable, $"The notification could not be used: {why}");
        return IntakeEntry.Refused(problem, notification.Body) with { Slot = notification.Slot };
    }
}
