namespace DxDecision.Core.Assessments;

public sealed record Warning(string Code, string Detail)
{
    /// <summary>For <c>missing-context</c>: whether knowing the fact could change the decision.</summary>
    public bool? CanChangeDecision { get; init; }
}

/// <summary>The stable warning codes.</summary>
public static class WarningCodes
{
    // The chart holds a diagnosis.
    public const string KnownDisease = "known-disease";
    public const string DecidedByReference = "decided-by-reference";
    public const string AlreadyDiagnosed = "already-diagnosed";
    public const string Contradicted = "contradicted";

    // A rule-out is held.
    public const string NoUsableResult = "no-usable-result";
    public const string NewestUnusable = "newest-unusable";
    public const string PositiveSetAside = "positive-set-aside";
    public const string ResultSetAside = "result-set-aside";
    public const string ReportUnreadable = "report-unreadable";
    public const string ReportWithdrawn = "report-withdrawn";
    public const string ReferenceUnreadable = "reference-unreadable";
    public const string TreatedEarlier = "treated-earlier";
    public const string RecordDamaged = "record-damaged";
    public const string LabDoubts = "lab-doubts";
    public const string CopyWithdrawn = "copy-withdrawn";
    public const string PatientConflict = "patient-conflict";
    public const string ResultsMoved = "results-moved";
    public const string OutsidePopulation = "outside-population";
    public const string EstimateDisagrees = "estimate-disagrees";
    public const string ChangeOvertaken = "change-overtaken";
    public const string SampleUntimed = "sample-untimed";

    public const string FollowUpRequired = "follow-up-required";
    public const string FollowUpOverdue = "follow-up-overdue";
    public const string ReferenceDisagrees = "reference-disagrees";
    public const string EarlierEpisodeUnsettled = "earlier-episode-unsettled";
    public const string DiagnosisNotCounted = "diagnosis-not-counted";
    public const string NoTestLeft = "no-test-left";
    public const string MissingContext = "missing-context";
    public const string DefaultPrior = "default-prior";
    public const string BoundedValue = "bounded-value";
    public const string RatioCapped = "ratio-capped";
    public const string OverlapUnknown = "overlap-unknown";
    public const string StraddlesThreshold = "straddles-threshold";
    public const string EstimateAfterResult = "estimate-after-result";
    public const string EstimateUnusable = "estimate-unusable";
    public const string AssayDrift = "assay-drift";
    public const string SharedIdentifier = "shared-identifier";

    public static bool TellsOfDiagnosis(string code) =>
        code is KnownDisease or DecidedByReference or AlreadyDiagnosed or Contradicted;

    /// <summary>The chart or a result says more than the probability does. Having no result yet does not.</summary>
    public static bool Overrides(string code) =>
        TellsOfDiagnosis(code)
        || code
            is NewestUnusable
                or PositiveSetAside
                or ResultSetAside
                or ReportUnreadable
                or ReportWithdrawn
                or ReferenceUnreadable
                or TreatedEarlier
                or RecordDamaged
                or LabDoubts
                or CopyWithdrawn
                or PatientConflict
                or ResultsMoved
                or OutsidePopulation
                or EstimateDisagrees
                or ChangeOvertaken
                or SampleUntimed;
}
