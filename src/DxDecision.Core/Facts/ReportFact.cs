using System.Text.Json.Serialization;

namespace DxDecision.Core.Facts;

/// <summary>
/// Which results a DiagnosticReport refers to. It is kept so that withdrawing the report can reach them.
/// </summary>
public sealed record ReportFact : Fact
{
    /// <summary>The <see cref="ResourceVersion.Key"/> of each result that it names by reference.</summary>
    public required IReadOnlyList<string> Results { get; init; }

    /// <summary>Of the results that it names only by identifier.</summary>
    public IReadOnlyList<Code>? Identifiers { get; init; }

    /// <summary>The report's current version withdraws it, whichever version this list came from.</summary>
    [JsonIgnore]
    public bool IsWithdrawn { get; init; }

    /// <summary>Its conclusion, if that casts doubt on its results.</summary>
    public LabNotes? Notes { get; init; }
}
