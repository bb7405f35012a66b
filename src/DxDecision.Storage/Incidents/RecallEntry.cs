using System.Text.Json.Serialization;
using DxDecision.Core;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;

namespace DxDecision.Storage.Incidents;

/// <summary>
/// One line of a recall list: an episode, or a result that no pathway assesses. Its JSON form is public.
/// </summary>
public sealed record RecallEntry([property: JsonIgnore] LookbackRow Touched)
{
    /// <summary>What a change is addressed to: the assessment's id or, without one, an id of the result.</summary>
    public string Entry => Touched.Assessment ?? $"result-{StableId.Of(Patient, $"{Touched.ResultIds[0]}")}";

    /// <summary>Rises with each step. A change that names an older one is refused.</summary>
    public int Version => Inherited.Count + Own.Count;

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

    /// <summary>The estimated error, in allowable biases: above 1 it is more than the lab accepts.</summary>
    public double? ErrorInAllowances { get; init; }

    /// <summary>Without the bias, the value would lie across a limit of the lab's own reference range.</summary>
    public bool? CrossesReferenceLimit { get; init; }

    /// <summary>It lies just outside the fault's likeliest period, and is listed to be safe.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsMargin { get; init; }

    /// <summary>The patient's next result of the assay that is in no doubt.</summary>
    public Retest? Retest { get; init; }

    public Decision? Decision => Touched.Decision;

    /// <summary>
    /// What the decision would have been without the fault. It is worked out only where that could matter.
    /// </summary>
    public Decision? DecisionWithoutFault { get; init; }

    public Truth ReferenceStandard => Touched.ReferenceStandard;

    /// <summary>Ruled out on the result, and then found to have the disease.</summary>
    public bool Missed => Touched.Missed;

    /// <summary>From 0 to 1; see <see cref="FaultEffect"/>. Null when nothing is known of it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? Risk { get; init; }

    public RecallStatus Status => Last is null || Lapse is not null ? RecallStatus.Open : Last.Status;

    /// <summary>Why it is open again after it was settled. Null once someone records a status.</summary>
    public string? Reopened => Lapse ?? Last?.Reopened;

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? Owner => Last?.Owner;

    /// <summary>The latest that was written.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? Note => Steps.LastOrDefault(step => step.Note is not null)?.Note;

    /// <summary>All that was recorded, oldest first: under ids that it had before, and then under its own.</summary>
    public IReadOnlyList<RecallStep> Steps => [.. Inherited, .. Own];

    [JsonIgnore]
    public bool IsSettled => Status is RecallStatus.Retested or RecallStatus.NoAction;

    [JsonIgnore]
    public RecallFacts Facts => new(Touched.Doubted, Missed);

    internal IReadOnlyList<RecallStep> Inherited { get; init; } = [];

    internal IReadOnlyList<RecallStep> Own { get; init; } = [];

    private RecallStep? Last => Steps is [.., var last] ? last : null;

    // Only a step of its own can settle it, since an assessment's warning is looked up by its id.
    private string? Lapse =>
        Last switch
        {
            { } last when last.Settles() && Own.Count == 0 =>
                "It was settled under another id. The patient has been merged, or their results have changed.",
            { } last when last.Settles() => Facts.NewsSince(last.Seen),
            _ => null,
        };

    /// <summary>
    /// With one more step. An owner or a note alone does not extend a settlement to facts that came after it.
    /// </summary>
    internal RecallEntry Changed(RecallChange change, DateTimeOffset now)
    {
        var owner = change.Owner is "" ? null : change.Owner ?? Owner;
        var step = new RecallStep(now.UtcDateTime, change.By, change.Status ?? Status, owner, change.Note);
        var keepsStatus = change.Status is null;
        var recorded = step with
        {
            Seen = keepsStatus && step.Settles() ? Last?.Seen : Facts,
            Reopened = keepsStatus ? Reopened : null,
        };
        return this with { Own = [.. Own, recorded] };
    }
}

/// <param name="Time">In UTC.</param>
public sealed record Retest(
    DateTime Time,
    string? Comparator,
    double? Value,
    string? Unit,
    TestResult? Result,
    string? Lot
);

/// <summary>What was recorded for a result that is no longer on the list.</summary>
public sealed record LeftEntry(string Entry, string Patient, IReadOnlyList<RecallStep> Steps)
{
    /// <summary>The hospital number.</summary>
    public string? Identifier { get; init; }
}
