using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using DxDecision.Core;
using DxDecision.Core.Assessments;
using DxDecision.Core.Pathways;
using DxDecision.Fhir.Resources;
using Hl7.Fhir.Model;

namespace DxDecision.Fhir.Output;

/// <summary>Assessments as FHIR R4 RiskAssessments.</summary>
public static partial class RiskAssessments
{
    public const string DecisionSystem = "urn:dxdecision:decision";

    public static FhirDocument One(Assessment assessment, Pathway? pathway, bool xml) =>
        FhirDocument.Of(Write(assessment, pathway), xml);

    public static FhirDocument SearchSet(
        IReadOnlyList<Assessment> assessments,
        PathwaySet pathways,
        string baseUrl,
        string self,
        bool xml
    )
    {
        var bundle = new Bundle
        {
            Type = Bundle.BundleType.Searchset,
            Total = assessments.Count,
            Link = [new() { Relation = "self", Url = self }],
            Entry =
            [
                .. assessments.Select(assessment => new Bundle.EntryComponent
                {
                    FullUrl = $"{baseUrl}/RiskAssessment/{assessment.Id}",
                    Resource = Write(assessment, pathways.Find(assessment.Pathway)),
                    Search = new() { Mode = Bundle.SearchEntryMode.Match },
                }),
            ],
        };
        return FhirDocument.Of(bundle, xml);
    }

    /// <summary>The time of the latest counted result, else the episode's start.</summary>
    internal static DateTimeOffset OccurrenceOf(Assessment assessment) =>
        new(assessment.Evidence.Select(evidence => evidence.Time).DefaultIfEmpty(assessment.EpisodeStart).Max());

    private static RiskAssessment Write(Assessment assessment, Pathway? pathway)
    {
        var sentences = (assessment.Explanation ?? assessment.Explained().Explanation ?? [])
            .Select(Replies.Safe)
            .ToList();
        var warnings = assessment.Warnings.Select(warning => Replies.Safe(warning.Detail)).ToList();
        var headline = $"{assessment.PathwayTitle}: {Explainer.Headline(assessment)}.";
        XNamespace xhtml = "http://www.w3.org/1999/xhtml";
        return new RiskAssessment
        {
            Id = assessment.Id,
            Meta = new() { VersionId = assessment.Revision.ToString(CultureInfo.InvariantCulture) },
            Text = new()
            {
                Status = Narrative.NarrativeStatus.Generated,
                Div = new XElement(
                    xhtml + "div",
                    sentences.Prepend(headline).Concat(warnings).Select(text => new XElement(xhtml + "p", text))
                ).ToString(),
            },
            Status = assessment.Revision == 1 ? ObservationStatus.Final : ObservationStatus.Amended,
            Method = new()
            {
                Coding = [new(OwnCodes.MethodSystem, assessment.Pathway) { Version = assessment.PathwayVersion }],
                Text = assessment.PathwayTitle,
            },
            Subject = Reference("Patient", assessment.Patient),
            Occurrence = new FhirDateTime(OccurrenceOf(assessment)),
            Basis =
            [
                .. assessment
                    .UsedResults.DistinctBy(evidence => (evidence.Observation, evidence.IsReport))
                    .Select(evidence =>
                        Reference(evidence.IsReport ? "DiagnosticReport" : "Observation", evidence.Observation)
                    ),
                .. (assessment.Prior.Facts ?? [])
                    .Select(fact => fact.Split('/', 2))
                    .Select(parts => Reference(parts[0], parts[1])),
            ],
            Prediction =
            [
                new()
                {
                    Outcome = new()
                    {
                        Coding =
                        [
                            .. (pathway?.Condition.Codes ?? [])
                                .Where(code =>
                                    !code.Value.EndsWith('*') && code.System.Contains(':', StringComparison.Ordinal)
                                )
                                .Select(code => new Coding(code.System, code.Value)),
                        ],
                        Text = assessment.PathwayTitle,
                    },

                    // A percentage in R4 (invariant ras-2), which the rationale spells out since few readers expect it.
                    Probability = new FhirDecimal(Core.Facts.NumberRange.Plain((decimal)assessment.Probability * 100)),
                    QualitativeRisk = new(
                        DecisionSystem,
                        assessment.Decision.Name(),
                        Explainer.Verb(assessment.Decision)
                    ),
                    Rationale = string.Join(' ', sentences.Prepend(headline)),
                },
            ],
            Note = [.. warnings.Select(warning => new Annotation { Text = warning })],
        };
    }

    // What is not a legal FHIR id (an identifier, a namespaced or a contained id) goes as an identifier.
    private static ResourceReference Reference(string type, string id)
    {
        if (LegalId().IsMatch(id))
        {
            return new($"{type}/{id}");
        }

        if (id.Split('|', 2) is [var system, var value] && Uri.IsWellFormedUriString(system, UriKind.Absolute))
        {
            return new() { Type = type, Identifier = new(system, Replies.Safe(value)) };
        }

        return new()
        {
            Type = type,
            Identifier = new() { Value = Replies.Safe(id) },
        };
    }

    [GeneratedRegex(@"^[A-Za-z0-9\-.]{1,64}$")]
    private static partial Regex LegalId();
}
