using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Hl7.Tests;

/// <summary>Who a message is about: ids, demographics and wards.</summary>
public class PatientTests
{
    private const string System = "urn:example:mrn";

    private static string ResultFor(string ids, string order = "F1") => Oru(Pid().With((3, ids)), Obr(order), Obx(300));

    private static Sender UpdatedWithEmptyFields() =>
        new Sender().Send(Update(Pid()), Update(Pid().With((7, ""), (8, "U"))).Later());

    [Theory]
    [InlineData("9^^^NHS^NH~123^^^HOSP^MR", "HOSP|123")]
    [InlineData("123^^^HOSP&1.2.3&ISO^MR~9^^^NHS^NH", "HOSP|123")]
    [InlineData("123^^^&1.2.3&ISO", "1.2.3|123")]
    [InlineData("5^^^A^AN~123^^^LAB^PI", "LAB|123")]
    [InlineData("~123", "|123")]
    public void The_record_number_names_the_patient(string ids, string patient) =>
        Assert.Equal(patient, new Sender().Send(ResultFor(ids)).Patient.Id);

    [Theory]
    [InlineData("123^^^HOSP^MR~456^^^HOSP^PI", "HOSP|123")]
    [InlineData("123^^^HOSP^MR~456^^^HOSP", "HOSP|123")]
    [InlineData("456^^^HOSP^VN", "HOSP|VN:456")]
    public void A_number_of_another_kind_is_not_taken_for_someones_record_number(string ids, string patient) =>
        Assert.Equal(
            [$"{patient} 300 final", "HOSP|456 900 final"],
            new Sender()
                .Send(ResultFor(ids), Marker(900, patient: "456", order: "F2"))
                .Results.OrderBy(result => result.Contains("900", StringComparison.Ordinal))
        );

    [Fact]
    public void A_value_is_made_final_although_its_authority_was_mapped_meanwhile()
    {
        var sender = new Sender().Send(Marker(900, "P"));
        sender.Settings.Authorities["HOSP"] = System;
        Assert.Equal([$"{System}|123 900 final"], sender.Send(Marker("", "U").Later()).Results);
    }

    [Fact]
    public void A_source_can_name_the_authority_that_its_ids_lack() =>
        Assert.Equal(
            "HOSP|123",
            new Sender { Settings = { DefaultAuthority = "HOSP" } }
                .Send(ResultFor("123"))
                .Patient.Id
        );

    [Fact]
    public void A_result_under_another_of_the_patients_ids_is_theirs()
    {
        var sender = new Sender().Send(
            ResultFor("7^^^LAB^PI"),
            Update(Pid().With((3, "123^^^HOSP^MR~7^^^LAB^PI"))),
            Update(Pid()).Later()
        );
        Assert.Equal(["HOSP|123 300 final"], sender.Results);
    }

    [Theory]
    [InlineData("HOSP")]
    [InlineData("1.2.3")]
    public void Results_by_v2_meet_the_same_persons_diagnosis_by_FHIR(string mapped)
    {
        var sender = new Sender { Settings = { Authorities = { [mapped] = System } } }.Send(
            ResultFor("123^^^HOSP&1.2.3&ISO^MR")
        );
        var patient = Make.Patient("p").With($"{{ 'identifier': [{{ 'system': '{System}', 'value': '123' }}] }}");
        var episode = sender.Feed.Send(patient, Make.Diagnosis("c", "p", "confirmed")).Episodes.Single();
        Assert.Equal(("p", Truth.Diseased), (episode.Assessment.Patient, episode.Truth));
    }

    [Fact]
    public void Mapping_an_authority_later_keeps_the_earlier_results()
    {
        var sender = new Sender().Send(Marker(900));
        sender.Settings.Authorities["HOSP"] = System;
        Assert.Equal(
            [$"{System}|123 300 final", $"{System}|123 900 final"],
            sender.Send(Marker(300, order: "F2")).Results
        );
    }

    [Fact]
    public void A_patient_without_an_id_stops_no_other_in_the_message()
    {
        var sender = new Sender().Send(
            Oru(Pid("1"), Obr("A"), Obx(1), "PID|2", Obr("B"), Obx(2), Pid("3"), Obr("C"), Obx(3))
        );
        Assert.Equal(["counted", "quarantined no-patient", "counted"], sender.Outcomes);
        Assert.Equal(["HOSP|1 1 final", "HOSP|3 3 final"], sender.Results);
    }

    [Fact]
    public void Personal_details_are_not_kept()
    {
        var pid = Pid().With((3, "123^^^HOSP^MR~078-05-1120^^^SSA^SS"));
        var sender = new Sender().Send(Oru(pid, Obr(), Obx("Surname^Given").With((2, "XPN"))));
        Assert.DoesNotMatch(
            "Surname|Elm|078-05",
            DxJson.Write(sender.Feed.Last.Select(outcome => outcome.Entry.Version))
        );
    }

    [Fact]
    public void An_empty_field_leaves_what_is_known()
    {
        var sender = UpdatedWithEmptyFields();
        Assert.Equal((1980, Sex.Male), (sender.Patient.Born?.Day.Year, sender.Patient.Sex));
    }

    [Fact]
    public void Two_quotation_marks_clear_what_is_known()
    {
        var sender = UpdatedWithEmptyFields();
        sender.Send(Update(Pid().With((7, "\"\""), (8, "F"))).Later(2));
        Assert.Equal((null, Sex.Female), (sender.Patient.Born, sender.Patient.Sex));
    }

    [Fact]
    public void An_older_message_does_not_undo_a_corrected_birth_date() =>
        Assert.Equal(
            1950,
            new Sender()
                .Send(Update(Pid().With((7, "195001012330-0800"))).Later(), Update(Pid()))
                .Patient.Born?.Day.Year
        );

    [Fact]
    public void An_unreadable_birth_date_is_reported()
    {
        var sender = new Sender().Send(Update(Pid().With((7, "04/03/1980"))));
        Assert.Equal(Reasons.TimeUnreadable, sender.Feed.Last.Single().Problem.Reason);
    }

    [Fact]
    public void A_result_without_a_ward_has_the_one_that_the_patient_was_on()
    {
        static string Moved(string trigger, string time, string ward) =>
            Message($"ADT^{trigger}", $"EVN||{time}", Pid(), Pv1(ward: ward));
        static string Taken(string time) => Oru(Pid(), Obr(time).With((7, time)), Obx(300));

        var sender = new Sender().Send(
            Taken("202602280900"),
            Taken("202603010900"),
            Taken("202603020900"),
            Taken("202603040900"),
            Moved("A01", "202603010800", "ED"),
            Moved("A15", "202603010830", "planned"),
            Moved("A02", "202603020800", "ICU"),
            Moved("A03", "202603030800", "ICU")
        );
        Assert.Equal(
            [null, new("IMP", "ED"), new("IMP", "ICU"), null],
            sender.Patient.Observations.Select(result => result.Setting)
        );
    }
}
