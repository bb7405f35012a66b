using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Hl7.Segments;

namespace DxDecision.Hl7.Tests;

public class DiagnosisTests
{
    private static readonly string Cancer = Dg1(code: "C50.9^^I10");
    private static readonly string Undated = Dg1().With((5, ""));

    private static string List(params string[] diagnoses) => Update([Pid(), Pv1(), .. diagnoses]);

    private static Sender IdentifiedThenUpdated() =>
        new Sender().Send(
            List(Dg1("W").With((20, "D1"), (21, "A"))),
            List(Cancer.With((20, "D2"), (21, "A"))).Later(),
            List(Dg1(code: "I26.0^^I10").With((20, "D1"), (21, "U"))).Later(2)
        );

    [Theory]
    [InlineData("F", "I26.99^^I10", true)]
    [InlineData("F^Final^HL70052", "I2699^^I10C", true)]
    [InlineData("F", "I26.9^^ICD-10-CM", true)]
    [InlineData("F", "PE^^L^59282003^^SCT", true)]
    [InlineData("A", "I26.99^^I10", false)]
    [InlineData("W", "I26.99^^I10", false)]
    [InlineData("", "I26.99^^I10", false)]
    public void Only_a_final_diagnosis_verifies(string type, string code, bool verifies)
    {
        var sender = new Sender().Send(Marker(900), List(Dg1(type, code)));
        Assert.Single(sender.Diagnoses);
        Assert.Equal(verifies ? Truth.Diseased : Truth.Unverified, sender.Feed.Episodes.Single().Truth);
    }

    [Fact]
    public void An_old_version_names_the_coding_system_in_DG1_2() =>
        Assert.Equal(["I26.9 confirmed 03-02"], new Sender().Send(List(Dg1(code: "I26.9").With((2, "I10")))).Diagnoses);

    [Fact]
    public void A_code_that_is_listed_as_final_and_as_admitting_is_one_confirmed_diagnosis() =>
        Assert.Equal(
            ["I26.99 confirmed 03-02"],
            new Sender().Send(List(Dg1("A")), List(Dg1(), Dg1("A")).Later()).Diagnoses
        );

    [Fact]
    public void An_undated_diagnosis_keeps_the_date_of_its_first_message() =>
        Assert.Equal(["I26.99 confirmed 03-01"], new Sender().Send(List(Undated), List(Undated).Later(500)).Diagnoses);

    [Fact]
    public void An_undated_diagnosis_takes_the_date_of_the_discharge() =>
        Assert.Equal(
            ["I26.99 confirmed 03-04"],
            new Sender().Send(Update(Pid(), Pv1().With((45, "202603041000")), Undated).Later(500)).Diagnoses
        );

    [Fact]
    public void A_visits_list_replaces_the_one_before() =>
        Assert.Equal(["C50.9 confirmed 03-02"], new Sender().Send(List(Dg1(), Cancer), List(Cancer).Later()).Diagnoses);

    [Fact]
    public void Two_quotation_marks_empty_a_visits_list() =>
        Assert.Empty(new Sender().Send(List(Dg1()), List("DG1|1||\"\"").Later()).Diagnoses);

    [Theory]
    [InlineData]
    [InlineData("DG1|1")]
    public void A_message_that_lists_no_diagnosis_withdraws_nothing(params string[] segments) =>
        Assert.Single(new Sender().Send(List(Dg1()), List(segments).Later()).Diagnoses);

    [Fact]
    public void Another_visits_list_withdraws_nothing() =>
        Assert.Equal(2, new Sender().Send(List(Dg1()), Update(Pid(), Pv1("V2"), Cancer).Later()).Diagnoses.Count);

    [Fact]
    public void Another_patients_list_withdraws_nothing()
    {
        var sender = new Sender().Send(List(Dg1()), Update(Pid("456"), Pv1(), Cancer).Later());
        Assert.Equal([1, 1], sender.Feed.Patients.Select(patient => patient.Conditions.Count));
    }

    [Fact]
    public void A_list_without_a_visit_withdraws_nothing() =>
        Assert.Equal(
            2,
            new Sender()
                .Send(Update(Pid(), Dg1()), Update(Pid(), Cancer).Later(), Update(Pid(), Dg1()).Later(2))
                .Diagnoses.Count
        );

    [Fact]
    public void A_list_from_a_sender_of_changes_withdraws_nothing() =>
        Assert.Equal(
            2,
            new Sender { Settings = { Diagnoses = UpdateMode.Changes } }
                .Send(List(Dg1()), List(Cancer).Later())
                .Diagnoses.Count
        );

    [Fact]
    public void One_sources_list_leaves_anothers_diagnoses_of_the_same_visit()
    {
        var sender = new Sender().Send(List(Dg1()));
        sender.Feed.From(new() { Source = "other" });
        Assert.Equal(["C50.9 confirmed 03-02", "I26.99 confirmed 03-02"], sender.Send(List(Cancer).Later()).Diagnoses);
    }

    [Fact]
    public void An_identified_diagnosis_is_updated_by_its_id() =>
        Assert.Equal(["C50.9 confirmed 03-02", "I26.0 confirmed 03-02"], IdentifiedThenUpdated().Diagnoses);

    [Fact]
    public void An_identified_diagnosis_is_deleted_by_its_id() =>
        Assert.Equal(
            ["C50.9 confirmed 03-02"],
            IdentifiedThenUpdated().Send(List(Segment("DG1", (20, "D1"), (21, "D"))).Later(3)).Diagnoses
        );

    [Fact]
    public void After_a_merge_the_survivors_list_replaces_the_retired_ids()
    {
        var sender = new Sender().Send(
            List(Dg1(), Cancer),
            Merge("123", "456"),
            Update(Pid("456"), Pv1(), Cancer).Later()
        );
        Assert.Equal(["C50.9 confirmed 03-02"], sender.Diagnoses);
    }

    [Fact]
    public void The_reason_for_an_order_is_no_diagnosis() =>
        Assert.Empty(new Sender().Send(Oru(Pid(), Obr(), Dg1(), Obx(300))).Diagnoses);
}
