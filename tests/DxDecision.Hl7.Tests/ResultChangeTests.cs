using DxDecision.Hl7.Segments;

namespace DxDecision.Hl7.Tests;

/// <summary>Which stored result a message speaks of, and what it does to it.</summary>
public class ResultChangeTests
{
    private static readonly string Scan = Obx("negative").With((2, "ST"), (3, "36147-7^CT^LN"), (6, ""));

    private static Sender Snapshots => new() { Settings = { Results = UpdateMode.Snapshot } };

    private static string Drawn(string time, object value, string status = "F", string patient = "123") =>
        Oru(Pid(patient), Obr().With((7, time)), Obx(value, status));

    [Theory]
    [InlineData("F", "900 ng/mL")]
    [InlineData("C", "900 ng/mL")]
    [InlineData("A", "900 ng/mL")]
    [InlineData("B", "900 ng/mL")]
    [InlineData("V", "900 ng/mL")]
    [InlineData("F^Final^HL70085", "900 ng/mL")]
    [InlineData("P", "status-not-final")]
    [InlineData("R", "status-not-final")]
    [InlineData("S", "status-not-final")]
    [InlineData("I", "status-not-final")]
    [InlineData("", "status-not-final")]
    [InlineData("Z", "status-not-final")]
    public void A_later_message_replaces_the_result_and_its_status_says_whether_it_counts(
        string status,
        string verdict
    ) => Assert.Equal(verdict, new Sender().Send(Marker(300), Marker(900, status).Later()).Feed.Verdict);

    [Theory]
    [InlineData("D")]
    [InlineData("W")]
    [InlineData("X")]
    public void A_withdrawal_needs_no_value_and_may_come_first(string status)
    {
        Assert.Empty(new Sender().Send(Marker(300), Marker("", status)).Results);
        Assert.Empty(new Sender().Send(Marker("", status).Later(), Marker(300)).Results);
    }

    [Theory]
    [InlineData("F", "900 ng/mL")]
    [InlineData("C", "900 ng/mL")]
    [InlineData("A", "status-not-final")]
    public void A_blank_status_takes_the_orders_and_never_leaves_the_old_value(string orderStatus, string verdict)
    {
        var blank = Oru(Pid(), Obr().With((25, orderStatus)), Obx(900, "")).Later();
        Assert.Equal(verdict, new Sender().Send(Marker(300), Marker(310, "C"), blank).Feed.Verdict);
    }

    [Fact]
    public void U_makes_the_preliminary_value_final()
    {
        var confirm = Oru(Pid(), Obr(), Obx("", "U").With((6, ""))).Later();
        var sender = new Sender().Send(Marker(300, "P"), confirm);
        Assert.Equal("300 ng/mL", sender.Feed.Verdict);
        Assert.Equal(["duplicate"], sender.Send(confirm).Outcomes);
        Assert.Equal("no-value", new Sender().Send(confirm).Feed.Verdict);
        Assert.Empty(new Sender().Send(Marker(300, "P"), Marker("", "D"), confirm).Results);
    }

    [Fact]
    public void A_result_that_is_sent_again_is_a_duplicate_whatever_its_place_in_the_message()
    {
        var again = Oru(Pid(), Obr().With((1, 2), (22, "202603011400")), Obx(300).With((1, 7))).Later();
        Assert.Equal(["duplicate"], new Sender().Send(Marker(300), again).Outcomes);
    }

    [Fact]
    public void An_old_message_does_not_undo_a_correction()
    {
        Assert.Equal(["HOSP|123 900 corrected"], new Sender().Send(Marker(900, "C").Later(), Marker(300)).Results);
        Assert.Equal(
            ["HOSP|123 900 corrected"],
            new Sender().Send(Marker(300), Marker(900, "C").Later(), Marker(300).Later(2)).Results
        );
        Assert.Equal(
            ["HOSP|123 300 final"],
            new Sender().Send(Marker(300, "P"), Marker(300).Later(), Marker(300, "P").Later(2)).Results
        );
    }

    [Fact]
    public void A_deleted_result_can_be_issued_again() =>
        Assert.Equal(
            ["HOSP|123 320 final"],
            new Sender().Send(Marker(300), Marker("", "D").Later(), Marker(320).Later(2)).Results
        );

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_result_of_the_wrong_patient_ends_with_the_right_one(bool withdrawalFirst)
    {
        var (withdrawal, right) = (Marker(300, "W"), Marker(300, patient: "456"));
        var sender = new Sender().Send(Marker(300)).Send(withdrawalFirst ? [withdrawal, right] : [right, withdrawal]);
        Assert.Equal(["HOSP|456 300 final"], sender.Send(withdrawal).Results);
        Assert.Equal(["HOSP|456 900 corrected"], sender.Send(Marker(900, "C", "456").Later()).Results);
    }

    [Fact]
    public void The_order_the_test_and_the_sub_id_each_tell_results_apart()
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
    public void Without_an_order_number_the_patient_and_the_time_name_a_result()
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
    public void Serial_samples_under_one_order_all_stand()
    {
        Assert.Equal(
            ["HOSP|123 300 final", "HOSP|123 900 final"],
            new Sender().Send(Marker(900), Drawn("202603011500", 300)).Results
        );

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
    public void Two_values_under_one_identity_are_ambiguous_unless_one_replaces_the_other()
    {
        Assert.Equal("value-ambiguous", new Sender().Send(Oru(Pid(), Obr(), Obx(900), Obx(300))).Feed.Verdict);
        Assert.Equal("900 ng/mL", new Sender().Send(Oru(Pid(), Obr(), Obx(900, "C"), Obx(300, "D"))).Feed.Verdict);
    }

    [Fact]
    public void A_missing_result_is_withdrawn_only_for_a_sender_of_snapshots()
    {
        string[] story = [Oru(Pid(), Obr(), Obx(300), Scan), Marker(5, order: "F2"), Oru(Pid(), Obr(), Scan).Later()];
        Assert.Equal(3, new Sender().Send(story).Results.Count);
        Assert.Equal(["HOSP|123  final", "HOSP|123 5 final"], Snapshots.Send(story).Results);
    }

    [Fact]
    public void A_late_snapshot_or_one_without_results_withdraws_nothing()
    {
        var sender = Snapshots.Send(
            Oru(Pid(), Obr(), Obx(300), Scan).Later(),
            Oru(Pid(), Obr(), Scan),
            Oru(Pid(), Obr().With((25, "I"))).Later(2)
        );
        Assert.Equal(2, sender.Results.Count);
    }

    [Fact]
    public void A_cancelled_order_takes_its_results_with_it_also_those_that_it_repeats()
    {
        var cancelled = Obr().With((25, "X"));
        Assert.Empty(new Sender().Send(Marker(300), Oru(Pid(), cancelled)).Results);
        Assert.Empty(new Sender().Send(Marker(300), Oru(Pid(), cancelled, Obx(300))).Results);
    }

    [Fact]
    public void Another_source_with_the_same_order_number_withdraws_nothing()
    {
        var sender = Snapshots.Send(Marker(300));
        sender.Feed.From(new() { Source = "other" });
        sender.Send(Oru(Pid(), Obr().With((25, "X"))).Later(), Marker("", "D").Later());
        Assert.Equal(["HOSP|123 300 final"], sender.Results);
    }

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
    public void An_old_message_does_not_come_back_as_another_sample()
    {
        var retimed = new Sender().Send(Marker(300), Drawn("202603011100", 900, "C").Later(), Marker(300));
        Assert.Equal(["HOSP|123 900 corrected"], retimed.Results);

        var relabelled = new Sender().Send(Marker(300), Marker(900, "C", "456").Later(), Marker(300));
        Assert.Equal(["HOSP|456 900 corrected"], relabelled.Results);
    }

    [Fact]
    public void A_change_counts_although_the_clock_has_gone_back()
    {
        var original = Marker(300).With((7, "20261101015000"));
        static string Changed(string status) => Marker(900, status).With((7, "20261101011000"));

        Assert.Equal(["HOSP|123 900 corrected"], new Sender().Send(original, Changed("C"), original).Results);
        Assert.Empty(new Sender().Send(original, Changed("D")).Results);
    }
}
