using System.Text.Json.Nodes;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using static DxDecision.Testing.Encounters;
using static DxDecision.Testing.Make;

namespace DxDecision.Fhir.Tests;

/// <summary>How a result names its encounter, and what is read from that.</summary>
public class EncounterTests
{
    [Fact]
    public void An_encounter_without_an_id_is_found_by_its_full_url()
    {
        var entry = Json("{ 'fullUrl': 'urn:uuid:1' }").With("resource", Encounter("{ 'id': null }"));
        Assert.Equal(OnWard, SettingOf(new Feed().Send(Bundle("transaction", During("urn:uuid:1"), entry))));
    }

    [Fact]
    public void An_encounter_beside_its_result_needs_no_subject() =>
        Assert.Equal(OnWard, SettingOf(new Feed().Send(Bundle("batch", During(), Encounter("{ 'subject': null }")))));

    [Fact]
    public void An_encounter_may_be_contained_in_its_result() =>
        Assert.Equal(OnWard, SettingOf(new Feed().Send(During("#e").With("contained", new JsonArray(Encounter())))));

    [Theory]
    [InlineData("{ 'class': [{ 'coding': [{ 'code': 'EMER' }] }] }", "EMER", "icu")]
    [InlineData("{ 'class': 'inpatient' }", "inpatient", "icu")]
    [InlineData("{ 'class': null }", null, "icu")]
    [InlineData("{ 'location': [{ 'location': { 'identifier': { 'value': '4W' } } }] }", "IMP", "4W")]
    [InlineData("{ 'location': [{ 'location': { 'reference': 'urn:uuid:9', 'display': 'West' } }] }", "IMP", "West")]
    [InlineData("{ 'location': [{ 'location': { 'display': ['a', 'b'] } }] }", "IMP", null)]
    public void An_encounter_is_read_as_senders_write_it(string fields, string patientClass, string ward) =>
        Assert.Equal(new(patientClass, ward), SettingOf(new Feed().Send(Encounter(fields), During())));

    [Fact]
    public void A_result_that_came_in_a_message_keeps_the_setting_of_that_message()
    {
        var moved = Encounter("{ 'class': { 'code': 'AMB' } }");
        Assert.Equal(OnWard, SettingOf(new Feed().Send(Bundle("message", Encounter(), During()), moved)));
    }

    [Fact]
    public void An_encounter_without_a_patient_is_not_refused() =>
        Assert.Equal(IntakeOutcome.Unused, new Feed().Send(Encounter("{ 'subject': null }")).Last.Single().Outcome);
}
