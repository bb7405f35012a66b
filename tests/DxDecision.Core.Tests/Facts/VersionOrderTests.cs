using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using static DxDecision.Core.Tests.Facts.Arrival;
using static DxDecision.Testing.Make;

namespace DxDecision.Core.Tests.Facts;

/// <summary>Which of several versions of one resource stands.</summary>
public class VersionOrderTests
{
    private static Feed SentABA() =>
        new Feed().Send(Marker("o", "p", 100), Marker("o", "p", 900), Marker("o", "p", 100));

    private static Feed DeletedBeforeOlderVersionsCame() =>
        new Feed()
            .Delete("Observation", "o")
            .Send(
                Marker("o", "p", 100).Version(7),
                Marker("o", "p", 100).With("{ 'meta': { 'lastUpdated': '2026-05-01T00:00:00Z' } }")
            );

    private static Feed UpdatedAfterItsDelete() =>
        DeletedBeforeOlderVersionsCame()
            .Send(Marker("o", "p", 900).With("{ 'meta': { 'lastUpdated': '2026-06-02T00:00:00Z' } }"));

    [Theory]
    [InlineData("'meta': { 'versionId': '9' }, 'status': 'corrected'", "'meta': { 'versionId': '10' }")]
    [InlineData(
        "'meta': { 'versionId': '5', 'lastUpdated': '2026-03-01T13:00:00Z' }",
        "'meta': { 'lastUpdated': '2026-03-01T14:00:00Z' }"
    )]
    [InlineData("'issued': '2026-03-01T15:00:00+02:00', 'status': 'corrected'", "'issued': '2026-03-01T14:00:00Z'")]
    [InlineData("'issued': '2026-03-05T15:00:00Z'", "'status': 'corrected'")]
    [InlineData("'status': 'preliminary'", "'status': 'final'")]
    public void The_newer_version_stands_whichever_arrives_first(string older, string newer) =>
        EitherOrder(
            "900 ng/mL",
            Marker("o", "p", 100).With($"{{ {older} }}"),
            Marker("o", "p", 900).With($"{{ {newer} }}")
        );

    [Fact]
    public void With_only_arrival_to_go_by_a_b_a_ends_on_a() => Assert.Equal("100 ng/mL", SentABA().Verdict);

    [Fact]
    public void A_repeat_of_the_standing_version_is_a_duplicate() =>
        Assert.Equal(IntakeOutcome.Duplicate, SentABA().Send(Marker("o", "p", 100)).Last[0].Outcome);

    [Fact]
    public void A_repeat_with_its_meta_changes_nothing() =>
        Assert.Equal(
            "900 ng/mL",
            new Feed()
                .Send(
                    Marker("o", "p", 100).Version(1),
                    Marker("o", "p", 900).Version(1),
                    Marker("o", "p", 100).Version(1)
                )
                .Verdict
        );

    [Fact]
    public void A_correction_with_a_blank_status_takes_the_old_value_out() =>
        Assert.Equal(
            "status-not-final",
            new Feed().Send(Marker("o", "p", 100), Marker("o", "p", 900).With("status", " ")).Verdict
        );

    [Fact]
    public void A_withdrawal_with_only_an_id_may_come_first() =>
        Assert.Empty(
            new Feed()
                .Send(
                    Make.Json("{ 'resourceType': 'Observation', 'id': 'o', 'status': 'entered-in-error' }"),
                    Marker("o", "p", 100)
                )
                .Episodes
        );

    [Fact]
    public void A_version_from_before_a_delete_does_not_undo_it() =>
        Assert.Empty(DeletedBeforeOlderVersionsCame().Episodes);

    [Fact]
    public void A_version_updated_after_a_delete_undoes_it() =>
        Assert.Equal("900 ng/mL", UpdatedAfterItsDelete().Verdict);

    [Fact]
    public void A_result_that_came_back_can_be_deleted_again() =>
        Assert.Empty(UpdatedAfterItsDelete().Delete("Observation", "o").Episodes);

    [Fact]
    public void A_result_corrected_onto_another_patient_moves() =>
        Assert.Equal(
            ["q"],
            new Feed().Send(Marker("o", "q", 100).Version(2), Marker("o", "p", 100).Version(1)).AssessedPatients
        );

    [Fact]
    public void A_result_corrected_onto_an_unused_code_stops_counting_in_either_order()
    {
        var first = Marker("o", "p", 100).Version(1);
        var second = Number("o", "p", "1-8", 5).Version(2);
        Assert.Empty(new Feed().Send(first, second).Episodes);
        Assert.Empty(new Feed().Send(second, first).Episodes);
    }
}
