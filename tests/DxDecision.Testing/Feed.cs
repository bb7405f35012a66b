using System.Collections.Concurrent;
using System.Text;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;
using DxDecision.Fhir;
using Xunit;

namespace DxDecision.Testing;

/// <summary>The path from bytes to assessments, with no store.</summary>
public sealed class Feed(string pathway = Make.Pathway)
{
    private static readonly ConcurrentDictionary<string, PathwaySet> Parsed = [];

    private readonly Dictionary<string, ResourceHistory> histories = [];
    private StoredResources stored;
    private readonly PathwaySet pathways = Parsed.GetOrAdd(pathway, text =>
        new([
            PathwayFile.Check(text) is { Pathway: { } valid }
                ? valid
                : throw new ArgumentException($"{PathwayFile.Check(text).Errors[0]}"),
        ])
    );

    public DateTimeOffset Now { get; set; } = new(2026, 6, 1, 0, 0, 0, TimeSpan.Zero);

    public ReadSettings Settings { get; set; } = new();

    public IReadOnlyList<EntryOutcome> Last { get; private set; }

    public IReadOnlyList<PatientRecord> Patients =>
        [.. Population.Of(histories.Values).OrderBy(patient => patient.Id, StringComparer.Ordinal)];

    public IReadOnlyList<AssessedEpisode> Episodes =>
        [.. Patients.SelectMany(patient => Assessor.Assess(pathways, patient, Now))];

    /// <summary>The patient of each episode.</summary>
    public IEnumerable<string> AssessedPatients => Episodes.Select(episode => episode.Assessment.Patient);

    public Assessment Only => Assert.Single(Episodes).Assessment;

    /// <summary>What the one result came to: its value or answer if it counts, else its reason.</summary>
    public string Verdict =>
        Only is { Evidence: [var evidence], NotCounted: [] } ? evidence.Display : Assert.Single(Only.NotCounted).Reason;

    public IEnumerable<string> Warnings => Only.Warnings.Select(warning => warning.Code);

    public Feed Send(params object[] bodies)
    {
        foreach (var body in bodies)
        {
            Take(FhirReader.Read(body as byte[] ?? Encoding.UTF8.GetBytes(Make.Text(body)), Settings).Entries);
        }

        return this;
    }

    public void IsHeldBy(string warning)
    {
        Assert.Equal(Decision.Test, Only.Decision);
        Assert.Contains(warning, Warnings);
    }

    public Feed Delete(string type, string id) => Take(FhirReader.Delete(type, id, Settings).Entries);

    public Feed Take(IReadOnlyList<IntakeEntry> entries)
    {
        stored ??= new(histories, []);
        Last = new Triage(pathways, stored, Now = Now.AddSeconds(1)).Admit(new(Settings.Source, entries));
        return this;
    }

    public Feed From(ReadSettings settings)
    {
        Settings = settings;
        return this;
    }

    /// <summary>A pathway with one test, of the code <c>urn:t|x</c> unless its keys say otherwise.</summary>
    public static Feed OfTest(string keys) =>
        new(
            $$"""
            id: one
            condition: [snomed|59282003]
            episode: 7d
            pretest: { rules: [{ probability: 0.2 }] }
            thresholds: { test: 0.03, treat: 0.85 }
            tests: [{ id: t, {{(
                keys.Contains("codes:", StringComparison.Ordinal) ? "" : "codes: ['urn:t|x'],"
            )}} lrPositive: 4, lrNegative: 0.1, {{keys}} }]
            """
        );
}
