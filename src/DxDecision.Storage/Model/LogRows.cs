using System.ComponentModel.DataAnnotations;
using System.ComponentModel.DataAnnotations.Schema;
using DxDecision.Core.Pathways;

namespace DxDecision.Storage.Model;

/// <summary>One entry of the event log. An assessment's event points at its revision instead of repeating it.</summary>
public sealed record EventRow
{
    /// <summary>In order of commit.</summary>
    [Key]
    [DatabaseGenerated(DatabaseGeneratedOption.None)]
    public long Position { get; init; }

    public required string Type { get; init; }

    public required DateTimeOffset Time { get; init; }

    public required string Pathway { get; init; }

    public required string Subject { get; init; }

    public required int Revision { get; init; }

    public string? Patient { get; init; }

    public Decision? Decision { get; init; }

    public Decision? PreviousDecision { get; init; }

    /// <summary>For a withdrawal, the assessment that took over its results.</summary>
    public string? ReplacedBy { get; init; }

    public bool IsBackfill { get; init; }

    /// <summary>The data of an event that is not an assessment's, as JSON.</summary>
    public string? Data { get; init; }
}

/// <summary>
/// A named number that replicas share: the log's head, a subscriber's cursor, the pathways' generation.
/// </summary>
public sealed record CounterRow([property: Key] string Name, long Value)
{
    public const string Events = "events";

    /// <summary>The position up to which retention has deleted the events.</summary>
    public const string EventsPruned = "events.pruned";
    public const string Generation = "pathways.generation";

    /// <summary>The last generation under which every <see cref="UncountedRow"/> has been looked at again.</summary>
    public const string Reconsidered = "pathways.reconsidered";

    /// <summary>Rises with every change to a lot calendar.</summary>
    public const string Lots = "lots.generation";
}

/// <summary>Every pathway version that was ever active.</summary>
public sealed record PathwayRow(
    [property: Key] string Version,
    string PathwayId,
    string Text,
    bool IsActive,
    DateTimeOffset ActivatedAt
);

/// <summary>A pathway version's <see cref="Packing.AssessmentSamples"/>. Revisions point into the text.</summary>
public sealed record SamplesRow([property: Key] string Version, string Text);
