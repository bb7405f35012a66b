using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Readings;
using DxDecision.Fhir;

namespace DxDecision.Hl7.Tests;

/// <summary>A doubt that fires on everything will be ignored. These are all that the public samples raise.</summary>
public class DoubtShareTests
{
    private static readonly DateTimeOffset Received = new(2026, 12, 1, 0, 0, 0, TimeSpan.Zero);

    private static IEnumerable<IntakeEntry> Entries(string file) =>
        file.EndsWith(".hl7", StringComparison.Ordinal)
            ? new Hl7Reader(new(), new() { ProcessingIds = "T,D,N" })
                .Read(File.ReadAllBytes(file))
                .SelectMany(message => message.Entries)
            : FhirReader.Read(File.ReadAllBytes(file), new()).Entries;

    private static IEnumerable<string> Doubts(ObservationFact fact)
    {
        var notes = fact.Notes;
        var texts = fact.Measurements.SelectMany(value => value.Answer?.Words ?? []);
        string[] doubts =
        [
            notes?.Rejection is null ? null : $"rejected: {notes.Rejection}",
            notes?.IsSpecimenBad == true ? $"condition: {string.Join(", ", notes.Conditions)}" : null,
            notes?.DoubtWords is null ? null : $"comment: {string.Join(", ", notes.DoubtWords)}",
            ImplausibleTimes.OnReceipt(fact, Received).Problem?.Reason == Reasons.TimeImplausible
                ? $"time: {fact.When.Start.Year}"
                : null,
            .. texts.Where(IsPartNumber).Select(_ => "not wholly a number"),
        ];
        return doubts.OfType<string>();
    }

    private static bool IsPartNumber(string text) =>
        NumberText.AfterNumber(text) is not null && NumberText.Amount(text, new() { Codes = [] }) is null;

    [Fact]
    public void Few_public_results_are_doubted()
    {
        string[] folders = ["hl7v2", "fhir"];
        var files = folders
            .SelectMany(folder =>
                Directory.EnumerateFiles(Repository.Shared($"data/{folder}"), "*", SearchOption.AllDirectories)
            )
            .Where(file => Path.GetExtension(file) is ".hl7" or ".json" or ".ndjson" or ".xml");
        var entries = files.SelectMany(Entries).ToList();
        var facts = entries.SelectMany(entry => entry.Version?.Facts ?? []).ToList();
        var results = facts
            .OfType<ObservationFact>()
            .Where(result => result is { IsReport: false, DescribesSpecimen: false })
            .ToList();
        var doubts = results.SelectMany(Doubts).CountBy(doubt => doubt).Select(count => $"{count.Value} {count.Key}");

        Assert.Equal(2901, results.Count);
        Assert.Equal(
            ["1 comment: leaked", "17 time: 2028", "2 condition: Autolyzed, HEM", "33 not wholly a number"],
            doubts.Order(StringComparer.Ordinal)
        );
    }
}
