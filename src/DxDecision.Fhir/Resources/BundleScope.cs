using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Fhir.Bodies;

namespace DxDecision.Fhir.Resources;

/// <summary>What a reference points at. With no <see cref="Id"/>, an identifier or a name stands for it.</summary>
internal sealed record Target(string? Type, string? Id, Code? Identifier)
{
    public string? Name { get; init; }

    /// <summary>What a contained Patient says, which no other resource will.</summary>
    public PatientFact? Person { get; init; }

    /// <summary>Those of a Patient at hand.</summary>
    public IReadOnlyList<Code> CurrentIdentifiers { get; init; } = [];

    public string? Lot { get; init; }

    /// <summary>What an Encounter at hand says.</summary>
    public CareSetting? Setting { get; init; }

    /// <summary>What a Specimen at hand says.</summary>
    public LabNotes? Notes { get; init; }

    /// <summary>The resource at hand names its patient. An Encounter or a Specimen that does not cannot be stored.</summary>
    public bool HasPatient { get; init; }

    /// <summary>The resource is at hand, and holds for this message alone.</summary>
    public bool IsSnapshot { get; init; }

    public static Target Of(Node resource, string? id, bool isSnapshot, ReadSettings settings)
    {
        var type = resource["resourceType"].Text;
        return new(type, id, Elements.FirstIdentifier(resource["identifier"]))
        {
            Name = type == "Organization" ? resource["name"].Text : null,
            CurrentIdentifiers = type == "Patient" ? Elements.CurrentIdentifiers(resource["identifier"]) : [],
            Lot = resource["lotNumber"].Text,
            Setting = type == "Encounter" ? EncounterReader.SettingOf(resource) : null,
            Notes = type == "Specimen" ? NoteReader.OfSpecimen(resource, settings.DoubtWords) : null,
            HasPatient = resource["subject"].Exists,
            IsSnapshot = isSnapshot,
        };
    }

    /// <summary>
    /// The identifier that stands for a Patient without an id: the one that names the person, else the first.
    /// </summary>
    public Code? KnownBy(ReadSettings settings) =>
        CurrentIdentifiers.Where(settings.NamesPerson).ToList() is [var first, ..] ? first : Identifier;
}

/// <summary>The entries of one Bundle that others can refer to.</summary>
internal sealed class BundleScope(string? type, ReadSettings settings)
{
    private readonly Dictionary<string, Target> targets = [];

    private readonly Dictionary<string, Node> results = [];

    public string? Type { get; set; } = type;

    /// <summary>The Bundle is labelled as test data, and so is all that it holds.</summary>
    public bool IsTestData { get; set; }

    /// <summary>The type and id at the end of a relative or absolute URL, less any version.</summary>
    public static (string Type, string Id)? TypeAndId(string? url)
    {
        var path = Before(Before(url, "?"), "/_history/").TrimEnd('/');
        var id = LastSegment(path);
        var type = id.Length == path.Length ? [] : LastSegment(path[..^(id.Length + 1)]);
        return type is [>= 'A' and <= 'Z', ..] ? (type.ToString(), id.ToString()) : null;
    }

    /// <summary>The id of an entry's resource: its own, else the one in its request or its full URL.</summary>
    public static string? IdOf(Node entry) =>
        entry["resource"]["id"].Text
        ?? new[] { TypeAndId(entry["request"]["url"].Text), TypeAndId(entry["fullUrl"].Text) }
            .FirstOrDefault(found => found is not null && found.Value.Type == entry["resource"]["resourceType"].Text)
            ?.Id;

    /// <summary>An entry that cannot be read is passed over here, and refused when its own turn comes.</summary>
    public void Add(Node entry) =>
        UnreadableException.Catch(() =>
        {
            var resource = entry["resource"];
            if (
                resource["resourceType"].Text
                is not ("Patient" or "Device" or "Organization" or "Specimen" or "Encounter")
            )
            {
                return false;
            }

            var id = IdOf(entry);
            var fullUrl = entry["fullUrl"].Text;
            var target = Target.Of(resource, id, isSnapshot: id is null, settings);
            if (target is { Id: null, Identifier: null, Name: null })
            {
                target = target with { Id = Uuid(fullUrl) };
            }

            string?[] names =
            [
                fullUrl,
                id is null ? null : $"{target.Type}/{id}",
                target is { Type: "Device", Identifier: { } serial } ? $"Device?{serial}" : null,
            ];
            var isNew = false;
            foreach (var name in names.OfType<string>())
            {
                isNew |= targets.TryAdd(name, target);
            }

            return isNew;
        });

    /// <summary>
    /// Lets reports find an Observation by its full URL. The entry must stay readable for as long as this scope.
    /// </summary>
    public void AddResult(Node entry) =>
        UnreadableException.Catch(() =>
            entry["fullUrl"].Text is { } url
            && entry["resource"]["resourceType"].Text == "Observation"
            && results.TryAdd(url, entry)
        );

    /// <summary>The identity of the Observation at a full URL. One with no id has to be read to know it.</summary>
    public string? ResultKey(string url)
    {
        if (!results.TryGetValue(url, out var entry))
        {
            return null;
        }

        return IdOf(entry) is { } id
            ? ResourceVersion.KeyOf(settings.Source, "Observation", id)
            : ResourceReader.Read(entry["resource"], "Observation", null, Uuid(url), this, settings).Version?.Key;
    }

    public static string? Uuid(string? url) =>
        url?.StartsWith("urn:uuid:", StringComparison.OrdinalIgnoreCase) == true && url.Length > 9 ? url[9..] : null;

    public Target? Find(string reference)
    {
        if (targets.Count == 0)
        {
            return null;
        }

        var target = targets.GetValueOrDefault(reference)
            ?? (TypeAndId(reference) is var (kind, id) ? targets.GetValueOrDefault($"{kind}/{id}") : null);

        // A message or document describes things as they were when it was made.
        return target is not null && Type is "message" or "document" ? target with { IsSnapshot = true } : target;
    }

    private static ReadOnlySpan<char> Before(ReadOnlySpan<char> text, string mark) =>
        text.IndexOf(mark) is var place and >= 0 ? text[..place] : text;

    private static ReadOnlySpan<char> LastSegment(ReadOnlySpan<char> path) => path[(path.LastIndexOf('/') + 1)..];
}
