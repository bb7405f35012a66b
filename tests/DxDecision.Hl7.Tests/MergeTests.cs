using DxDecision.Core.Facts;

namespace DxDecision.Hl7.Tests;

/// <summary>Messages that say two ids are one patient.</summary>
public class MergeTests
{
    private static Sender RetiredIdUsedAfterItsMerge() =>
        new Sender().Send(Merge("1", "1"), Merge("1", "2"), Marker(300, patient: "1"));

    private static Sender MadeFinalUnderTheSurvivor() =>
        new Sender().Send(Marker(300, "P", "1"), Merge("1", "2"), Marker("", "U", "2").Later());

    [Theory]
    [InlineData("A40", "1^^^HOSP^MR")]
    [InlineData("A18", "1^^^HOSP")]
    [InlineData("A34", "1")]
    [InlineData("A47", "9^^^NHS^NH~1^^^HOSP^MR")]
    public void A_merge_brings_the_retired_ids_results_to_the_survivor(string trigger, string retired)
    {
        var sender = new Sender().Send(
            Marker(300, patient: "1"),
            Message($"ADT^{trigger}", Pid("2"), $"MRG|{retired}"),
            Update(Pid("2")).Later()
        );
        Assert.Equal(["HOSP|2 300 final"], sender.Results);
    }

    [Fact]
    public void Moving_an_account_merges_nobody() =>
        Assert.Equal(
            ["HOSP|1 300 final"],
            new Sender().Send(Marker(300, patient: "1"), Merge("1", "2").With((9, "ADT^A44"))).Results
        );

    [Fact]
    public void A_result_under_a_retired_id_is_the_survivors_despite_a_self_merge() =>
        Assert.Equal(["HOSP|2 300 final"], RetiredIdUsedAfterItsMerge().Results);

    [Fact]
    public void A_merge_that_is_repeated_in_reverse_leaves_one_person() =>
        Assert.Equal(["HOSP|1 300 final"], RetiredIdUsedAfterItsMerge().Send(Merge("2", "1").Later()).Results);

    [Fact]
    public void After_a_merge_the_survivors_messages_reach_the_earlier_results() =>
        Assert.Equal(["HOSP|2 300 final"], MadeFinalUnderTheSurvivor().Results);

    [Fact]
    public void After_a_merge_the_retired_ids_messages_still_reach_its_results() =>
        Assert.Empty(MadeFinalUnderTheSurvivor().Send(Marker("", "D", "1").Later(2)).Results);

    [Fact]
    public void A_merge_of_a_number_that_is_stored_as_another_kind_is_refused()
    {
        var sender = new Sender().Send(Marker(300, patient: "1"), Message("ADT^A47", Pid("2"), "MRG|1^^^HOSP^PI"));
        Assert.Equal(["quarantined invalid-request"], sender.Outcomes);
        Assert.Equal(["HOSP|1 300 final"], sender.Results);
    }

    [Fact]
    public void A_merge_without_the_retired_id_is_refused() =>
        Assert.Equal(["quarantined invalid-request"], new Sender().Send(Message("ADT^A40", Pid())).Outcomes);

    [Fact]
    public void A_merge_that_was_a_mistake_can_be_withdrawn()
    {
        var sender = new Sender().Send(Marker(300, patient: "1"), Merge("1", "2"));
        sender.Feed.Delete("Patient", "HOSP|1+HOSP|2");
        Assert.Equal(["HOSP|1 300 final"], sender.Results);
    }
}
