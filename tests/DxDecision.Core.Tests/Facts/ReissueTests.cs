using DxDecision.Core.Facts;
using static DxDecision.Core.Tests.Facts.Arrival;
using static DxDecision.Testing.Identifiers;
using static DxDecision.Testing.Make;

namespace DxDecision.Core.Tests.Facts;

/// <summary>Corrections and withdrawals that come under a new id.</summary>
public class ReissueTests
{
    [Theory]
    [InlineData(Accession)]
    [InlineData("{ 'specimen': { 'reference': 'Specimen/s' } }")]
    public void A_correction_under_a_new_id_replaces_the_result(string shared) =>
        EitherOrder(
            "100 ng/mL",
            Marker("z-old", "p", 900).With(shared),
            Marker("a-new", "p", 100).With(shared).With("status", "corrected")
        );

    [Fact]
    public void A_final_under_a_new_id_replaces_the_preliminary() =>
        EitherOrder(
            "100 ng/mL",
            Marker("z", "p", 900).With(Accession).With("status", "preliminary"),
            Marker("a", "p", 100).With(Accession)
        );

    [Fact]
    public void A_withdrawal_under_a_new_id_withdraws_the_result() =>
        Assert.Empty(
            new Feed()
                .Send(
                    Marker("a", "p", 900).With(Accession),
                    Marker("b", "p", 900).With(Accession).With("status", "entered-in-error")
                )
                .Episodes
        );

    [Fact]
    public void A_withdrawn_result_that_was_issued_again_under_a_new_id_stands() =>
        Assert.Equal(
            "100 ng/mL",
            new Feed()
                .Send(
                    Marker("a", "p", 900).With(Accession),
                    Marker("b", "p", 100).With(Accession),
                    Marker("a", "p", 900).With(Accession).With("status", "entered-in-error")
                )
                .Verdict
        );

    [Fact]
    public void A_correction_leaves_the_other_results_of_its_order_alone()
    {
        var only = new Feed()
            .Send(
                Marker("first", "p", 900).With(Accession),
                Scan("scan", "p", "negative").With(Accession),
                Marker("second", "p", 300, Day(0.2)).With(Accession),
                Marker("fixed", "p", 200, Day(0.2)).With(Accession).With("status", "corrected")
            )
            .Only;
        Assert.Equal(["scan", "fixed"], only.Evidence.Select(e => e.Observation));
        Assert.Equal("first", Assert.Single(only.NotCounted).Observation);
    }

    private static Feed PositiveCorrectedAtAnotherTime() =>
        new Feed().Send(
            Marker("old", "p", 6000).With(Accession),
            Marker("new", "p", 100, Day(-0.2)).With(Accession).With("status", "corrected")
        );

    [Fact]
    public void A_result_that_a_correction_from_another_time_replaces_is_still_shown()
    {
        var feed = PositiveCorrectedAtAnotherTime();
        Assert.Equal(
            ("new", "replaced"),
            (feed.Only.Evidence.Single().Observation, feed.Only.NotCounted.Single().Reason)
        );
    }

    [Fact]
    public void A_positive_that_a_correction_from_another_time_replaces_holds_a_rule_out() =>
        Assert.Contains("positive-set-aside", PositiveCorrectedAtAnotherTime().Warnings);

    [Theory]
    [InlineData("'meta': { 'lastUpdated': '2026-03-01T1#:00:00Z' }")]
    [InlineData("'effectiveDateTime': null, 'issued': '2026-03-01T1#:00:00Z'")]
    public void The_last_of_several_corrections_under_new_ids_stands_in_any_order(string dating)
    {
        var sent = new[] { 300, 100, 6000 }
            .Select(
                (value, i) =>
                    Marker($"o{9 - i}", "p", value)
                        .With(Accession)
                        .With("status", i == 0 ? "final" : "corrected")
                        .With($"{{ {dating.Replace("#", $"{i}", StringComparison.Ordinal)} }}")
            )
            .ToArray();
        Assert.Equal("6000 ng/mL", new Feed().Send(sent).Verdict);
        Assert.Equal("6000 ng/mL", new Feed().Send(sent[2], sent[0], sent[1]).Verdict);
    }

    [Fact]
    public void A_withdrawal_under_a_new_id_holds_when_it_is_sent_again()
    {
        var withdrawal = Marker("b", "p", 100).With(Accession).With("status", "entered-in-error");
        Assert.Empty(
            new Feed()
                .Send(Marker("a", "p", 100).With(Accession), withdrawal.Version(1), withdrawal.Version(2))
                .Episodes
        );
    }
}
