using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using static DxDecision.Testing.Charts;

namespace DxDecision.Hl7.Tests;

/// <summary>Two people under one id, numbers that are shared, accounts that move, copies, and those who are no patients.</summary>
public class WhoseResultTests
{
    private const string Rounded = "1.23457E+15";

    private static readonly string Woman = Pid().With((7, "19960304"), (8, "F"));
    private static readonly string OldMan = Pid().With((7, "19410708"));
    private static readonly string Score = Obx(1).With((3, "wells^Wells^urn:example:score"), (6, ""));
    private static readonly string Sodium = Obx(140).With((3, "2951-2^Na^LN"));

    private static Sender NeedsScan(Hl7.Segments.Hl7Settings settings = null, string pid = null) =>
        new Sender(
            Starter("pulmonary-embolism")
                .Split("examples:")[0]
                .Replace(
                    "below: 2 } }\n      probability: 0.06",
                    "below: 2 } }\n      probability: 0.2",
                    StringComparison.Ordinal
                )
        )
        {
            Settings = settings ?? new(),
        }.Send(Oru(pid ?? Woman, Obr(), Score, Obx(700)));

    private static string OnAccount(string patient, string account, string order, int value = 100) =>
        Oru(Pid(patient).With((18, account)), Obr(order), Obx(value));

    private static string MoveAccount(string from, string to) =>
        Message("ADT^A44", Pid(to).With((18, "A1")), $"MRG|{from}^^^HOSP^MR||A1").Later();

    [Theory]
    [InlineData("ORU^R01", "MR")]
    [InlineData("ORU^R01", "PI")]
    [InlineData("ADT^A04", "MR")]
    [InlineData("ADT^A08", "PI")]
    public void A_woman_does_not_take_the_age_of_a_man_with_her_digits(string type, string kind)
    {
        var sender = NeedsScan().Send(Message(type, OldMan.With((3, $"123^^^HOSP^{kind}")), Obr("F2"), Sodium).Later());
        sender.Feed.IsHeldBy("patient-conflict");
        Assert.Equal(new DateOnly(1996, 3, 4), sender.Patient.Demographics[0].Born?.Day);
        Assert.Null(sender.Patient.AgeOn(new(2026, 3, 1)));
    }

    [Fact]
    public void A_setting_keeps_two_kinds_of_number_or_two_hospitals_apart()
    {
        var kinds = NeedsScan(new() { SeparateIdKinds = "pi" })
            .Send(Oru(OldMan.With((3, "123^^^HOSP^PI")), Obr("F2"), Sodium));
        var hospitals = NeedsScan(new() { AuthorityFromFacility = true }, Woman.With((3, "123")))
            .Send(Oru(OldMan.With((3, "123")), Obr("F2"), Sodium).With((4, "NORTH")));

        Assert.Equal(["HOSP|123", "HOSP|PI:123"], kinds.Feed.Patients.Select(patient => patient.Id));
        Assert.Equal(["LAB|123", "NORTH|123"], hospitals.Feed.Patients.Select(patient => patient.Id));
    }

    [Fact]
    public void An_update_settles_a_conflict_and_only_a_newer_message_opens_it_again()
    {
        var rival = Oru(OldMan, Obr("F2"), Sodium);
        var sender = new Sender().Send(Oru(Woman, Obr(), Obx(100)), rival.Later());
        sender.Feed.IsHeldBy("patient-conflict");

        sender.Send(Update(Woman).Later(2), rival.Later());
        Assert.Equal(Decision.RuleOut, sender.Feed.Only.Decision);

        sender.Send(rival.Later(3)).Feed.IsHeldBy("patient-conflict");
    }

    [Fact]
    public void A_person_settles_a_conflict_once_and_can_correct_that()
    {
        var sender = new Sender().Send(Oru(Woman, Obr(), Obx(100)), Oru(OldMan, Obr("F2"), Sodium).Later());
        var rivals = sender.Patient.Identity.Rivals;
        bool Settles(Description who, bool replaces = false) =>
            !sender
                .Feed.Take([new Settlement("HOSP|123", who, "qa", sender.Feed.Now) { Replaces = replaces }.AsEntry()])
                .Last[0]
                .Failed;

        Assert.True(Settles(rivals[1]));
        Assert.False(Settles(rivals[0]));
        Assert.True(Settles(rivals[0], replaces: true));
        Assert.Equal((Decision.RuleOut, Sex.Female), (sender.Feed.Only.Decision, sender.Patient.Sex));
    }

    [Theory]
    [InlineData("", "")]
    [InlineData("1996", "U")]
    [InlineData("19000101", "F")]
    [InlineData("199603040830", "FEMALE")]
    public void Saying_less_is_no_conflict_in_either_order(string born, string sex)
    {
        var thin = Woman.With((7, born), (8, sex));
        foreach (var (first, second) in new[] { (thin, Woman), (Woman, thin) })
        {
            var sender = new Sender().Send(Oru(first, Obr(), Obx(100)), Oru(second, Obr("F2"), Sodium).Later());
            Assert.Equal(
                (Decision.RuleOut, new DateOnly(1996, 3, 4)),
                (sender.Feed.Only.Decision, sender.Patient.Born?.Day)
            );
        }
    }

    [Fact]
    public void Two_sources_that_disagree_on_the_sex_hold_a_rule_out() =>
        new Feed()
            .Send(Make.Patient("p"), DDimer(100))
            .From(new() { Source = "ehr" })
            .Send(Make.Patient("p", sex: "female"))
            .IsHeldBy("patient-conflict");

    [Fact]
    public void A_birth_in_1900_gives_no_age()
    {
        var feed = new Feed(Starter("pulmonary-embolism")).Send(
            Make.Patient("p", "1900-01-01"),
            Wells(4),
            DDimer(1100)
        );
        feed.IsHeldBy("missing-context");
        Assert.DoesNotContain(feed.Only.Context, finding => finding.Title == "Age");
    }

    [Theory]
    [InlineData(Rounded)]
    [InlineData("F1")]
    public void Two_patients_results_that_share_a_number_both_stay(string number)
    {
        var hl7 = new Sender().Send(Marker(900, patient: "1", order: number), Marker(900, patient: "2", order: number));
        var numbered = $"{{ 'id': null, 'identifier': [{{ 'value': '{number}' }}] }}";
        var fhir = new Feed().Send(DDimer(900, patient: "1").With(numbered), DDimer(900, patient: "2").With(numbered));

        Assert.Equal(["HOSP|1 900 final", "HOSP|2 900 final"], hl7.Results);
        Assert.Equal(["1", "2"], fhir.AssessedPatients);
        Assert.Equal(IntakeOutcome.Duplicate, fhir.Send(DDimer(900, patient: "2").With(numbered)).Last[0].Outcome);
    }

    [Fact]
    public void A_rounded_number_takes_nothing_away_and_names_no_patient()
    {
        var sender = new Sender().Send(
            Marker(900, patient: "1", order: Rounded),
            Marker(800, "C", "2", Rounded).Later()
        );
        Assert.Equal(["HOSP|1 900 final", "HOSP|2 800 corrected"], sender.Results);
        Assert.Equal(["quarantined no-patient"], sender.Send(Marker(900, patient: Rounded)).Outcomes);
    }

    [Theory]
    [InlineData("A39")]
    [InlineData("A46")]
    public void MRG_4_pairs_only_with_PID_2(string trigger)
    {
        var sender = new Sender().Send(Marker(300, patient: "1"), Message($"ADT^{trigger}", Pid("2"), "MRG||||1"));
        Assert.Equal(["quarantined invalid-request"], sender.Outcomes);
        Assert.Equal(["HOSP|1 300 final"], sender.Results);

        sender.Send(Message($"ADT^{trigger}", Segment("PID", (2, "2^^^HOSP")), "MRG||||1"));
        Assert.Equal(["HOSP|2 300 final"], sender.Results);
    }

    [Fact]
    public void A_temporary_number_merges_into_a_record_number()
    {
        var unknown = Pid().With((3, "T9^^^HOSP^PI"), (7, "19700101"));
        var sender = new Sender().Send(
            Oru(unknown, Obr(), Obx(100)),
            Message("ADT^A40", Pid("2"), "MRG|T9^^^HOSP^PI").Later()
        );
        Assert.Equal(["HOSP|2 100 final"], sender.Results);
        Assert.Equal(Decision.RuleOut, sender.Feed.Only.Decision);
    }

    [Fact]
    public void An_accounts_results_follow_it_with_their_corrections_and_follow_it_back()
    {
        var sender = new Sender().Send(
            OnAccount("1", "A1", "F1", 110),
            OnAccount("1", "A2", "F2", 120),
            MoveAccount("1", "2"),
            MoveAccount("1", "2")
        );
        Assert.Equal(["HOSP|1 120 final", "HOSP|2 110 final"], sender.Results);
        Assert.All(sender.Feed.Episodes, episode => Assert.Equal(Decision.RuleOut, episode.Assessment.Decision));

        sender.Send(Oru(Pid("1").With((18, "A1")), Obr(), Obx(130, "C")).Later(2));
        Assert.Equal(["HOSP|1 120 final", "HOSP|2 130 corrected"], sender.Results);

        sender.Send(MoveAccount("2", "1").Later(3), MoveAccount("1", "2"));
        Assert.Equal(["HOSP|1 120 final", "HOSP|1 130 corrected"], sender.Results);
        Assert.Equal(Decision.RuleOut, sender.Feed.Only.Decision);
    }

    [Fact]
    public void A_visits_results_follow_it()
    {
        var move = Message("ADT^A45", Pid("2"), "MRG|1^^^HOSP^MR||||V1", Pv1("V1")).Later();
        var sender = new Sender().Send(
            Oru(Pid("1"), Pv1("V1"), Obr(), Obx(110)),
            Oru(Pid("1"), Pv1("V2"), Obr("F2"), Obx(120)),
            move
        );
        Assert.Equal(["HOSP|1 120 final", "HOSP|2 110 final"], sender.Results);
    }

    [Fact]
    public void Results_that_name_no_account_are_held_on_both_sides()
    {
        var sender = new Sender().Send(
            Marker(100, patient: "1"),
            Marker(100, patient: "2", order: "F2"),
            MoveAccount("1", "2")
        );
        Assert.Equal(
            2,
            sender.Feed.Episodes.Count(episode =>
                episode.Assessment is { Decision: Decision.Test, Warnings: [{ Code: "results-moved" }, ..] }
            )
        );
    }

    [Fact]
    public void A_result_that_comes_for_an_account_that_has_left_is_held() =>
        new Sender().Send(MoveAccount("1", "2"), OnAccount("1", "A1", "F1").Later(2)).Feed.IsHeldBy("results-moved");

    [Theory]
    [InlineData("delete", 100, true)]
    [InlineData("entered-in-error", 100, true)]
    [InlineData("bare", 100, true)]
    [InlineData("delete", 120, false)]
    public void A_withdrawal_holds_another_sources_copy(string how, int copied, bool isHeld)
    {
        var feed = new Feed()
            .From(new() { Source = "ehr" })
            .Send(DDimer(copied).With("id", "copy"))
            .From(new())
            .Send(DDimer(100));
        _ = how switch
        {
            "delete" => feed.Delete("Observation", "p-dimer-0"),
            "bare" => feed.Send(
                """{ "resourceType": "Observation", "id": "p-dimer-0", "status": "entered-in-error" }"""
            ),
            _ => feed.Send(DDimer(100).With("status", how)),
        };
        Assert.Equal((isHeld, isHeld), (feed.Only.Decision == Decision.Test, feed.Warnings.Contains("copy-withdrawn")));
    }

    [Fact]
    public void So_does_an_OBX_that_deletes_without_its_value()
    {
        var sender = new Sender().Send(Marker(100), Marker("", "D").Later());
        sender.Feed.From(new() { Source = "ehr" });
        sender.Send(Marker(100)).Feed.IsHeldBy("copy-withdrawn");
    }

    [Fact]
    public void What_is_labelled_as_test_data_is_no_patients()
    {
        const string Label = "{ 'meta': { 'security': [{ 'code': 'HTEST' }] } }";
        var labelled = new Feed().Send(DDimer(100).With(Label));

        Assert.Equal(Reasons.NotAPatient, labelled.Last[0].Problem.Reason);
        Assert.Empty(labelled.Episodes);
        Assert.Empty(new Feed().Send(DDimer(100), Make.Patient("p").With(Label)).Episodes);
        Assert.Empty(new Feed().Send(Make.Bundle("collection", DDimer(100)).With(Label)).Episodes);
        Assert.Empty(new Feed().Send(DDimer(100), DDimer(100).With(Label)).Episodes);
    }

    [Theory]
    [InlineData("QC1", false)]
    [InlineData("zztest", false)]
    [InlineData("12QC1", true)]
    [InlineData("ZZTEST2", true)]
    public void A_pattern_for_those_who_are_no_patients_matches_the_whole_id(string id, bool isPatient)
    {
        var sender = new Sender();
        sender.Feed.From(new() { TestPatients = ["ZZTEST"], ControlPatients = ["QC*"] });
        sender.Send(Marker(100, patient: id)).Feed.Send(DDimer(100, patient: id));
        Assert.Equal(isPatient ? 2 : 0, sender.Feed.Patients.Count);
    }

    [Fact]
    public void A_settlement_overrules_only_the_people_whom_its_author_saw()
    {
        var rival = Oru(OldMan, Obr("F2"), Sodium).Later();
        var third = Oru(Pid(), Obr("F3"), Sodium).Later();
        var sender = new Sender().Send(Oru(Woman, Obr(), Obx(100)), rival);
        var woman = sender.Patient.Identity.Rivals[0];
        bool Settles(int people) =>
            !sender
                .Feed.Take([new Settlement("HOSP|123", woman, "qa", sender.Feed.Now) { People = people }.AsEntry()])
                .Last[0]
                .Failed;

        Assert.False(Settles(people: 3));
        Assert.True(Settles(people: 2));
        Assert.Equal(Decision.RuleOut, sender.Send(rival).Feed.Only.Decision);
        sender.Send(third).Feed.IsHeldBy("patient-conflict");
    }
}
