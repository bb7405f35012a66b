using System.Text.RegularExpressions;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Fhir.Bodies;
using DxDecision.Fhir.Output;
using DxDecision.Fhir.Resources;

namespace DxDecision.Fhir.Search;

/// <summary>
/// A search for RiskAssessments, by R4's rules: commas separate alternatives, a repeated parameter must hold each time,
/// and an empty one is ignored.
/// </summary>
public sealed partial class RiskSearch
{
    private readonly List<IReadOnlyList<string>> patients = [];
    private readonly List<List<DateCriterion>> dates = [];
    private readonly List<(string Name, string Value)> applied = [];
    private readonly List<string> ignored = [];

    /// <exception cref="UnreadableException">
    /// A supported parameter has a bad value, or a modifier that is not supported.
    /// </exception>
    public RiskSearch(IEnumerable<(string Name, string Value)> parameters)
    {
        foreach (var (name, value) in parameters.Where(parameter => parameter.Value.Length > 0))
        {
            if (TryApply(name, value))
            {
                applied.Add((name, value));
            }
            else
            {
                ignored.Add(name);
            }
        }
    }

    /// <summary>A match belongs to one patient of each list.</summary>
    public IReadOnlyList<IReadOnlyList<string>> Patients => patients;

    /// <summary>The names of the parameters that are not supported.</summary>
    public IReadOnlyList<string> Ignored => ignored;

    /// <summary>The query of the <c>self</c> link, from which a client learns which parameters were applied.</summary>
    public string AppliedQuery =>
        string.Join('&', applied.Select(parameter => $"{parameter.Name}={Uri.EscapeDataString(parameter.Value)}"));

    public bool MatchesDates(Assessment assessment, DateTimeOffset now)
    {
        var occurrence = RiskAssessments.OccurrenceOf(assessment);
        return dates.TrueForAll(alternatives => alternatives.Exists(date => date.Matches(occurrence, now)));
    }

    private static List<string> Alternatives(string value) =>
        [.. Alternative().Matches(value).Select(found => Escape().Replace(found.Value, "$1"))];

    // As in intake, a URL is reduced to its id. An identifier stays whole, though its system may look like such a URL.
    private static string PatientId(string reference)
    {
        const string Relative = "Patient/";
        if (
            !reference.Contains('|', StringComparison.Ordinal)
            && BundleScope.TypeAndId(reference) is ("Patient", var id)
        )
        {
            return id;
        }

        return reference.StartsWith(Relative, StringComparison.Ordinal) ? reference[Relative.Length..] : reference;
    }

    // A value alone means "in any system", but identifiers are stored with theirs. Finding nothing would mislead.
    private static string Identifier(string token) =>
        token.Split('|', 2) is [_, { Length: > 0 }]
            ? token
            : throw new UnreadableException("An identifier must be written system|value.");

    private bool TryApply(string name, string value)
    {
        switch (name.ToLowerInvariant())
        {
            case "patient" or "subject" or "patient:patient" or "subject:patient":
                patients.Add(Alternatives(value).ConvertAll(PatientId));
                return true;
            case "patient:identifier" or "subject:identifier" or "patient.identifier" or "subject.identifier":
                patients.Add(Alternatives(value).ConvertAll(Identifier));
                return true;
            case "date":
                dates.Add(Alternatives(value).ConvertAll(DateCriterion.Parse));
                return true;
            case "_format":
                return true;
            case var other when other.Split(':') is ["patient" or "subject" or "date", _, ..]:
                throw new UnreadableException($"The modifier in {Problem.Quote(name)} is not supported.");
            default:
                return false;
        }
    }

    [GeneratedRegex(@"(?:\\[,$|\\]|[^,])+")]
    private static partial Regex Alternative();

    [GeneratedRegex(@"\\([,$|\\])")]
    private static partial Regex Escape();
}
