using DxDecision.Core.Facts;

namespace DxDecision.Hl7.Tests;

/// <summary>What a message does to the stored result that it speaks of.</summary>
public class ResultChangeTests
{
    private static readonly string MakeFinal = Oru(Pid(), Obr(), Obx("", "U").With((6, ""))).Later();
    private static readonly string BeforeTheClockWentBack = Marker(300).With((7, "20261101015000"));

    public static TheoryData<string> Withdrawals => ["D", "W", "X"];

    private static string AfterTheClockWentBack(string status) => Marker(900, status).With((7, "20261101011000"));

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
    public void The_status_of_a_later_message_says_whether_the_result_counts(string status, string verdict) =>
        Assert.Equal(verdict, new Sender().Send(Marker(300), Marker(900, status).Later()).Feed.Verdict);

    [Theory]
    [MemberData(nameof(Withdrawals))]
    public void A_withdrawal_needs_no_value(string status) =>
        Assert.Empty(new Sender().Send(Marker(300), Marker("", status)).Results);

    [Theory]
    [MemberData(nameof(Withdrawals))]
    public void A_withdrawal_may_come_first(string status) =>
        Assert.Empty(new Sender().Send(Marker("", status).Later(), Marker(300)).Results);

    [Theory]
    [InlineData("F", "900 ng/mL")]
    [InlineData("C", "900 ng/mL")]
    [InlineData("A", "status-not-final")]
    public void A_blank_status_takes_the_orders(string orderStatus, string verdict)
    {
        var blank = Oru(Pid(), Obr().With((25, orderStatus)), Obx(900, "")).Later();
        Assert.Equal(verdict, new Sender().Send(Marker(300), Marker(310, "C"), blank).Feed.Verdict);
    }

    [Fact]
    public void U_makes_the_preliminary_value_final() =>
        Assert.Equal("300 ng/mL", new Sender().Send(Marker(300, "P"), MakeFinal).Feed.Verdict);

    [Fact]
    public void U_sent_again_is_a_duplicate() =>
        Assert.Equal(["duplicate"], new Sender().Send(Marker(300, "P"), MakeFinal, MakeFinal).Outcomes);

    [Fact]
    public void U_with_nothing_before_it_has_no_value() =>
        Assert.Equal("no-value", new Sender().Send(MakeFinal).Feed.Verdict);

    [Fact]
    public void U_does_not_bring_back_a_deleted_result() =>
        Assert.Empty(new Sender().Send(Marker(300, "P"), Marker("", "D"), MakeFinal).Results);

    [Fact]
    public void A_result_that_is_sent_again_is_a_duplicate_whatever_its_place_in_the_message()
    {
        var again = Oru(Pid(), Obr().With((1, 2), (22, "202603011400")), Obx(300).With((1, 7))).Later();
        Assert.Equal(["duplicate"], new Sender().Send(Marker(300), again).Outcomes);
    }

    [Fact]
    public void An_old_message_does_not_undo_a_correction() =>
        Assert.Equal(["HOSP|123 900 corrected"], new Sender().Send(Marker(900, "C").Later(), Marker(300)).Results);

    [Fact]
    public void A_final_that_is_sent_again_later_does_not_undo_a_correction() =>
        Assert.Equal(
            ["HOSP|123 900 corrected"],
            new Sender().Send(Marker(300), Marker(900, "C").Later(), Marker(300).Later(2)).Results
        );

    [Fact]
    public void A_preliminary_that_is_sent_again_later_does_not_undo_the_final() =>
        Assert.Equal(
            ["HOSP|123 300 final"],
            new Sender().Send(Marker(300, "P"), Marker(300).Later(), Marker(300, "P").Later(2)).Results
        );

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
        var withdrawal = Marker(300, "W");
        var right = Marker(300, patient: "456");
        var sender = new Sender().Send(Marker(300)).Send(withdrawalFirst ? [withdrawal, right] : [right, withdrawal]);
        Assert.Equal(["HOSP|456 300 final"], sender.Send(withdrawal).Results);
        Assert.Equal(["HOSP|456 900 corrected"], sender.Send(Marker(900, "C", "456").Later()).Results);
    }

    [Fact]
    public void A_correction_counts_although_the_clock_has_gone_back()
    {
        var sender = new Sender().Send(BeforeTheClockWentBack, AfterTheClockWentBack("C"), BeforeTheClockWentBack);
        Assert.Equal(["HOSP|123 900 corrected"], sender.Results);
    }

    [Fact]
    public void A_delete_counts_although_the_clock_has_gone_back() =>
        Assert.Empty(new Sender().Send(BeforeTheClockWentBack, AfterTheClockWentBack("D")).Results);
}
