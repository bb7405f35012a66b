using DxDecision.Core.Accuracy;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using static DxDecision.Core.Tests.Diagnoses.Tallies;
using static DxDecision.Testing.Charts;
using static DxDecision.Testing.Make;

namespace DxDecision.Core.Tests.Diagnoses;

/// <summary>Which episode a diagnosis belongs to.</summary>
public class VerificationWindowTests
{
    private static Feed FourVisits() =>
        new Feed().Send(
            Marker("a", "p", 100, Day(-80)),
            Marker("b", "p", 100, Day(-40)),
            Marker("c", "p", 100),
            Marker("d", "p", 3000, Day(20))
        );

    [Theory]
    [InlineData("confirmed", "2026-03-01", Truth.Diseased)]
    [InlineData("refuted", "2026-05-30T12:00:00Z", Truth.DiseaseFree)]
    [InlineData("confirmed", "2026-05-30T12:00:01Z", Truth.Unverified)]
    [InlineData("confirmed", "2026-02-28T12:00:00Z", Truth.Diseased)]
    [InlineData("confirmed", "2026-02-28T11:59:59Z", Truth.Unverified)]
    [InlineData("provisional", "2026-03-02", Truth.Unverified)]
    public void A_diagnosis_verifies_within_its_window(string status, string date, Truth truth) =>
        Assert.Equal([truth], Truths(new Feed().Send(Diagnosis("c", "p", status, date), Marker("o", "p", 100))));

    [Fact]
    public void A_date_means_that_day_where_the_result_was_taken() =>
        Assert.Equal(
            [Truth.Diseased],
            Truths(
                new Feed().Send(
                    Marker("o", "p", 100, "2026-03-01T23:30:00-05:00"),
                    Diagnosis("c", "p", "confirmed", "2026-03-01")
                )
            )
        );

    [Fact]
    public void A_patient_who_returns_with_the_disease_is_a_false_negative() =>
        Assert.Equal(
            [Truth.Unverified, Truth.Diseased, Truth.Diseased, Truth.Diseased],
            Truths(FourVisits().Send(Diagnosis("x", "p", "confirmed", Day(21))))
        );

    [Fact]
    public void An_exclusion_verifies_only_the_last_visit() =>
        Assert.Equal(
            [Truth.Unverified, Truth.Unverified, Truth.Unverified, Truth.DiseaseFree],
            Truths(FourVisits().Send(Diagnosis("x", "p", "refuted", Day(21))))
        );

    [Fact]
    public void A_visits_own_exclusion_outranks_the_diagnosis_of_a_later_visit()
    {
        var feed = FourVisits().Send(Diagnosis("x", "p", "confirmed", Day(21)), Diagnosis("y", "p", "refuted", Day(1)));
        Assert.Equal(Truth.DiseaseFree, feed.Episodes[2].Truth);
    }

    [Fact]
    public void A_later_confirmation_does_not_erase_a_false_negative() =>
        Assert.Equal(
            [Truth.Diseased, Truth.Diseased],
            Truths(
                new Feed().Send(
                    Marker("a", "p", 100),
                    Marker("b", "p", 6000, Day(20)),
                    Diagnosis("x", "p", "confirmed", Day(20)),
                    Diagnosis("y", "p", "confirmed", Day(100))
                )
            )
        );

    [Fact]
    public void A_seroconversion_weeks_later_is_not_a_missed_case() =>
        Assert.Equal(
            new Counts(1, 0, 0, 0, UnverifiedNegative: 1),
            Tally(
                new Feed(Starter("hiv")).Send(Screen("negative"), Screen("reactive", 84), Rna("detected", 85)),
                "screen"
            )
        );
}
