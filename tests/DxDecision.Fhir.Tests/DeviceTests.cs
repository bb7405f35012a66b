using System.Text.Json.Nodes;
using DxDecision.Core.Facts;
using static DxDecision.Testing.Make;

namespace DxDecision.Fhir.Tests;

/// <summary>Where a result's lot, device and site are read from.</summary>
public class DeviceTests
{
    private static JsonObject ResultFromNorth =>
        Marker("o", "p", 1)
            .On("d")
            .With("{ 'performer': [{ 'reference': 'Practitioner/x' }, { 'reference': 'Organization/north' }] }");

    private static Feed WithItsDevice() =>
        new Feed().Send(ResultFromNorth, Device("d", "L1").With("{ 'identifier': [{ 'value': 'SN-9' }] }"));

    private static (string Lot, string Device, string Site) Labels(Feed feed)
    {
        var stratum = feed.Episodes[0].Results[0].Stratum;
        return (stratum.Lot, stratum.Device, stratum.Site);
    }

    [Fact]
    public void A_result_alone_is_labelled_by_its_references() =>
        Assert.Equal(("", "d", "north"), Labels(new Feed().Send(ResultFromNorth)));

    [Fact]
    public void A_device_that_comes_later_labels_its_results() =>
        Assert.Equal(("L1", "SN-9", "north"), Labels(WithItsDevice()));

    [Fact]
    public void A_lot_in_the_senders_extension_outranks_the_devices()
    {
        var withLot = ResultFromNorth.With("{ 'extension': [{ 'url': 'urn:lot', 'valueString': 'L2' }] }");
        var feed = WithItsDevice().From(new() { LotExtension = "urn:lot" }).Send(withLot);
        Assert.Equal(("L2", "SN-9", "north"), Labels(feed));
    }

    [Fact]
    public void A_contained_device_gives_the_lot()
    {
        var result = Marker("o", "p", 1)
            .With("{ 'device': { 'reference': '#d' } }")
            .With("contained", new JsonArray(Device("d", "L3")));
        Assert.Equal(("L3", "d", ""), Labels(new Feed().Send(result)));
    }

    [Fact]
    public void A_device_is_found_by_its_identifier()
    {
        var result = Marker("o", "p", 600).With("{ 'device': { 'identifier': { 'value': 'SN' } } }");
        var device = Device("d", "L").With("{ 'identifier': [{ 'value': 'SN' }] }");
        Assert.Equal("L", new Feed().Send(Bundle("batch", result, device)).Only.Evidence[0].Lot);
    }

    [Fact]
    public void A_new_lot_in_a_later_message_does_not_relabel_earlier_results()
    {
        var feed = new Feed().Send(
            Bundle("message", Device("d", "L1"), Marker("1", "p", 1).On("d")),
            Bundle("message", Device("d", "L2"), Marker("2", "q", 1).On("d"))
        );
        Assert.Equal(["L1", "L2"], feed.Episodes.Select(episode => episode.Results[0].Stratum.Lot));
    }
}
