using System.Text.Json.Serialization;
using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;

namespace DxDecision.Storage.Incidents;

/// <summary>An episode with its doubted results, or one doubted result that no episode has.</summary>
/// <param name="Assessment">Null, as are the decisions, for a result that no episode has.</param>
/// <param name="Decision">As the assessment stands.</param>
/// <param name="DecisionNow">What it would be without the doubted results.</param>
/// <param name="Time">Of the doubted result, in UTC.</param>
/// <param name="Comparator">Of a bounded value, such as <c>&lt;</c>.</param>
/// <param name="StillCounts">False when a later result of the test has taken its place.</param>
/// <param name="Missed">Diseased, and ruled out on what was known without the reference standard.</param>
/// <param name="Listing">Of the assay's listings, the one whose unit the value is in.</param>
public sealed record LookbackRow(
    string Patient,
    string? Assessment,
    Decision? Decision,
    Decision? DecisionNow,
    DateTime Time,
    TestResult? Result,
    string? Comparator,
    double? Value,
    string? Lot,
    string? Device,
    bool StillCounts,
    Truth ReferenceStandard,
    bool Missed,
    [property: JsonIgnore] AssayListing Listing
)
{
    /// <summary>The patient's hospital number, if one is known.</summary>
    public string? Identifier { get; init; }

    internal string? Site { get; init; }

    /// <summary>The lab's own reference range for the result that is shown; null if it sent none.</summary>
    internal NumberRange? Reference { get; init; }

    /// <summary>The <see cref="Measured.Id"/> of each result that the row stands for. It shows the last.</summary>
    internal IReadOnlyList<long> ResultIds { get; init; } = [];

    internal IReadOnlyList<DoubtedResult> Doubted { get; init; } = [];
}
