namespace DxDecision.Core.Facts;

/// <summary>
/// Why something is not counted: a stable code from <see cref="Reasons"/>, and a sentence for people.
/// </summary>
public sealed record Problem(string Reason, string Detail)
{
    /// <summary>A sender's text, cut to a length that fits in a sentence.</summary>
    public static string Quote(object? text) =>
        text?.ToString() is { Length: > 80 } whole ? $"'{Cut(whole, 80)}…'" : $"'{text}'";

    /// <summary>The first characters of a text, never half of a surrogate pair.</summary>
    public static string Cut(string text, int length) =>
        text.Length <= length ? text : text[..(char.IsHighSurrogate(text[length - 1]) ? length - 1 : length)];
}

/// <summary>The stable reason codes. Programs match on them, so none is ever renamed.</summary>
public static class Reasons
{
    // A message or an entry is refused, or quarantined.
    public const string Unparsable = "unparsable";
    public const string TooLarge = "too-large";
    public const string NoPatient = "no-patient";
    public const string InvalidRequest = "invalid-request";
    public const string NotificationUnusable = "notification-unusable";
    public const string ProcessingFailed = "processing-failed";

    // An entry is acknowledged, but is of no use whatever the pathways are.
    public const string MessageType = "message-type";
    public const string NotProduction = "not-production";
    public const string NotAPatient = "not-a-patient";
    public const string NotAResult = "not-a-result";
    public const string PartOfResult = "part-of-result";

    // A result cannot be read safely.
    public const string StatusNotFinal = "status-not-final";
    public const string ModifierExtension = "modifier-extension";
    public const string TimeUnreadable = "time-unreadable";
    public const string TimeImplausible = "time-implausible";
    public const string SpecimenRejected = "specimen-rejected";
    public const string LabDoubts = "lab-doubts";
    public const string NoValue = "no-value";
    public const string ValueUnreadable = "value-unreadable";
    public const string ValueAmbiguous = "value-ambiguous";
    public const string ValueOutOfRange = "value-out-of-range";
    public const string AnswerUnknown = "answer-unknown";
    public const string AnswerContradictory = "answer-contradictory";
    public const string Equivocal = "equivocal";
    public const string Invalid = "invalid-result";
    public const string UnitMissing = "unit-missing";
    public const string UnitMismatch = "unit-mismatch";
    public const string UnitContradictory = "unit-contradictory";
    public const string BoundTooWide = "bound-too-wide";
    public const string NoCodedConclusion = "no-coded-conclusion";

    // A row of a table is left out.
    public const string RowUnreadable = "row-unreadable";
    public const string Superseded = "superseded";
    public const string Outdated = "outdated";
    public const string ResemblesStored = "resembles-stored";
    public const string PatientAmbiguous = "patient-ambiguous";

    // A readable result is set aside.
    public const string Repeated = "repeated";
    public const string Replaced = "replaced";
    public const string SameGroup = "same-group";
    public const string PrerequisiteMissing = "prerequisite-missing";
    public const string Expired = "expired";
    public const string Overtaken = "overtaken";
    public const string AfterDiagnosis = "after-diagnosis";

    // A diagnosis or a reference result verifies no episode.
    public const string NoVerificationStatus = "no-verification-status";
    public const string NotConfirmed = "not-confirmed";
    public const string NoEpisode = "no-episode";
    public const string OutsideWindow = "outside-window";
    public const string EarlierIllness = "earlier-illness";
    public const string KnownDisease = "known-disease";
    public const string UnclearDates = "unclear-dates";
    public const string Outranked = "outranked";
}
