using System.IO.Enumeration;
using DxDecision.Core.Facts;

namespace DxDecision.Core.Intake;

/// <summary>
/// How a sender writes <c>RiskAssessment.prediction.probabilityDecimal</c>. R4 says percent; its examples look like
/// fractions.
/// </summary>
public enum RiskScale
{
    Percent,
    Fraction,
}

/// <summary>What the operator has said about one sender.</summary>
public sealed record ReadSettings
{
    public const string DefaultSource = "default";

    private const char Mark = '~';

    public string Source { get; init; } = DefaultSource;

    /// <summary>Keeps this sender's patient ids apart from other senders', as <c>namespace:id</c>.</summary>
    public string? PatientNamespace { get; init; }

    /// <summary>The namespaces of all senders, which this one must stay out of unless it is its own.</summary>
    public IReadOnlyList<string> AllNamespaces { get; init; } = [];

    /// <summary>The identifier system that names a person: Patients who share a value of it are one.</summary>
    public string? PatientIdentifierSystem { get; init; }

    /// <summary>
    /// The zone of zoneless times, and of calendar days. Without one, zoneless times are UTC and days are as written.
    /// </summary>
    public TimeZoneInfo? Zone { get; init; }

    /// <summary>The URL of an Observation extension that holds the reagent lot.</summary>
    public string? LotExtension { get; init; }

    public RiskScale? RiskScale { get; init; }

    /// <summary>
    /// An exported resource is taken as it was stored, under the source that it names. That is for an operator's files:
    /// no sender may speak for another.
    /// </summary>
    public bool TakesExports { get; init; }

    public DoubtWords DoubtWords { get; init; } = DoubtWords.Usual;

    /// <summary>Patterns with <c>*</c> for the ids under which the sender makes up patients, as for training.</summary>
    public IReadOnlyList<string> TestPatients { get; init; } = [];

    /// <summary>The same for the ids under which it runs controls.</summary>
    public IReadOnlyList<string> ControlPatients { get; init; } = [];

    /// <summary>The entry; or, if it is about no real patient, what remains of it.</summary>
    public IntakeEntry Screen(IntakeEntry entry)
    {
        if (TestPatients.Count + ControlPatients.Count == 0 || entry.Version?.Patient is not { } patient)
        {
            return entry;
        }

        if (Matches(TestPatients, patient))
        {
            return entry.OfNoPatient($"The patient's id matches the source's `{nameof(TestPatients)}`.");
        }

        return Matches(ControlPatients, patient)
            ? entry.AsControl(new(NumberOf(patient)))
                ?? entry.OfNoPatient($"The patient's id matches the source's `{nameof(ControlPatients)}`.")
            : entry;
    }

    public bool IsControl(string patient) => Matches(ControlPatients, patient) && !Matches(TestPatients, patient);

    public bool NamesPerson(Code identifier) => identifier.System == PatientIdentifierSystem;

    /// <summary>
    /// The id under which a patient of this sender is stored, given the sender's own id or identifier. One that would
    /// read as an id of another namespace is marked: <c>b:77</c> becomes <c>~b:77</c>.
    /// </summary>
    public string PatientKey(string sent)
    {
        var ownPrefix = PatientNamespace is null ? "" : $"{PatientNamespace}:";
        return ownPrefix + MarksFor(sent, ownPrefix) + sent;
    }

    // A pattern may be written for the id with its authority, or for the id alone.
    private bool Matches(IReadOnlyList<string> patterns, string key)
    {
        string[] forms = [WithoutNamespace(key), NumberOf(key)];
        return patterns.Any(pattern => forms.Any(form => FileSystemName.MatchesSimpleExpression(pattern, form)));
    }

    private string WithoutNamespace(string key) =>
        PatientNamespace is { } space && key.StartsWith($"{space}:", StringComparison.Ordinal)
            ? key[(space.Length + 1)..]
            : key;

    private string NumberOf(string key) => WithoutNamespace(key).Split('|', 2)[^1];

    private string MarksFor(string sent, string ownPrefix)
    {
        if (AllNamespaces.Count == 0 || !sent.Contains(':', StringComparison.Ordinal))
        {
            return "";
        }

        // Marks are disregarded here, so that a sender's own `~b:77` is marked too, and stays apart from its `b:77`.
        var unmarked = sent.TrimStart(Mark);
        var entered = AllNamespaces
            .Select(space => $"{space}:")
            .Where(prefix => prefix != ownPrefix && prefix.StartsWith(ownPrefix, StringComparison.Ordinal))
            .Select(prefix => prefix[ownPrefix.Length..])
            .Where(rest => unmarked.StartsWith(rest.TrimStart(Mark), StringComparison.Ordinal))
            .ToList();

        // A namespace may itself begin with marks.
        return entered.Count == 0 ? "" : new(Mark, 1 + entered.Max(rest => rest.Count(c => c == Mark)));
    }
}
