using System.Text.Json.Nodes;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using static DxDecision.Testing.Charts;
using static DxDecision.Testing.Make;

namespace DxDecision.Fhir.Tests;

/// <summary>How a DiagnosticReport names its results and its patient.</summary>
public class ReportTests
{
    private static readonly JsonObject Panel = Report("urn:example:lab|coagulation").Holding(DDimer(100));

    [Fact]
    public void A_report_finds_a_result_that_has_no_id()
    {
        var withdrawn = Panel.With("{ 'status': 'entered-in-error', 'result': [{ 'reference': 'urn:uuid:1' }] }");
        var entry = new JsonObject { ["fullUrl"] = "urn:uuid:1", ["resource"] = DDimer(100).With("{ 'id': null }") };
        new Feed().Send(Bundle("collection", withdrawn, entry)).IsHeldBy("report-withdrawn");
    }

    [Fact]
    public void An_unused_report_without_a_patient_is_not_refused() =>
        Assert.Equal(IntakeOutcome.Unused, new Feed().Send(Panel.With("{ 'subject': null }")).Last[0].Outcome);
}
