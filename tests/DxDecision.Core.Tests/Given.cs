using DxDecision.Core.Assessments;
using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Tests;

internal static class Given
{
    /// <summary>Thresholds that leave most probabilities between them.</summary>
    public const string Wide = "test: 0.03, treat: 0.85";

    public static Pathway Parse(string text) =>
        PathwayFile.Check(text) is var file && file.Pathway is { } pathway
            ? pathway
            : throw new ArgumentException($"{file.Errors[0]}\n{text}");

    /// <summary>Each test is given by its keys, and gets the ids a, b, c and so on.</summary>
    public static Pathway Tests(string pretest, string thresholds, params string[] tests) =>
        Parse(
            $$"""
            id: p
            condition: [snomed|1]
            episode: 1d
            pretest: { {{(
                pretest.Contains(':', StringComparison.Ordinal) ? pretest : $"rules: [{{ probability: {pretest} }}]"
            )}} }
            thresholds: { {{thresholds}} }
            tests: [{{string.Join(
                ", ",
                tests.Select((keys, i) => $"{{ id: {(char)('a' + i)}, codes: ['urn:t|{i}'], {keys} }}")
            )}}]
            """
        );

    /// <summary>With results for the tests in order; null for one not done.</summary>
    public static Assessment With(this Pathway pathway, params string[] results) =>
        pathway.With(new DescribedPatient(), results);

    public static Assessment With(this Pathway pathway, DescribedPatient patient, params string[] results) =>
        (
            patient with
            {
                Results = pathway
                    .Tests.Zip(results)
                    .Where(pair => pair.Second is not null)
                    .ToDictionary(pair => pair.First.Id, pair => pair.Second),
            }
        )
            .Assess(pathway)
            .Assessment;
}
