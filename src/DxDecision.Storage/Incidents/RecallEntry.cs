using System.Text.Json.Serialization;
using DxDecision.Core;
using DxDecision.Core.Assessments;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Drift;

namespace DxDecision.Storage.Incidents;

/// <summary>One line of a recall list: an episode, or a result that no pathway assesses. Its JSON form is public.</summary>
public sealed record RecallEntry([property: JsonIgnore] LookbackRow Touched)
{
    /// <summary>What a change is addressed to: the assessment's id or, without one, an id of the result.</summary>
    public string Entry => Touched.Assessment ?? $"result-{StableId.Of(Patient, $"{Time.Ticks}")}";

    public string Patient => Touched.Patient;

    /// <summary>The hospital number.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? Identifier { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? Assessment => Touched.Assessment;

    /// <summary>Of the doubted result, in UTC.</summary>
    public DateTime Time => Touched.Time;

    public string? Comparator => Touched.Comparator;

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? Value => Touched.Value;

    public string? Unit => Touched.Listing.Assay.Reader.Units?.Unit;

    public TestResult? Result => Touched.Result;

    /// <summary>The value with the estimated bias taken out.</summary>
    public double? ValueWithoutBias { get; init; }

    public Decision? Decision => Touched.Decision;

    /// <summary>What the decision would have been without the fault. It is worked out only where that could matter.</summary>
    public Decision? DecisionWithoutFault { get; init; }

    public Truth ReferenceStandard => Touched.ReferenceStandard;

    /// <summary>Ruled out on the result, and then found to have the disease.</summary>
    public bool Missed => Touched.Missed;

    /// <summary>From 0 to 1; see <see cref="FaultEffect"/>. Null when nothing is known of it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? Risk { get; init; }

    public RecallStatus Status => Steps.Count == 0 ? RecallStatus.Open : Steps[^1].Status;

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? Owner => Steps.Count == 0 ? null : Steps[^1].Owner;

    /// <summary>The latest that was written.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? Note => Steps.LastOrDefault(step => step.Note is not null)?.Note;

    /// <summary>All that was recorded, oldest first.</summary>
    public IReadOnlyList<RecallStep> Steps { get; init; } = [];
}
