using System.Collections.Frozen;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;

namespace DxDecision.Fhir.Resources;

public enum MessageShape
{
    Resource,
    Bundle,
    Transaction,

    /// <summary>NDJSON, or a JSON array of resources.</summary>
    Lines,
}

/// <summary>One body, read.</summary>
public sealed record FhirMessage
{
    private static readonly FrozenSet<string> KnownTypes = Enum.GetNames<Hl7.Fhir.Model.ResourceType>()
        .Append("SubscriptionStatus")
        .ToFrozenSet();

    /// <summary>The types that an assessment can depend on. Only these are read from a server.</summary>
    public static IReadOnlyList<string> ResourceTypes { get; } =
    ["Patient", "Device", "Observation", "DiagnosticReport", "Condition", "RiskAssessment"];

    /// <summary>The types that can hold a fact. Any other is acknowledged as unused.</summary>
    public static IReadOnlyList<string> StoredTypes { get; } = [.. ResourceTypes, "Encounter", "Specimen"];

    public MessageShape Shape { get; init; }

    public bool IsXml { get; init; }

    /// <summary>The body in plain UTF-8.</summary>
    public ReadOnlyMemory<byte> Text { get; init; }

    /// <summary>How many entries the outermost Bundle has.</summary>
    public int Slots { get; init; }

    /// <summary>The id that a lone resource came with.</summary>
    public string? Id { get; init; }

    public IReadOnlyList<IntakeEntry> Entries { get; init; } = [];

    public IReadOnlyList<Notification> Notifications { get; init; } = [];

    /// <summary>A search result's link to its next page.</summary>
    public string? NextPage { get; init; }

    /// <summary>Why the body as a whole cannot be used. Its one entry then holds it for quarantine.</summary>
    public Problem? Refusal { get; init; }

    public static bool IsResourceType(string type) => KnownTypes.Contains(type);

    public static FhirMessage Refused(Problem problem, ReadOnlyMemory<byte> body) =>
        new() { Refusal = problem, Entries = [IntakeEntry.Refused(problem, body)] };
}
