using DxDecision.Core.Facts;
using static DxDecision.Hl7.Tests.ResultMessages;

namespace DxDecision.Hl7.Tests;

/// <summary>Which stored result a message speaks of.</summary>
public class ResultIdentityTests
{
    [Fact]
    public void Each_part_of_a_results_identity_tells_results_apart()
    {
        var sender = new Sender().Send(
            Marker(1),
            Marker(2, order: "F2"),
            Oru(Pid(), Obr().With((4, "PANEL")), Obx(3)),
            Oru(Pid(), Obr(), Obx(4).With((4, 2)))
        );
        Assert.Equal(4, sender.Results.Count);
    }

    [Fact]
    public void OBX_21_names_a_result_across_orders()
    {
        var correction = Oru(Pid(), Obr("F2"), Obx(900, "C").With((21, "R1^LAB")));
        Assert.Equal(
            ["HOSP|123 900 corrected"],
            new Sender().Send(Oru(Pid(), Obr(), Obx(300).With((21, "R1^LAB"))), correction).Results
        );
    }

    [Fact]
    public void Two_tests_under_one_OBX_21_both_stand() =>
        Assert.Equal(
            ["counted", "counted"],
            Snapshots.Send(Oru(Pid(), Obr(), Obx(300).With((21, "R1")), Scan.With((21, "R1")))).Outcomes
        );

    [Fact]
    public void Without_an_order_number_a_result_is_known_by_its_patient_at_its_time()
    {
        var sender = new Sender().Send(
            Marker(300, order: ""),
            Marker(1, patient: "456", order: ""),
            Marker(900, "C", order: "")
        );
        Assert.Equal(["HOSP|123 900 corrected", "HOSP|456 1 final"], sender.Results);
    }

    [Fact]
    public void An_order_number_that_is_used_again_takes_nothing_from_its_first_patient()
    {
        var sender = new Sender().Send(
            Marker(300),
            Drawn("202604011200", 400, patient: "456"),
            Drawn("202604011200", 900, "C", "456")
        );
        Assert.Equal(["HOSP|123 300 final", "HOSP|456 900 corrected"], sender.Results);
    }

    [Fact]
    public void Serial_samples_under_one_order_all_stand() =>
        Assert.Equal(
            ["HOSP|123 300 final", "HOSP|123 900 final"],
            new Sender().Send(Marker(900), Drawn("202603011500", 300)).Results
        );

    [Fact]
    public void A_correction_finds_its_sample_in_a_series()
    {
        var later = Obx(300).With((14, "202603011500"));
        var series = new Sender().Send(
            Oru(Pid(), Obr(), Obx(900).With((14, Noon)), later),
            Oru(Pid(), Obr(), later.With((5, 310), (11, "C")))
        );
        Assert.Equal(["HOSP|123 310 corrected", "HOSP|123 900 final"], series.Results);
    }

    [Fact]
    public void A_correction_may_mend_the_time_of_collection() =>
        Assert.Equal(
            ["HOSP|123 900 corrected"],
            new Sender().Send(Marker(300), Drawn("202603011100", 900, "C")).Results
        );

    [Fact]
    public void Two_values_under_one_identity_are_ambiguous() =>
        Assert.Equal("value-ambiguous", new Sender().Send(Oru(Pid(), Obr(), Obx(900), Obx(300))).Feed.Verdict);

    [Fact]
    public void A_value_that_replaces_another_in_one_message_is_not_ambiguous() =>
        Assert.Equal("900 ng/mL", new Sender().Send(Oru(Pid(), Obr(), Obx(900, "C"), Obx(300, "D"))).Feed.Verdict);

    [Theory]
    [InlineData("")]
    [InlineData(Noon)]
    public void Patients_who_share_a_number_keep_their_own_results_when_no_time_tells_them_apart(string time)
    {
        var sender = Snapshots.Send(
            Drawn(time, 1, patient: "a"),
            Drawn(time, 2, patient: "b"),
            Drawn(time, 3, patient: "c")
        );
        sender.Send(Drawn(time, 2, patient: "b").Later(), Drawn(time, 4, "C", "c").Later());
        Assert.Equal(["HOSP|a 1 final", "HOSP|b 2 final", "HOSP|c 4 corrected"], sender.Results);
    }

    [Theory]
    [InlineData("", "D", "HOSP|123 300 final")]
    [InlineData("", "X", "HOSP|123 300 final")]
    [InlineData("", "C", "HOSP|123 300 final, HOSP|456 900 corrected")]
    [InlineData("202604011100", "C", "HOSP|123 300 final, HOSP|456 900 corrected")]
    public void A_change_under_a_reused_number_finds_its_own_patients_result_without_its_time(
        string time,
        string status,
        string standing
    )
    {
        var sender = Snapshots.Send(Marker(300), Drawn("202604011200", 400, patient: "456"));
        sender.Send(Drawn(time, 900, status, "456").Later());
        Assert.Equal(standing, string.Join(", ", sender.Results));
    }

    [Theory]
    [InlineData("X")]
    [InlineData("I")]
    public void A_later_sample_without_a_value_takes_nothing_from_the_first(string status) =>
        Assert.Contains(
            "HOSP|123 900 final",
            new Sender().Send(Marker(900), Drawn("202603011500", "", status).Later()).Results
        );

    [Theory]
    [InlineData("202603011100", 1)]
    [InlineData("202606011200", 2)]
    public void The_same_value_at_another_time_is_another_sample_unless_it_is_within_a_day(string time, int count) =>
        Assert.Equal(count, new Sender().Send(Marker(300), Drawn(time, 300).Later()).Results.Count);

    [Fact]
    public void A_correction_that_only_its_order_marks_may_mend_the_time_too()
    {
        var correction = Oru(Pid(), Obr().With((7, "202603011100"), (25, "C")), Obx(300)).Later();
        Assert.Equal(["HOSP|123 300 final"], new Sender().Send(Marker(900), correction).Results);
    }

    [Fact]
    public void An_old_message_does_not_come_back_after_its_time_was_corrected()
    {
        var retimed = new Sender().Send(Marker(300), Drawn("202603011100", 900, "C").Later(), Marker(300));
        Assert.Equal(["HOSP|123 900 corrected"], retimed.Results);
    }

    [Fact]
    public void An_old_message_does_not_come_back_after_its_patient_was_corrected()
    {
        var relabelled = new Sender().Send(Marker(300), Marker(900, "C", "456").Later(), Marker(300));
        Assert.Equal(["HOSP|456 900 corrected"], relabelled.Results);
    }
}
