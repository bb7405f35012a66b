using System.Text.Json.Nodes;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using static DxDecision.Testing.Identifiers;
using static DxDecision.Testing.Make;

namespace DxDecision.Fhir.Tests;

/// <summary>How a result names its patient.</summary>
public class SubjectTests
{
    [Theory]
    [InlineData("Patient/p")]
    [InlineData("https://ehr.example/fhir/Patient/p")]
    [InlineData("Patient/p/_history/3")]
    [InlineData("urn:uuid:0f9e")]
    [InlineData("Patient?identifier=urn:mrn%7C7")]
    public void A_subject_is_followed_in_any_form(string reference)
    {
        var result = Marker("o", "x", 100).With($"{{ 'subject': {{ 'reference': '{reference}' }} }}");
        var patient = Json("{ 'fullUrl': 'urn:uuid:0f9e' }").With("resource", Patient("p").With(HasMrn));
        Assert.Equal(["p"], new Feed().Send(Bundle("collection", result, patient)).AssessedPatients);
    }

    [Theory]
    [InlineData("null")]
    [InlineData("{ 'reference': 'Group/herd' }")]
    [InlineData("{ 'reference': 'urn:uuid:nowhere' }")]
    [InlineData("{ 'display': 'Jane Doe' }")]
    public void A_result_without_a_patient_is_quarantined_only_if_it_is_used(string subject)
    {
        var outcomes = new Feed()
            .Send(
                Bundle(
                    "batch",
                    Marker("a", "p", 1).With($"{{ 'subject': {subject} }}"),
                    Number("b", "p", "1-8", 1).With($"{{ 'subject': {subject} }}")
                )
            )
            .Last;
        Assert.Equal(
            [(IntakeOutcome.Quarantined, "no-patient"), (IntakeOutcome.Unused, null)],
            outcomes.Select(o => (o.Outcome, o.Problem?.Reason))
        );
    }

    [Fact]
    public void A_patient_without_an_id_is_known_by_its_identifier()
    {
        var feed = PatientWithoutAnId();
        Assert.Equal(("urn:mrn|7", 1), (feed.Only.Patient, feed.Only.Prior.Modifiers.Count));
    }

    [Fact]
    public void A_patient_without_an_id_joins_the_one_who_later_carries_its_identifier() =>
        Assert.Equal(["p"], PatientWithoutAnId().Send(Patient("p").With(HasMrn)).AssessedPatients);

    [Fact]
    public void A_contained_patient_or_one_without_an_id_is_known_by_the_identifier_that_names_the_person()
    {
        JsonObject InBundle(JsonObject result) =>
            Bundle(
                "message",
                Json("{ 'fullUrl': 'urn:uuid:1' }").With("resource", Carrying(Patient(null), "7")),
                result.With("{ 'subject': { 'reference': 'urn:uuid:1' } }")
            );
        var containing = Scan("c", "x", "negative")
            .With("{ 'subject': { 'reference': '#p' } }")
            .With("contained", new JsonArray(Carrying(Patient("p"), "7")));

        var only = new Feed()
            .From(new() { PatientIdentifierSystem = "urn:mrn" })
            .Send(InBundle(Marker("a", "x", 100)), InBundle(Marker("b", "x", 900, Day(1))), containing)
            .Only;

        Assert.Equal(("urn:mrn|7", 2, 1), (only.Patient, only.Evidence.Count, only.NotCounted.Count));
    }

    [Fact]
    public void A_contained_patient_gives_the_demographics()
    {
        var result = Marker("o", "x", 600)
            .With("{ 'subject': { 'reference': '#p' } }")
            .With("contained", new JsonArray(Patient("p", "1940", "female")));
        Assert.Single(new Feed().Send(Bundle("batch", result)).Only.Prior.Modifiers);
    }

    private static Feed PatientWithoutAnId() =>
        new Feed().Send(Patient(null, "1940-01-01", "female").With(HasMrn), Marker("o", "x", 600).With(SubjectByMrn));
}
