using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Fhir.Bodies;

namespace DxDecision.Fhir.Resources;

/// <summary>Resolves one resource's references within the message. No URL is ever fetched.</summary>
/// <param name="bundle">Null for a resource that came alone.</param>
internal sealed class References(Node container, string? containerId, BundleScope? bundle, ReadSettings settings)
{
    private Dictionary<string, Node>? contained;

    public ReadSettings Settings => settings;

    /// <summary>The id of a resource that has none but an identifier.</summary>
    public static string IdFrom(Code identifier) => StableId.Of("identifier", identifier.System, identifier.Value);

    public string Patient(string idOrIdentifier) =>
        idOrIdentifier.Length > FhirLimits.IdLength
            ? throw UnreadableException.TooLarge(
                $"A patient's id or identifier may have {FhirLimits.IdLength} characters."
            )
            : settings.PatientKey(idOrIdentifier);

    /// <summary>Null when the reference is absent, or is not to a patient.</summary>
    public string? Patient(Node reference) =>
        Resolve(reference) is { Type: null or "Patient" } target
        && (Identifiers.Whole(target.Id) ?? target.KnownBy(settings)?.ToString()) is { } id
            ? Patient(id)
            : null;

    /// <summary>A Device that is named by its identifier is looked for in the Bundle too.</summary>
    public Target? Device(Node reference) =>
        Resolve(reference) is var found && found is { Id: null, IsSnapshot: false, Identifier: { } serial }
            ? bundle?.Find($"Device?{serial}") ?? found
            : found;

    /// <summary>The identity of an Observation that is named by its URL; null for any other reference.</summary>
    public string? ResultKey(Node reference)
    {
        if (reference["reference"].Text is not { } url)
        {
            return null;
        }

        if (bundle?.ResultKey(url) is { } key)
        {
            return key;
        }

        var id = BundleScope.TypeAndId(url) is ("Observation", var named) ? named : BundleScope.Uuid(url);
        return id is null ? null : ResourceVersion.KeyOf(settings.Source, "Observation", id);
    }

    /// <summary>The <see cref="Fact.Visit"/> of a reference to an Encounter. A contained one's id is no name for it.</summary>
    public string? Visit(Node reference)
    {
        var encounter = Resolve(reference);
        var ownId = reference["reference"].Text is ['#', ..] ? null : encounter?.Id;
        var id = ownId ?? (encounter?.Identifier is { } identifier ? IdFrom(identifier) : null);
        return id is null ? null : Visits.EncounterPrefix + Elements.Cut(id);
    }

    public Target? Resolve(Node reference)
    {
        if (!reference.Exists)
        {
            return null;
        }

        var url = reference["reference"].Text;
        var type = reference["type"].Text?.Split('/')[^1];
        var logical = Elements.FirstIdentifier(reference["identifier"]) is { } identifier
            ? new Target(type, null, identifier)
            : null;
        return url switch
        {
            null => logical,
            ['#', .. var id] => Contained(id) ?? logical,
            _ when bundle?.Find(url) is { } target => target,
            _ when url.Contains('?', StringComparison.Ordinal) && url.Split("?identifier=") is [var kind, var query] =>
                Conditional(kind, query) ?? logical,
            _ when BundleScope.TypeAndId(url) is var (kind, id) => new(kind, id, null),

            // Outside a Bundle there is nothing to resolve a UUID in, and it is by convention the resource's id.
            _ when bundle is null && logical is null && BundleScope.Uuid(url) is { } uuid => new(type, uuid, null),
            _ => logical,
        };
    }

    private static Target? Conditional(string kind, string query) =>
        !query.Contains('&', StringComparison.Ordinal)
        && Uri.UnescapeDataString(query) is var token
        && !token.Any(char.IsControl)
        && token.Split('|', 2) is [var system, { Length: > 0 } value]
            ? new(kind.Split('/')[^1], null, new Code(system, value))
            : null;

    // Of two with one id, the first counts.
    private Dictionary<string, Node> ContainedById()
    {
        Dictionary<string, Node> byId = [];
        foreach (var item in container["contained"].Items(FhirLimits.Entries))
        {
            if (item["id"].Text is { } id)
            {
                byId.TryAdd(id, item);
            }
        }

        return byId;
    }

    // A contained resource's id means nothing outside its container, so its identifier names it if it has one.
    private Target? Contained(string id)
    {
        contained ??= ContainedById();
        if (!contained.TryGetValue(id, out var resource))
        {
            return null;
        }

        var target = Target.Of(resource, null, isSnapshot: true, settings);
        target = target.Type == "Patient" ? target with { Person = ContextReaders.Person(resource, "") } : target;
        return target switch
        {
            { Identifier: not null } or { Name: not null } => target,
            { Type: "Patient" or "Specimen" } => containerId is null
                ? null
                : target with
                {
                    Id = $"{containerId}#{id}",
                },
            _ => target with { Id = id },
        };
    }
}
