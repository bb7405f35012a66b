using System.Text.Json.Nodes;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using static DxDecision.Testing.Charts;
using static DxDecision.Testing.Make;

namespace DxDecision.Core.Tests.Facts;

/// <summary>Reports as results, and as the holders of results.</summary>
public class ReportTests
{
    private const string DDimerCode = "48065-7";
    private static readonly JsonObject Panel = Report("urn:example:lab|coagulation").Holding(DDimer(100));

    [Fact]
    public void A_withdrawn_report_holds_the_rule_out_of_its_result() =>
        new Feed().Send(DDimer(100), Panel, Panel.With("status", "entered-in-error")).IsHeldBy("report-withdrawn");

    [Fact]
    public void A_withdrawal_that_names_nothing_holds_the_rule_out_in_any_order()
    {
        var bare = Make.Json($"{{ 'resourceType': 'DiagnosticReport', 'id': '{Panel["id"]}', 'status': 'cancelled' }}");
        new Feed().Send(Panel, DDimer(100), bare).IsHeldBy("report-withdrawn");
        new Feed().Send(bare, DDimer(100), Panel).IsHeldBy("report-withdrawn");
    }

    [Fact]
    public void A_deleted_report_holds_the_rule_out_of_its_result() =>
        new Feed().Send(Panel, DDimer(100)).Delete("DiagnosticReport", $"{Panel["id"]}").IsHeldBy("report-withdrawn");

    [Fact]
    public void A_result_that_another_report_still_holds_is_not_held() =>
        Assert.Equal(
            Decision.RuleOut,
            new Feed()
                .Send(DDimer(100), Panel.With("status", "entered-in-error"), Panel.With("id", "reissued"))
                .Only.Decision
        );

    [Fact]
    public void A_report_that_no_pathway_reads_is_unused() =>
        Assert.Equal(IntakeOutcome.Unused, new Feed().Send(Panel).Last[0].Outcome);

    [Theory]
    [InlineData("final")]
    [InlineData("corrected")]
    public void A_report_that_wraps_its_own_result_counts_once(string status)
    {
        const string Accession = "{ 'identifier': [{ 'value': 'A1' }] }";
        var wrapper = Report(DDimerCode, 0.01)
            .With("status", status)
            .With("conclusion", "See the value.")
            .With(Accession);
        var referring = new Feed().Send(DDimer(100).With(Accession), wrapper.Holding(DDimer(100)));
        var containing = new Feed().Send(wrapper.With("contained", new JsonArray(DDimer(100))));
        var unlinked = new Feed().Send(DDimer(100), Report(DDimerCode).With("status", status));
        Assert.All([referring, containing, unlinked], feed =>
            Assert.Equal(("100 ng/mL", Decision.RuleOut), (feed.Verdict, feed.Only.Decision))
        );
        Assert.Equal(IntakeOutcome.Counted, containing.Last[0].Outcome);
    }

    [Theory]
    [InlineData("{ 'conclusion': 'No pulmonary embolism.' }", "no-coded-conclusion")]
    [InlineData(
        "{ 'conclusionCode': [{ 'coding': [{ 'system': 'http://snomed.info/sct', 'code': '233604007' }] }] }",
        "answer-unknown"
    )]
    [InlineData(
        "{ 'conclusionCode': [{ 'coding': [{ 'system': 'http://snomed.info/sct', 'code': '59282003' }] }, "
            + "{ 'text': 'absent' }] }",
        "answer-contradictory"
    )]
    public void A_report_that_cannot_be_read_holds_the_rule_out(string content, string reason)
    {
        var feed = new Feed().Send(DDimer(100), Report(Ct).With(content));
        feed.IsHeldBy("report-unreadable");
        Assert.Equal((IntakeOutcome.NotCounted, reason), (feed.Last[0].Outcome, feed.Last[0].Problem.Reason));
    }

    [Fact]
    public void A_conclusion_that_is_not_the_disease_is_read_as_an_answer() =>
        Assert.Equal("negative", new Feed().Send(Report(Ct).Concluding("http://snomed.info/sct|260385009")).Verdict);

    [Fact]
    public void A_report_can_be_the_reference_result() =>
        Assert.Equal(
            Truth.Diseased,
            new Feed().Send(DDimer(100), Report("11268-0").Concluding(Embolism)).Episodes[0].Truth
        );

    [Fact]
    public void A_report_never_hides_a_context_result() =>
        Assert.Equal(
            0.49,
            new Feed().Send(Wells(7), DDimer(100), Report("urn:example:score|wells", 1)).Only.PretestProbability
        );
}
