using DxDecision.Core.Facts;
using static DxDecision.Hl7.Tests.ResultMessages;

namespace DxDecision.Hl7.Tests;

/// <summary>When a message about an order withdraws its results.</summary>
public class OrderChangeTests
{
    private static readonly string CancelledOrder = Obr().With((25, "X"));

    private static string[] OrderSentAgainWithoutItsMarker =>
        [Oru(Pid(), Obr(), Obx(300), Scan), Marker(5, order: "F2"), Oru(Pid(), Obr(), Scan).Later()];

    [Fact]
    public void A_missing_result_stands_by_default() =>
        Assert.Equal(3, new Sender().Send(OrderSentAgainWithoutItsMarker).Results.Count);

    [Fact]
    public void A_missing_result_is_withdrawn_for_a_sender_of_snapshots() =>
        Assert.Equal(["HOSP|123  final", "HOSP|123 5 final"], Snapshots.Send(OrderSentAgainWithoutItsMarker).Results);

    [Fact]
    public void A_late_snapshot_withdraws_nothing() =>
        Assert.Equal(
            2,
            Snapshots.Send(Oru(Pid(), Obr(), Obx(300), Scan).Later(), Oru(Pid(), Obr(), Scan)).Results.Count
        );

    [Fact]
    public void A_snapshot_without_results_withdraws_nothing()
    {
        var sender = Snapshots.Send(
            Oru(Pid(), Obr(), Obx(300), Scan).Later(),
            Oru(Pid(), Obr().With((25, "I"))).Later(2)
        );
        Assert.Equal(2, sender.Results.Count);
    }

    [Fact]
    public void A_cancelled_order_takes_its_results_with_it() =>
        Assert.Empty(new Sender().Send(Marker(300), Oru(Pid(), CancelledOrder)).Results);

    [Fact]
    public void A_cancelled_order_also_takes_the_results_that_it_repeats() =>
        Assert.Empty(new Sender().Send(Marker(300), Oru(Pid(), CancelledOrder, Obx(300))).Results);

    [Fact]
    public void Another_source_with_the_same_order_number_withdraws_nothing()
    {
        var sender = Snapshots.Send(Marker(300));
        sender.Feed.From(new() { Source = "other" });
        sender.Send(Oru(Pid(), Obr().With((25, "X"))).Later(), Marker("", "D").Later());
        Assert.Equal(["HOSP|123 300 final"], sender.Results);
    }
}
