using System.Text.Json.Nodes;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using static DxDecision.Testing.Identifiers;
using static DxDecision.Testing.Make;

namespace DxDecision.Fhir.Tests;

/// <summary>Codes that are only words.</summary>
public class TextCodeTests
{
    private static Feed Mapped() =>
        new(
            Make.Pathway.Replace("[loinc|48065-7]", "[loinc|48065-7, text|D-Dimer FEU]", StringComparison.Ordinal)
                .Replace("[loinc|36147-7]", "[text|CT angiogram]", StringComparison.Ordinal)
                .Replace("icd10|I26*", "text|Pulmonary embolism", StringComparison.Ordinal)
        );

    private static JsonObject Named(JsonObject resource, string text) =>
        resource.With("code", new JsonObject { ["text"] = text });

    [Theory]
    [InlineData("{ 'text': ' d-dimer   feu' }")]
    [InlineData("{ 'coding': [{ 'system': 'urn:lab', 'display': 'D-DIMER FEU' }] }")]
    [InlineData("'D-Dimer FEU'")]
    public void Words_without_a_code_can_be_mapped(string code) =>
        Assert.Equal("900 ng/mL", Mapped().Send(Marker("o", "p", 900).With($"{{ 'code': {code} }}")).Verdict);

    [Fact]
    public void Words_beside_a_code_are_not_matched()
    {
        var result = Marker("o", "p", 900).With("code", Coded("urn:lab|other").With("text", "D-Dimer FEU"));
        Assert.Equal(IntakeOutcome.Unused, Mapped().Send(result).Last.Single().Outcome);
    }

    [Fact]
    public void A_reports_words_can_be_mapped() =>
        Assert.Equal("scan", ReportAndDiagnosisInWords().Only.Evidence.Single().Test);

    [Fact]
    public void The_words_of_a_diagnosis_can_be_mapped() =>
        Assert.Equal(Truth.Diseased, ReportAndDiagnosisInWords().Episodes[0].Truth);

    [Theory]
    [InlineData(Accession)]
    [InlineData("{}")]
    public void Results_without_ids_are_told_apart_by_their_words(string identity)
    {
        var marker = Named(Marker(null, "p", 900), "D-Dimer FEU").With(identity);
        var feed = Mapped().Send(marker, Named(Scan(null, "p", "negative"), "CT angiogram").With(identity));
        Assert.Equal(2, feed.Only.Evidence.Count);
        Assert.Equal("negative", feed.Send(marker.With("status", "entered-in-error")).Verdict);
    }

    [Theory]
    [InlineData(Accession)]
    [InlineData("{}")]
    [InlineData("{ 'effectiveDateTime': null }")]
    public void A_panel_with_a_coded_part_has_the_same_id_with_or_without_its_words(string identity)
    {
        var part = Json("{ 'valueString': '900 ng/mL' }").With("code", Coded("48065-7"));
        var panel = Result(null, "p", "x").With(identity).With("component", new JsonArray(part));
        string IdOf(JsonObject result) => new Feed().Send(result).Last.Single().Entry.Version.Id;

        Assert.Equal(IdOf(panel.With("{ 'code': null }")), IdOf(Named(panel, "Coagulation")));
    }

    private static Feed ReportAndDiagnosisInWords()
    {
        var report = Named(Result("r", "p", "x"), "CT angiogram")
            .With("{ 'resourceType': 'DiagnosticReport', 'conclusionCode': [{ 'text': 'positive' }] }");
        return Mapped().Send(report, Named(Diagnosis("c", "p", "confirmed"), "Pulmonary Embolism"));
    }
}
