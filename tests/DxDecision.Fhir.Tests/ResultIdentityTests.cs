using System.Text.Json.Nodes;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using static DxDecision.Testing.Identifiers;
using static DxDecision.Testing.Make;

namespace DxDecision.Fhir.Tests;

/// <summary>What identifies a result that has no id of its own, or an awkward one.</summary>
public class ResultIdentityTests
{
    [Fact]
    public void Without_an_id_the_identifier_names_a_result() =>
        Assert.Equal(
            "900 ng/mL",
            new Feed()
                .Send(Marker(null, "p", 100).With(Accession), Marker(null, "p", 900, Day(1)).With(Accession))
                .Verdict
        );

    [Fact]
    public void Without_an_identifier_a_result_at_the_same_time_is_the_same_result() =>
        Assert.Equal("900 ng/mL", new Feed().Send(Marker(null, "p", 100), Marker(null, "p", 900)).Verdict);

    [Fact]
    public void Without_an_identifier_a_result_at_another_time_is_another_result() =>
        Assert.Single(new Feed().Send(Marker(null, "p", 100), Marker(null, "p", 900, Day(1))).Only.NotCounted);

    [Fact]
    public void One_result_twice_in_a_file_counts_once_whatever_the_length_of_its_id()
    {
        var result = Marker(new string('x', 200), "p", 100);
        var feed = new Feed().Send(Lines([result, result]));
        Assert.Equal([IntakeOutcome.Counted, IntakeOutcome.Duplicate], feed.Last.Select(outcome => outcome.Outcome));
        Assert.Equal("100 ng/mL", feed.Verdict);
    }

    [Fact]
    public void Analytes_without_ids_may_share_an_accession_number() =>
        Assert.Equal(
            2,
            new Feed()
                .Send(
                    Marker(null, "p", 900).With(Accession),
                    Scan(null, "p", "negative").With(Accession),
                    Number(null, "p", "1-8", 1).With(Accession)
                )
                .Only.Evidence.Count
        );

    [Fact]
    public void Contained_results_belong_to_their_report()
    {
        var feed = TwoReportsThatContainOneId();
        Assert.Equal(
            [("p", "a#r1", 100m), ("q", "b#r1", 900m)],
            feed.Episodes.Select(e => e.Assessment)
                .Select(a => (a.Patient, a.Evidence[0].Observation, a.Evidence[0].Value.Value))
        );
    }

    [Fact]
    public void Contained_results_are_withdrawn_with_their_report()
    {
        var feed = TwoReportsThatContainOneId()
            .Send(ReportContaining("a", "p", 100).With("status", "entered-in-error"))
            .Delete("DiagnosticReport", "b");
        Assert.Empty(feed.Episodes);
    }

    private static Feed TwoReportsThatContainOneId() =>
        new Feed().Send(ReportContaining("a", "p", 100), ReportContaining("b", "q", 900));

    private static JsonObject ReportContaining(string id, string patient, decimal value)
    {
        var result = Marker("r1", "x", value, null).With("{ 'subject': null }");
        return Result(id, patient, "1-8")
            .With("resourceType", "DiagnosticReport")
            .With("contained", new JsonArray(result));
    }
}
