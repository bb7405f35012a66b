using System.Text.Json.Nodes;
using DxDecision.Core.Intake;
using static DxDecision.Testing.Make;

namespace DxDecision.Fhir.Tests;

public class IdentityTests
{
    private const string Accession = "{ 'identifier': [{ 'system': 'urn:lis', 'value': 'A1' }] }";
    private const string ByMrn = "{ 'subject': { 'identifier': { 'system': 'urn:mrn', 'value': '7' } } }";
    private const string HasMrn = "{ 'identifier': [{ 'system': 'urn:mrn', 'value': '7' }] }";

    private static void EitherOrder(string expected, JsonObject one, JsonObject other)
    {
        Assert.Equal(expected, new Feed().Send(one, other).Verdict);
        Assert.Equal(expected, new Feed().Send(other, one).Verdict);
    }

    private static IEnumerable<string> Patients(Feed feed) =>
        feed.Episodes.Select(episode => episode.Assessment.Patient);

    [Theory]
    [InlineData("'meta': { 'versionId': '9' }, 'status': 'corrected'", "'meta': { 'versionId': '10' }")]
    [InlineData(
        "'meta': { 'versionId': '5', 'lastUpdated': '2026-03-01T13:00:00Z' }",
        "'meta': { 'lastUpdated': '2026-03-01T14:00:00Z' }"
    )]
    [InlineData("'issued': '2026-03-01T15:00:00+02:00', 'status': 'corrected'", "'issued': '2026-03-01T14:00:00Z'")]
    [InlineData("'issued': '2026-03-05T15:00:00Z'", "'status': 'corrected'")]
    [InlineData("'status': 'preliminary'", "'status': 'final'")]
    public void The_newer_version_stands_whichever_arrives_first(string older, string newer) =>
        EitherOrder(
            "900 ng/mL",
            Marker("o", "p", 100).With($"{{ {older} }}"),
            Marker("o", "p", 900).With($"{{ {newer} }}")
        );

    [Fact]
    public void With_only_arrival_to_go_by_a_b_a_ends_on_a()
    {
        var feed = new Feed().Send(Marker("o", "p", 100), Marker("o", "p", 900), Marker("o", "p", 100));
        Assert.Equal("100 ng/mL", feed.Verdict);
        Assert.Equal(IntakeOutcome.Duplicate, feed.Send(Marker("o", "p", 100)).Last[0].Outcome);
    }

    [Fact]
    public void A_repeat_with_its_meta_changes_nothing() =>
        Assert.Equal(
            "900 ng/mL",
            new Feed()
                .Send(
                    Marker("o", "p", 100).Version(1),
                    Marker("o", "p", 900).Version(1),
                    Marker("o", "p", 100).Version(1)
                )
                .Verdict
        );

    [Fact]
    public void A_correction_with_a_blank_status_takes_the_old_value_out() =>
        Assert.Equal(
            "status-not-final",
            new Feed().Send(Marker("o", "p", 100), Marker("o", "p", 900).With("status", " ")).Verdict
        );

    [Fact]
    public void A_withdrawal_needs_only_an_id_and_may_come_first() =>
        Assert.Empty(
            new Feed()
                .Send(
                    Json("{ 'resourceType': 'Observation', 'id': 'o', 'status': 'entered-in-error' }"),
                    Marker("o", "p", 100)
                )
                .Episodes
        );

    [Fact]
    public void Only_a_version_updated_after_a_delete_undoes_it()
    {
        var feed = new Feed()
            .Delete("Observation", "o")
            .Send(
                Marker("o", "p", 100).Version(7),
                Marker("o", "p", 100).With("{ 'meta': { 'lastUpdated': '2026-05-01T00:00:00Z' } }")
            );
        Assert.Empty(feed.Episodes);
        Assert.Equal(
            "900 ng/mL",
            feed.Send(Marker("o", "p", 900).With("{ 'meta': { 'lastUpdated': '2026-06-02T00:00:00Z' } }")).Verdict
        );
        Assert.Empty(feed.Delete("Observation", "o").Episodes);
    }

    [Fact]
    public void A_result_corrected_onto_another_patient_moves() =>
        Assert.Equal(
            ["q"],
            Patients(new Feed().Send(Marker("o", "q", 100).Version(2), Marker("o", "p", 100).Version(1)))
        );

    [Fact]
    public void A_result_corrected_onto_an_unused_code_stops_counting_in_either_order()
    {
        var (first, second) = (Marker("o", "p", 100).Version(1), Number("o", "p", "1-8", 5).Version(2));
        Assert.Empty(new Feed().Send(first, second).Episodes);
        Assert.Empty(new Feed().Send(second, first).Episodes);
    }

    [Theory]
    [InlineData(Accession)]
    [InlineData("{ 'specimen': { 'reference': 'Specimen/s' } }")]
    public void A_correction_under_a_new_id_replaces_the_result(string shared) =>
        EitherOrder(
            "100 ng/mL",
            Marker("z-old", "p", 900).With(shared),
            Marker("a-new", "p", 100).With(shared).With("status", "corrected")
        );

    [Fact]
    public void A_final_under_a_new_id_replaces_the_preliminary() =>
        EitherOrder(
            "100 ng/mL",
            Marker("z", "p", 900).With(Accession).With("status", "preliminary"),
            Marker("a", "p", 100).With(Accession)
        );

    [Fact]
    public void A_withdrawal_under_a_new_id_withdraws_the_result() =>
        Assert.Empty(
            new Feed()
                .Send(
                    Marker("a", "p", 900).With(Accession),
                    Marker("b", "p", 900).With(Accession).With("status", "entered-in-error")
                )
                .Episodes
        );

    [Fact]
    public void A_result_withdrawn_and_issued_again_under_a_new_id_stands() =>
        Assert.Equal(
            "100 ng/mL",
            new Feed()
                .Send(
                    Marker("a", "p", 900).With(Accession),
                    Marker("b", "p", 100).With(Accession),
                    Marker("a", "p", 900).With(Accession).With("status", "entered-in-error")
                )
                .Verdict
        );

    [Fact]
    public void A_correction_leaves_other_samples_and_analytes_of_its_order_alone()
    {
        var only = new Feed()
            .Send(
                Marker("first", "p", 900).With(Accession),
                Scan("scan", "p", "negative").With(Accession),
                Marker("second", "p", 300, Day(0.2)).With(Accession),
                Marker("fixed", "p", 200, Day(0.2)).With(Accession).With("status", "corrected")
            )
            .Only;
        Assert.Equal(["scan", "fixed"], only.Evidence.Select(e => e.Observation));
        Assert.Equal("first", Assert.Single(only.NotCounted).Observation);
    }

    [Fact]
    public void Without_an_id_the_identifier_and_then_patient_code_time_and_specimen_identify()
    {
        Assert.Equal(
            "900 ng/mL",
            new Feed()
                .Send(Marker(null, "p", 100).With(Accession), Marker(null, "p", 900, Day(1)).With(Accession))
                .Verdict
        );
        Assert.Equal("900 ng/mL", new Feed().Send(Marker(null, "p", 100), Marker(null, "p", 900)).Verdict);
        Assert.Single(new Feed().Send(Marker(null, "p", 100), Marker(null, "p", 900, Day(1))).Only.NotCounted);
    }

    [Fact]
    public void One_result_twice_in_a_file_counts_once_whatever_the_length_of_its_id()
    {
        var result = Marker(new string('x', 200), "p", 100);
        var feed = new Feed().Send(Lines([result, result]));
        Assert.Equal([IntakeOutcome.Counted, IntakeOutcome.Duplicate], feed.Last.Select(outcome => outcome.Outcome));
        Assert.Equal("100 ng/mL", feed.Verdict);
    }

    [Fact]
    public void Two_senders_may_use_one_result_id_and_share_patients_unless_told_otherwise()
    {
        var feed = new Feed()
            .From(new() { Source = "a" })
            .Send(Marker("1", "p", 100))
            .From(new() { Source = "b" })
            .Send(Scan("1", "p", "negative"));
        Assert.Equal(2, feed.Only.Evidence.Count);
        Assert.Equal(
            ["other:p", "p"],
            Patients(feed.From(new() { Source = "c", PatientNamespace = "other" }).Send(Marker("1", "p", 900)))
        );
    }

    [Fact]
    public void Conflicting_birth_dates_warn_and_leave_the_age_unknown()
    {
        var feed = new Feed()
            .From(new() { Source = "a" })
            .Send(Patient("p", "1940-01-01", "female"), Marker("o", "p", 600));
        Assert.DoesNotContain(
            "patient-conflict",
            feed.From(new() { Source = "b" }).Send(Patient("p", "1940", "female")).Warnings
        );
        Assert.Single(feed.Only.Prior.Modifiers);
        Assert.Contains("patient-conflict", feed.Send(Patient("p", "1990-01-01", "female")).Warnings);
        Assert.Empty(feed.Only.Prior.Modifiers);
    }

    [Theory]
    [InlineData("Patient/p")]
    [InlineData("https://ehr.example/fhir/Patient/p")]
    [InlineData("Patient/p/_history/3")]
    [InlineData("urn:uuid:0f9e")]
    [InlineData("Patient?identifier=urn:mrn%7C7")]
    public void A_subject_is_followed_in_any_form(string reference) =>
        Assert.Equal(
            ["p"],
            Patients(
                new Feed().Send(
                    Bundle(
                        "collection",
                        Marker("o", "x", 100).With($"{{ 'subject': {{ 'reference': '{reference}' }} }}"),
                        Json("{ 'fullUrl': 'urn:uuid:0f9e' }").With("resource", Patient("p").With(HasMrn))
                    )
                )
            )
        );

    [Theory]
    [InlineData("null")]
    [InlineData("{ 'reference': 'Group/herd' }")]
    [InlineData("{ 'reference': 'urn:uuid:nowhere' }")]
    [InlineData("{ 'display': 'Jane Doe' }")]
    public void A_used_result_without_a_patient_is_quarantined_and_an_unused_one_is_not(string subject)
    {
        var outcomes = new Feed()
            .Send(
                Bundle(
                    "batch",
                    Marker("a", "p", 1).With($"{{ 'subject': {subject} }}"),
                    Number("b", "p", "1-8", 1).With($"{{ 'subject': {subject} }}")
                )
            )
            .Last;
        Assert.Equal(
            [(IntakeOutcome.Quarantined, "no-patient"), (IntakeOutcome.Unused, null)],
            outcomes.Select(o => (o.Outcome, o.Problem?.Reason))
        );
    }

    [Fact]
    public void An_identifier_joins_the_one_patient_who_carries_it_and_nobody_if_two_do()
    {
        var feed = new Feed().Send(Marker("o", "x", 100).With(ByMrn));
        Assert.Equal(["urn:mrn|7"], Patients(feed));
        Assert.Equal(["p"], Patients(feed.Send(Patient("p").With(HasMrn))));
        Assert.Equal(["urn:mrn|7"], Patients(feed.Send(Patient("q").With(HasMrn))));
        Assert.Equal(["p"], Patients(feed.Send(Patient("q").With(HasMrn).MergedInto("p"))));
    }

    [Fact]
    public void A_patient_without_an_id_is_known_by_its_identifier()
    {
        var feed = new Feed().Send(
            Patient(null, "1940-01-01", "female").With(HasMrn),
            Marker("o", "x", 600).With(ByMrn)
        );
        Assert.Equal(("urn:mrn|7", 1), (feed.Only.Patient, feed.Only.Prior.Modifiers.Count));
        Assert.Equal(["p"], Patients(feed.Send(Patient("p").With(HasMrn))));
    }

    [Fact]
    public void Merges_are_followed_undone_and_may_run_in_a_circle()
    {
        var feed = new Feed().Send(Marker("1", "c", 100), Scan("2", "b", "negative"), Patient("c").MergedInto("b"));
        Assert.Equal(("b", 2), (feed.Only.Patient, feed.Only.Evidence.Count));
        Assert.Equal(
            ["z"],
            Patients(
                feed.Send(
                    Patient("z").With("{ 'link': [{ 'type': 'replaces', 'other': { 'reference': 'Patient/b' } }] }")
                )
            )
        );
        Assert.Single(feed.Send(Patient("z").MergedInto("c"), Patient("b").MergedInto("z")).Episodes);
        Assert.Equal(["b", "c"], Patients(feed.Send(Patient("c"), Patient("b"), Patient("z"))));
    }

    [Fact]
    public void Contained_results_belong_to_their_report()
    {
        JsonObject Report(string id, string patient, params JsonNode[] results) =>
            Result(id, patient, "1-8")
                .With("resourceType", "DiagnosticReport")
                .With("contained", new JsonArray(results));
        JsonObject Inner(decimal value) => Marker("r1", "x", value, null).With("{ 'subject': null }");

        var feed = new Feed().Send(Report("a", "p", Inner(100)), Report("b", "q", Inner(900)));
        Assert.Equal(
            [("p", "a#r1", 100m), ("q", "b#r1", 900m)],
            feed.Episodes.Select(e => e.Assessment)
                .Select(a => (a.Patient, a.Evidence[0].Observation, a.Evidence[0].Value.Value))
        );
        Assert.Empty(
            feed.Send(Report("a", "p", Inner(100)).With("status", "entered-in-error"))
                .Delete("DiagnosticReport", "b")
                .Episodes
        );
    }

    [Fact]
    public void Lot_device_and_site_come_from_the_device_and_the_performer()
    {
        (string, string, string) Labels(Feed feed) =>
            feed.Episodes[0].Results[0].Stratum is var s ? (s.Lot, s.Device, s.Site) : default;
        var result = Marker("o", "p", 1)
            .On("d")
            .With("{ 'performer': [{ 'reference': 'Practitioner/x' }, { 'reference': 'Organization/north' }] }");

        var feed = new Feed().Send(result);
        Assert.Equal(("", "d", "north"), Labels(feed));
        Assert.Equal(
            ("L1", "SN-9", "north"),
            Labels(feed.Send(Device("d", "L1").With("{ 'identifier': [{ 'value': 'SN-9' }] }")))
        );
        Assert.Equal(
            ("L2", "SN-9", "north"),
            Labels(
                feed.From(new() { LotExtension = "urn:lot" })
                    .Send(result.With("{ 'extension': [{ 'url': 'urn:lot', 'valueString': 'L2' }] }"))
            )
        );
        Assert.Equal(
            ("L3", "d", ""),
            Labels(
                new Feed().Send(
                    Marker("o", "p", 1)
                        .With("{ 'device': { 'reference': '#d' } }")
                        .With("contained", new JsonArray(Device("d", "L3")))
                )
            )
        );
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

    [Fact]
    public void A_positive_that_a_correction_from_another_time_replaces_is_shown_and_holds_a_rule_out()
    {
        var feed = new Feed().Send(
            Marker("old", "p", 6000).With(Accession),
            Marker("new", "p", 100, Day(-0.2)).With(Accession).With("status", "corrected")
        );
        Assert.Equal(
            ("new", "replaced"),
            (feed.Only.Evidence.Single().Observation, feed.Only.NotCounted.Single().Reason)
        );
        Assert.Contains("positive-set-aside", feed.Warnings);
    }

    [Theory]
    [InlineData("'meta': { 'lastUpdated': '2026-03-01T1#:00:00Z' }")]
    [InlineData("'effectiveDateTime': null, 'issued': '2026-03-01T1#:00:00Z'")]
    public void The_last_of_several_corrections_under_new_ids_stands_in_any_order(string dating)
    {
        var sent = new[] { 300, 100, 6000 }
            .Select(
                (value, i) =>
                    Marker($"o{9 - i}", "p", value)
                        .With(Accession)
                        .With("status", i == 0 ? "final" : "corrected")
                        .With($"{{ {dating.Replace("#", $"{i}", StringComparison.Ordinal)} }}")
            )
            .ToArray();
        Assert.Equal("6000 ng/mL", new Feed().Send(sent).Verdict);
        Assert.Equal("6000 ng/mL", new Feed().Send(sent[2], sent[0], sent[1]).Verdict);
    }

    [Fact]
    public void A_withdrawal_under_a_new_id_holds_when_it_is_sent_again()
    {
        var withdrawal = Marker("b", "p", 100).With(Accession).With("status", "entered-in-error");
        Assert.Empty(
            new Feed()
                .Send(Marker("a", "p", 100).With(Accession), withdrawal.Version(1), withdrawal.Version(2))
                .Episodes
        );
    }

    [Fact]
    public void Analytes_without_ids_may_share_an_accession_number() =>
        Assert.Equal(
            2,
            new Feed()
                .Send(
                    Marker(null, "p", 900).With(Accession),
                    Scan(null, "p", "negative").With(Accession),
                    Number(null, "p", "1-8", 1).With(Accession)
                )
                .Only.Evidence.Count
        );

    [Fact]
    public void Replacing_an_identifier_merges_the_patient_who_carries_it() =>
        Assert.Equal(
            ["b"],
            Patients(
                new Feed().Send(
                    Patient("a").With(HasMrn),
                    Marker("1", "a", 6000),
                    Marker("2", "b", 100),
                    Patient("b")
                        .With(
                            "{ 'link': [{ 'type': 'replaces', 'other': { 'identifier': { 'system': 'urn:mrn', 'value': '7' } } }] }"
                        )
                )
            )
        );

    [Fact]
    public void A_contained_patient_gives_age_and_sex_and_a_device_is_found_by_its_identifier()
    {
        var result = Marker("o", "x", 600)
            .With("{ 'subject': { 'reference': '#p' }, 'device': { 'identifier': { 'value': 'SN' } } }")
            .With("contained", new JsonArray(Patient("p", "1940", "female")));
        var only = new Feed()
            .Send(Bundle("batch", result, Device("d", "L").With("{ 'identifier': [{ 'value': 'SN' }] }")))
            .Only;
        Assert.Equal((1, "L"), (only.Prior.Modifiers.Count, only.Evidence[0].Lot));
    }
}
