using System.Text.Json.Nodes;
using DxDecision.Core.Facts;
using static DxDecision.Testing.Encounters;

namespace DxDecision.Core.Tests.Facts;

/// <summary>Which encounter gives a result its patient class and its ward.</summary>
public class CareSettingTests
{
    private static JsonObject Moved => Encounter("{ 'class': { 'code': 'AMB' } }");

    [Fact]
    public void An_encounter_may_come_before_its_result() =>
        Assert.Equal(OnWard, SettingOf(new Feed().Send(Encounter(), During())));

    [Fact]
    public void An_encounter_may_come_after_its_result() =>
        Assert.Equal(OnWard, SettingOf(new Feed().Send(During(), Encounter())));

    [Fact]
    public void A_change_of_an_encounter_reaches_its_results() =>
        Assert.Equal("AMB", SettingOf(new Feed().Send(Encounter(), During(), Moved)).Class);

    [Fact]
    public void The_delete_of_an_encounter_reaches_its_results() =>
        Assert.Null(SettingOf(new Feed().Send(Encounter(), During(), Moved).Delete("Encounter", "e")));

    [Fact]
    public void Another_patients_encounter_says_nothing()
    {
        var others = Encounter("{ 'subject': { 'reference': 'Patient/q' } }");
        Assert.Null(SettingOf(new Feed().Send(others, During())));
    }
}
