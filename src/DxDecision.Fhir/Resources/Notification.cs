using DxDecision.Fhir.Bodies;

namespace DxDecision.Fhir.Resources;

/// <summary>A subscription's word that something changed, without the resources themselves.</summary>
/// <param name="Changed">The resources named. With none, the server must be asked what is new.</param>
public sealed record Notification(IReadOnlyList<(string Type, string Id)> Changed)
{
    public int Slot { get; init; }

    /// <summary>What to keep in quarantine if it cannot be used.</summary>
    public ReadOnlyMemory<byte> Body { get; init; }

    /// <summary>The entries are those of a notification of the R4 Subscriptions backport.</summary>
    internal static bool Leads(List<Node> entries) => Kind(entries) is not null;

    /// <summary>
    /// Null unless the entries announce events whose resources they lack. A handshake or heartbeat announces none.
    /// </summary>
    internal static Notification? Read(List<Node> entries)
    {
        if (Kind(entries) is not ("event-notification" or "query-event"))
        {
            return null;
        }

        if (
            UnreadableException.Catch(() =>
            {
                var status = entries[0]["resource"];
                var focus = status["parameter"]
                    .Items(FhirLimits.Entries)
                    .SelectMany(parameter => parameter["part"].Items())
                    .Where(part => part["name"].Text == "focus")
                    .Select(part => part["valueReference"])
                    .Concat(status["notificationEvent"].Items(FhirLimits.Entries).Select(happened => happened["focus"]))
                    .Select(reference => BundleScope.TypeAndId(reference["reference"].Text));
                var listed = entries
                    .Skip(1)
                    .ToLookup(
                        entry => entry["resource"].Exists || entry["request"]["method"].Text == "DELETE",
                        entry =>
                            entry["resource"].Exists && BundleScope.IdOf(entry) is { } id
                                ? (entry["resource"]["resourceType"].Text ?? "", id)
                                : BundleScope.TypeAndId(entry["fullUrl"].Text)
                                    ?? BundleScope.TypeAndId(entry["request"]["url"].Text)
                    );
                var lacking = focus.Concat(listed[false]).Except(listed[true]).OfType<(string, string)>().ToList();
                return lacking.Count > 0 || !listed[true].Any() ? new Notification(lacking) : null;
            })
                is var (notification, problem)
            && problem is null
        )
        {
            return notification;
        }

        return new([]);
    }

    private static string? Kind(List<Node> entries) =>
        UnreadableException
            .Catch(() =>
            {
                var status = entries.Count > 0 ? entries[0]["resource"] : default;
                return status["resourceType"].Text switch
                {
                    "SubscriptionStatus" => status["type"].Text,
                    "Parameters" => status["parameter"]
                        .Items(FhirLimits.Entries)
                        .Find(parameter => parameter["name"].Text == "type")["valueCode"]
                        .Text,
                    _ => null,
                };
            })
            .Value;
}
