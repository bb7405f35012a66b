using System.Text.Json.Nodes;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using static DxDecision.Testing.Make;

namespace DxDecision.Fhir.Tests;

public class EncounterTests
{
    private static readonly CareSetting OnWard = new("IMP", "icu");

    private static JsonObject Encounter(string fields = "{}") =>
        Json(
                """
                { 'resourceType': 'Encounter', 'id': 'e', 'subject': { 'reference': 'Patient/p' }, 'class': { 'code': 'IMP' },
                  'location': [{ 'location': { 'reference': 'Location/icu' } }, { 'location': { 'reference': 'Location/later' } }] }
                """
            )
            .With(fields);

    private static JsonObject During(string reference = "Encounter/e") =>
        Marker("o", "p", 900).With($"{{ 'encounter': {{ 'reference': '{reference}' }} }}");

    private static CareSetting SettingOf(Feed feed) =>
        feed.Patients.SelectMany(patient => patient.Observations).Single().Setting;

    [Fact]
    public void An_encounter_may_come_before_after_beside_or_inside_its_result()
    {
        var entry = Json("{ 'fullUrl': 'urn:uuid:1' }").With("resource", Encounter("{ 'id': null }"));
        Feed[] feeds =
        [
            new Feed().Send(Encounter(), During()),
            new Feed().Send(During(), Encounter()),
            new Feed().Send(Bundle("transaction", During("urn:uuid:1"), entry)),
            new Feed().Send(Bundle("batch", During(), Encounter("{ 'subject': null }"))),
            new Feed().Send(During("#e").With("contained", new JsonArray(Encounter()))),
        ];
        Assert.All(feeds, feed => Assert.Equal(OnWard, SettingOf(feed)));
    }

    [Theory]
    [InlineData("{ 'class': [{ 'coding': [{ 'code': 'EMER' }] }] }", "EMER", "icu")]
    [InlineData("{ 'class': 'inpatient' }", "inpatient", "icu")]
    [InlineData("{ 'class': null }", null, "icu")]
    [InlineData("{ 'location': [{ 'location': { 'identifier': { 'value': '4W' } } }] }", "IMP", "4W")]
    [InlineData("{ 'location': [{ 'location': { 'reference': 'urn:uuid:9', 'display': 'West' } }] }", "IMP", "West")]
    [InlineData("{ 'location': [{ 'location': { 'display': ['a', 'b'] } }] }", "IMP", null)]
    public void Class_and_ward_are_read_as_senders_write_them(string fields, string patientClass, string ward) =>
        Assert.Equal(new(patientClass, ward), SettingOf(new Feed().Send(Encounter(fields), During())));

    [Fact]
    public void A_change_or_a_delete_reaches_its_results_unless_they_came_in_a_message()
    {
        var moved = Encounter("{ 'class': { 'code': 'AMB' } }");
        var feed = new Feed().Send(Encounter(), During(), moved);
        Assert.Equal("AMB", SettingOf(feed).Class);
        Assert.Null(SettingOf(feed.Delete("Encounter", "e")));
        Assert.Equal(OnWard, SettingOf(new Feed().Send(Bundle("message", Encounter(), During()), moved)));
    }

    [Fact]
    public void Another_patients_encounter_says_nothing_and_one_without_a_patient_is_not_refused()
    {
        var others = Encounter("{ 'subject': { 'reference': 'Patient/q' } }");
        Assert.Null(SettingOf(new Feed().Send(others, During())));
        Assert.Equal(IntakeOutcome.Unused, new Feed().Send(Encounter("{ 'subject': null }")).Last.Single().Outcome);
    }
}
