using System.Text.Json.Serialization;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>
/// One episode's probability and decision, with all that led to them. Its JSON form is public and stored.
/// </summary>
public sealed record Assessment
{
    public required string Id { get; init; }

    public required string Patient { get; init; }

    public required string Pathway { get; init; }

    public required string PathwayTitle { get; init; }

    public required string PathwayVersion { get; init; }

    /// <summary>From 1; every change makes a new one.</summary>
    public int Revision { get; init; } = 1;

    /// <summary>In UTC.</summary>
    public required DateTime EpisodeStart { get; init; }

    /// <summary>In UTC. A later result opens another episode.</summary>
    public required DateTime EpisodeEnd { get; init; }

    public required double PretestProbability { get; init; }

    public required Prior Prior { get; init; }

    public required double Probability { get; init; }

    /// <summary>Null when no counted ratio carries an interval.</summary>
    public ProbabilityInterval? Interval { get; init; }

    public required Decision Decision { get; init; }

    /// <summary>
    /// The pathway's rule that stands in for the thresholds. A hold or a follow-up may still override it.
    /// </summary>
    public AppliedRule? DecidingRule { get; init; }

    public required Thresholds Thresholds { get; init; }

    /// <summary>In order of time.</summary>
    public required IReadOnlyList<Evidence> Evidence { get; init; }

    /// <summary>The step from the last result's probability to the final one. Null when there is none.</summary>
    public AppliedOverlap? Overlap { get; init; }

    public required IReadOnlyList<NotCounted> NotCounted { get; init; }

    /// <summary>The results of tests that are meant to be repeated. Null when there are none.</summary>
    public IReadOnlyList<ResultSeries>? Series { get; init; }

    /// <summary>What else the decision read about the patient, or passed over. Null when there is nothing.</summary>
    public IReadOnlyList<PatientFinding>? Context { get; init; }

    /// <summary>What a rule-out takes for granted, since no feed can show it. Null for any other decision.</summary>
    public IReadOnlyList<string>? Assumes { get; init; }

    /// <summary>Best first.</summary>
    public required IReadOnlyList<NextTest> NextTests { get; init; }

    public required IReadOnlyList<Warning> Warnings { get; init; }

    /// <summary>The results of assays that it rests on: its evidence, and the samples behind its changes.</summary>
    [JsonIgnore]
    public IEnumerable<UsedResult> UsedResults
    {
        get
        {
            var series = Series ?? [];
            var changes = series.SelectMany(own => own.Changes, (_, change) => change.Test);
            var samples =
                from own in series
                from sample in own.Changes.Select(change => change.Earlier).Concat(own.Samples)
                select new UsedResult(own.Test, own.Title, sample.Observation, sample.Time, sample.Lot, sample.Device);
            return Evidence
                .ExceptBy(changes, result => result.Test)
                .Select(result => new UsedResult(
                    result.Test,
                    result.Title,
                    result.Observation,
                    result.Time,
                    result.Lot,
                    result.Device
                )
                {
                    IsReport = result.IsReport,
                })
                .Union(samples);
        }
    }

    /// <summary>A drift alarm casts doubt on one of its results.</summary>
    [JsonIgnore]
    public bool IsDoubted => Warnings.Any(warning => warning.Code == WarningCodes.AssayDrift);

    /// <summary>A warning keeps it from being a rule-out, or says that the probability is not what decides.</summary>
    [JsonIgnore]
    public bool IsOverridden => Warnings.Any(warning => WarningCodes.Overrides(warning.Code));

    /// <summary>
    /// The warning that tells of a diagnosis. It comes before all else wherever a person sees the assessment.
    /// </summary>
    [JsonIgnore]
    public Warning? DiagnosisNews => Warnings.FirstOrDefault(warning => WarningCodes.TellsOfDiagnosis(warning.Code));

    /// <summary>Attached on reading. It is no part of a revision, and never enters the probability.</summary>
    public Truth? ReferenceStandard { get; init; }

    /// <summary>Attached on reading: what gave <see cref="ReferenceStandard"/>, or why nothing did.</summary>
    public EpisodeVerification? Verification { get; init; }

    /// <summary>Attached on reading: the same reasoning in plain sentences.</summary>
    public IReadOnlyList<string>? Explanation { get; init; }

    /// <summary>Without the parts that only describe what was read. A revision from before they existed lacks them.</summary>
    public Assessment Undescribed() =>
        this with
        {
            Context = null,
            Evidence = [.. Evidence.Select(evidence => evidence with { Cutoff = null })],
            NotCounted =
            [
                .. NotCounted.Select(result => new NotCounted(
                    result.Observation,
                    result.Reason,
                    result.Detail,
                    result.Test
                )),
            ],
        };
}

/// <param name="Time">In UTC.</param>
public sealed record UsedResult(
    string Test,
    string Title,
    string Observation,
    DateTime Time,
    string? Lot,
    string? Device
)
{
    public bool IsReport { get; init; }
}

/// <summary>An age, a score, a diagnosis or an estimate.</summary>
/// <param name="Display">Its value as people read it.</param>
public sealed record PatientFinding(string Title, string Display)
{
    /// <summary>In UTC. Null for an age or a sex, and for what is undated.</summary>
    public DateTime? Time { get; init; }

    /// <summary>The resource, as <c>Type/id</c>.</summary>
    public string? Fact { get; init; }

    /// <summary>Why it was not used; null if it was.</summary>
    public string? SetAside { get; init; }
}

public enum PriorBasis
{
    /// <summary>The last rule, which says nothing about this patient.</summary>
    Default,
    Rule,
    Model,
    Clinician,
}

/// <summary>Where the pre-test probability came from.</summary>
/// <param name="Probability">Before the modifiers.</param>
/// <param name="Rule">The rule's place in the file, from 1.</param>
public sealed record Prior(
    PriorBasis Basis,
    double Probability,
    int? Rule,
    string Title,
    string? Source,
    IReadOnlyList<AppliedModifier> Modifiers
)
{
    /// <summary>The resources that were read for it, as <c>Type/id</c>.</summary>
    public IReadOnlyList<string>? Facts { get; init; }
}

/// <param name="Rule">Its place in the file's <c>decides</c>, from 1.</param>
public sealed record AppliedRule(int Rule, string Title, Decision Decision, string? Source)
{
    /// <summary>In the author's words. Null, as is the advice, while something overrides the rule.</summary>
    public string? Conclusion { get; init; }

    public string? Advice { get; init; }
}

/// <param name="Overlap">The pathway's, from 0 to 1.</param>
/// <param name="OddsRatio">What allowing for it multiplies the odds by.</param>
public sealed record AppliedOverlap(double Overlap, double OddsRatio);

public sealed record AppliedModifier(string Title, double OddsRatio, string? Source);

/// <summary>A 95% interval that reflects the ratios' sampling error, not the prior's.</summary>
/// <param name="Complete">Every counted ratio has an interval; otherwise this one is too narrow.</param>
public sealed record ProbabilityInterval(double Lower, double Upper, bool Complete, bool StraddlesThreshold);

public sealed record Thresholds(double Test, double Treat)
{
    public string? Source { get; init; }
}

public sealed record Evidence
{
    public required string Test { get; init; }

    public required string Title { get; init; }

    public required string Observation { get; init; }

    /// <summary><see cref="Observation"/> is the id of a DiagnosticReport.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsReport { get; init; }

    /// <summary>In UTC.</summary>
    public required DateTime Time { get; init; }

    /// <summary>
    /// In <see cref="Unit"/>; with a <see cref="Comparator"/>, the bound. Null for an answer or a range.
    /// </summary>
    public decimal? Value { get; init; }

    public string? Comparator { get; init; }

    public string? Unit { get; init; }

    /// <summary>The value or answer as people read it.</summary>
    public required string Display { get; init; }

    public required TestResult Result { get; init; }

    /// <summary>The positive side for this patient, as people read it. Null for a test without a cutoff.</summary>
    public string? Cutoff { get; init; }

    public required double LikelihoodRatio { get; init; }

    public double? LikelihoodRatioLower { get; init; }

    public double? LikelihoodRatioUpper { get; init; }

    public required double ProbabilityAfter { get; init; }

    public string? Lot { get; init; }

    public string? Device { get; init; }

    public string? Source { get; init; }
}

/// <param name="Test">Null for what is not a test's result.</param>
public sealed record NotCounted(string Observation, string Reason, string Detail, string? Test)
{
    public string? Title { get; init; }

    /// <summary>Its value as people read it; null if it has none.</summary>
    public string? Display { get; init; }

    /// <summary>In UTC.</summary>
    public DateTime? Time { get; init; }
}

public sealed record NextTest
{
    public required string Test { get; init; }

    public required string Title { get; init; }

    public required bool CanChangeDecision { get; init; }

    /// <summary>A mandatory follow-up that is due.</summary>
    public required bool Required { get; init; }

    /// <summary>When a follow-up that states a time is to be taken, in UTC.</summary>
    public DateTime? DueAt { get; init; }

    /// <summary>When it counts as overdue if no result has come, in UTC.</summary>
    public DateTime? OverdueAt { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Overdue { get; init; }

    /// <summary>
    /// In net benefit: true positives per patient. Null when the pathway's figures give only a range.
    /// </summary>
    public double? ExpectedGain { get; init; }

    /// <summary>Null when the test would replace one of its group, whose result it depends on.</summary>
    public GainRange? GainRange { get; init; }

    public required IReadOnlyList<PossibleResult> Outcomes { get; init; }
}

/// <summary>The least and the most gain that the test's ratios allow, at the threshold where it gains most.</summary>
public sealed record GainRange(double Lower, double Upper, double Threshold);

/// <param name="Chance">How likely this result is for this patient, when the pathway's figures determine it.</param>
public sealed record PossibleResult(
    string Result,
    double LikelihoodRatio,
    double ProbabilityAfter,
    Decision Decision,
    double? Chance
);
