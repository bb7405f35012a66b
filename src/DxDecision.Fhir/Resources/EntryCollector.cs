using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Fhir.Bodies;

namespace DxDecision.Fhir.Resources;

/// <summary>Walks resources and nested Bundles, collecting one intake entry for each resource and DELETE.</summary>
internal sealed class EntryCollector(ReadSettings settings, int limit)
{
    private int count;

    public List<IntakeEntry> Entries { get; } = [];

    public List<Notification> Notifications { get; } = [];

    /// <summary>A resource that stands in no Bundle.</summary>
    public void AddResource(Node resource, int slot, string? id = null) =>
        Guarded(resource, slot, null, () => Add(resource, id ?? resource["id"].Text, null, null, slot, null));

    /// <summary>The outermost Bundle, each of whose entries gets a slot of its own.</summary>
    public void AddOuterBundle(Node bundle) => AddBundle(bundle, null, null);

    public void AddEntry(Node entry, BundleScope scope, int slot, AtomicUnit? unit) =>
        Guarded(Content(entry), slot, unit, () =>
        {
            var method = entry["request"]["method"].Text?.ToUpperInvariant();
            var url = entry["request"]["url"].Text ?? entry["fullUrl"].Text;
            var target = BundleScope.TypeAndId(url);
            if (method == "DELETE" && target is var (type, id))
            {
                var at =
                    scope.Type == "history" ? FhirTime.Instant(entry["response"]["lastModified"], settings.Zone) : null;
                Keep(ResourceReader.Delete(type, id, at, settings), slot, unit);
            }
            else if (
                method is "DELETE" or "PATCH"
                && (url is null || FhirMessage.ResourceTypes.Contains(target?.Type ?? url.Split('?')[0].Split('/')[^1]))
            )
            {
                throw new UnreadableException(
                    new Problem(
                        Reasons.InvalidRequest,
                        $"This {method} is not supported: send the whole resource, or DELETE Type/id."
                    )
                );
            }
            else if (entry["resource"].Exists)
            {
                Add(
                    entry["resource"],
                    BundleScope.IdOf(entry),
                    BundleScope.Uuid(entry["fullUrl"].Text),
                    scope,
                    slot,
                    unit
                );
            }
            else
            {
                Keep(
                    entry.IsObject
                        ? new() { Type = target?.Type }
                        : throw new UnreadableException("A Bundle entry must be an object."),
                    slot,
                    unit
                );
            }
        });

    public void Refuse(Problem problem, ReadOnlyMemory<byte> body, int slot) =>
        Keep(IntakeEntry.Refused(problem, body), slot, null);

    private static Node Content(Node entry) =>
        UnreadableException.Catch(entry, entry => entry["resource"]).Value is { Exists: true } resource
            ? resource
            : entry;

    private void Add(Node resource, string? id, string? uuid, BundleScope? scope, int slot, AtomicUnit? unit)
    {
        var type = resource["resourceType"].Text
            ?? throw new UnreadableException("This is not a FHIR resource: it has no `resourceType`.");
        if (!FhirMessage.IsResourceType(type))
        {
            throw new UnreadableException($"{Problem.Quote(type)} is not a FHIR resource type.");
        }

        if (type == "Bundle")
        {
            AddBundle(resource, slot, unit);
        }
        else
        {
            var indexed = resource.Indexed();
            var entry = ResourceReader.Read(indexed, type, Identifiers.Whole(id), uuid, scope, settings);
            var isTestData =
                scope?.IsTestData == true
                || Elements.IsTestData(indexed)
                || entry.Version?.Facts is [ObservationFact { Subject.IsTestData: true }, ..];
            Keep(settings.Screen(isTestData ? TestData.Of(entry) : entry), slot, unit);
        }
    }

    private void AddBundle(Node bundle, int? slot, AtomicUnit? unit)
    {
        var type = bundle["type"].Text?.ToLowerInvariant();
        var entries = bundle["entry"].Items(limit);
        unit ??= type == "transaction" ? new AtomicUnit(bundle.ToBytes()) : null;
        var scope = new BundleScope(type, settings) { IsTestData = Elements.IsTestData(bundle) };
        entries.ForEach(scope.Add);
        entries.ForEach(scope.AddResult);
        if (Notification.Read(entries) is { } notification)
        {
            Notifications.Add(notification with { Slot = slot ?? 0, Body = bundle.ToBytes() });
        }

        // A server's history lists the newest first; a notification, the oldest.
        foreach (
            var (index, entry) in type == "history" && !Notification.Leads(entries)
                ? entries.Index().Reverse()
                : entries.Index()
        )
        {
            AddEntry(entry, scope, slot ?? index, unit);
        }
    }

    private void Guarded(Node what, int slot, AtomicUnit? unit, Action add)
    {
        try
        {
            add();
        }
        catch (UnreadableException unreadable) when (count <= limit)
        {
            Keep(IntakeEntry.Refused(unreadable.Problem, what.ToBytes()), slot, unit);
        }
    }

    private void Keep(IntakeEntry entry, int slot, AtomicUnit? unit)
    {
        // A report counts as its contained results.
        count += Math.Max(1, entry.Version?.Facts.Count(fact => fact is ObservationFact { IsReport: false }) ?? 1);
        Entries.Add(
            count <= limit
                ? entry with
                {
                    Slot = slot,
                    Unit = unit,
                }
                : throw UnreadableException.TooLarge($"A message may hold {limit:N0} resources.")
        );
    }
}
