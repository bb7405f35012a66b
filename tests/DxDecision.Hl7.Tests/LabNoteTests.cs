using System.Text.Json.Nodes;
using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;
using DxDecision.Hl7.Segments;
using static DxDecision.Testing.Charts;

namespace DxDecision.Hl7.Tests;

/// <summary>What a lab says beside a value, in HL7 v2 and in FHIR. Each hold has its nearest ordinary chart.</summary>
public class LabNoteTests
{
    private const string Troponin = """
        id: infarct
        condition: [icd10|I21*]
        episode: 1d
        pretest: { rules: [{ probability: 0.1 }] }
        thresholds: { test: 0.02, treat: 0.6 }
        tests:
          - id: troponin
            codes: [loinc|67151-1]
            unit: ng/L
            cutoff: { from: 14 }
            lrPositive: 5
            lrNegative: 0.05
            interferences: [{ title: haemolysis index, codes: [loinc|46424-8], above: 100 }]
            standingComments: [Haemolysed samples may read low]
        """;

    private static readonly string LowTroponin = Obx(5).With((3, "67151-1^Troponin T^LN"), (6, "ng/L"));

    private static Sender LowWells()
    {
        var sender = new Sender(Starter("pulmonary-embolism"));
        sender.Feed.Send(Wells(1).With("{ 'subject': { 'identifier': { 'system': 'HOSP', 'value': '123' } } }"));
        return sender;
    }

    private static Feed Fhir(params object[] resources) =>
        new Feed(Starter("pulmonary-embolism")).Send([Make.Patient("p"), Wells(1), .. resources]);

    private static string Index(object value) => Obx(value).With((3, "46424-8^H index^LN"), (6, ""));

    private static JsonObject Specimen(string fields) =>
        Make.Json("{ 'resourceType': 'Specimen', 'id': 's', 'subject': { 'reference': 'Patient/p' } }").With(fields);

    private static JsonObject OnSpecimen(JsonObject result, string reference = "Specimen/s") =>
        result.With($"{{ 'specimen': {{ 'reference': '{reference}' }} }}");

    private static void Gives(string expected, Feed feed)
    {
        if (expected == "rule-out")
        {
            Assert.Equal(Decision.RuleOut, feed.Only.Decision);
            Assert.DoesNotContain("lab-doubts", feed.Warnings);
        }
        else
        {
            Assert.Equal(Decision.Test, feed.Only.Decision);
            Assert.Contains(expected, feed.Warnings.Concat(feed.Only.NotCounted.Select(result => result.Reason)));
        }
    }

    [Theory]
    [InlineData("1 tube only", "ng/mL", "value-unreadable")]
    [InlineData("4 x normal", "ng/mL", "value-unreadable")]
    [InlineData("5OO", "ng/mL", "value-unreadable")]
    [InlineData("2.5x10+3", "ng/mL", "value-unreadable")]
    [InlineData("3/12", "ng/mL", "value-unreadable")]
    [InlineData("12.", "ng/mL", "12 ng/mL")]
    [InlineData("320 L", "ng/mL", "320 ng/mL")]
    [InlineData("0.32 mg/L FEU", "", "320 ng/mL")]
    public void A_number_is_read_whole(string value, string unit, string verdict) =>
        Assert.All(["NM", "ST"], type =>
            Assert.Equal(
                verdict,
                new Sender().Send(Oru(Pid(), Obr(), Obx(value).With((2, type), (6, unit)))).Feed.Verdict
            )
        );

    [Theory]
    [InlineData("{copies}/mL", "copies/mL", "7")]
    [InlineData("mL/min/{1.73_m2}", "mL/min/1.73m2", "7")]
    [InlineData("mL/min/1.73m2", "mL/min/1.73 m²", "7")]
    [InlineData("10*9/L", "THOUS/MCL", "7")]
    [InlineData("10*9/L", "Gpt/l", "7")]
    [InlineData("10*9/L", "10*9/L^G/L^UCUM", "7")]
    [InlineData("10*9/L", "T/L", "7000")]
    [InlineData("g/dL", "G/L", "0.7")]
    public void Units_are_read_as_labs_spell_them(string own, string sent, string value)
    {
        var feed = Feed.OfTest($"codes: [loinc|48066-9], unit: '{own}', cutoff: {{ from: 5 }}");
        var message = Oru(Pid(), Obr(), Obx(7).With((3, "48066-9^x^LN"), (6, sent)));
        feed.Take(new Hl7Reader(new(), new()).Read(System.Text.Encoding.UTF8.GetBytes(message))[0].Entries);
        Assert.Equal($"{value} {own}", feed.Verdict);
    }

    [Theory]
    [InlineData("OBR OBX NTE|1||Specimen clotted", "lab-doubts")]
    [InlineData("OBR NTE|1||Short draw OBX", "lab-doubts")]
    [InlineData("OBR OBX NTE|1||Phoned to ward NTE|2||Not haemolysed", "rule-out")]
    [InlineData("NTE|1||Specimen mislabelled OBR OBX", "lab-doubts")]
    [InlineData("NTE|1||Insufficient English OBR OBX", "rule-out")]
    [InlineData("OBR OBX OBX|2|NM|2823-3^K^LN||4|mmol/L|||||F NTE|1||Haemolysed", "rule-out")]
    [InlineData("OBR OBX OBX|2|TX|8251-1^Comment^LN||Tube underfilled||||||F", "lab-doubts")]
    [InlineData("OBR OBX SPM|1|||||||||||||||||||||||CLOT^Clotted^HL70493", "lab-doubts")]
    [InlineData("OBR OBX SPM|1|||||||||||||||||||||||COOL~HEM", "lab-doubts")]
    [InlineData("OBR OBX SPM|1|||||||||||||||||||||||FROZ^Frozen^HL70493", "rule-out")]
    [InlineData("OBR OBX SPM|1||||||||||||||||||||QS^Quantity not sufficient^HL70490", "specimen-rejected")]
    [InlineData("OBR OBX SPM|1 SPM|2||||||||||||||||||||RC", "lab-doubts")]
    public void A_comment_or_a_specimen_casts_doubt_on_its_own_results(string layout, string expected)
    {
        var segments = System
            .Text.RegularExpressions.Regex.Split(layout, @" (?=(?:OBR|OBX|NTE|SPM)(?:\||\s|$))")
            .Select(segment =>
                segment switch
                {
                    "OBR" => Obr(),
                    "OBX" => Obx(300),
                    _ => segment,
                }
            );
        Gives(expected, LowWells().Send(Oru([Pid(), .. segments])).Feed);
    }

    [Fact]
    public void A_correction_that_says_to_disregard_the_value_holds_it_and_a_clean_one_lifts_that()
    {
        var sender = LowWells()
            .Send(Marker(300), Oru(Pid(), Obr(), Obx(300, "C"), "NTE|1||Disregard: wrong patient").Later());
        Gives("lab-doubts", sender.Feed);
        Gives("lab-doubts", sender.Send(Marker(300).Later(2)).Feed);
        Gives("rule-out", sender.Send(Marker(280, "C").Later(3)).Feed);
    }

    [Fact]
    public void A_specimen_that_is_rejected_after_its_result_was_sent_takes_the_result_with_it() =>
        Gives(
            "specimen-rejected",
            LowWells().Send(Marker(300), Oru(Pid(), Obr(), Segment("SPM", (21, "RC^Clotting"))).Later()).Feed
        );

    [Fact]
    public void A_clean_repeat_or_a_clear_scan_rules_out_after_a_clotted_tube()
    {
        var clotted = DDimer(300).With("{ 'note': [{ 'text': 'Clotted' }] }");
        Gives("lab-doubts", Fhir(clotted));
        Gives("rule-out", Fhir(clotted, DDimer(310, 0.05)));
        Gives("rule-out", Fhir(clotted, CtScan("negative", 0.1)));
    }

    [Theory]
    [InlineData("{ 'status': 'unsatisfactory' }", "specimen-rejected")]
    [InlineData("{ 'condition': [{ 'coding': [{ 'code': 'CLOT' }] }] }", "lab-doubts")]
    [InlineData("{ 'condition': [{ 'text': 'Haemolysed' }] }", "lab-doubts")]
    [InlineData("{ 'note': [{ 'text': 'Tube leaked in transit' }] }", "lab-doubts")]
    [InlineData("{ 'status': 'available', 'condition': [{ 'coding': [{ 'code': 'ROOM' }] }] }", "rule-out")]
    public void A_Specimen_speaks_for_its_results_however_it_is_sent(string fields, string expected)
    {
        var specimen = Specimen(fields);
        var result = OnSpecimen(DDimer(300));
        var contained = OnSpecimen(DDimer(300), "#s").With("contained", new JsonArray(specimen.DeepClone()));
        Gives(expected, Fhir(specimen, result));
        Gives(expected, Fhir(result, specimen));
        Gives(expected, Fhir(contained));
        Gives(expected, Fhir(Make.Bundle("collection", result, specimen.With("{ 'subject': null }"))));
    }

    [Fact]
    public void A_Specimen_that_is_mended_lifts_its_doubt() =>
        Gives(
            "rule-out",
            Fhir(
                OnSpecimen(DDimer(300)),
                Specimen("{ 'status': 'unsatisfactory' }"),
                Specimen("{ 'status': 'available' }")
            )
        );

    [Theory]
    [InlineData("OBR T H:250", "lab-doubts")]
    [InlineData("OBR H:>500 T", "lab-doubts")]
    [InlineData("OBR T SPM:A H:250", "lab-doubts")]
    [InlineData("OBR T OBR:2 H:250", "lab-doubts")]
    [InlineData("OBR T H:3+", "lab-doubts")]
    [InlineData("OBR T H:Gross", "lab-doubts")]
    [InlineData("OBR T H:Normal", "rule-out")]
    [InlineData("OBR T H:20", "rule-out")]
    [InlineData("OBR T SPM:A OBR:2 H:250 SPM:B", "rule-out")]
    [InlineData("OBR T NTE", "rule-out")]
    public void An_index_of_the_same_specimen_casts_doubt_beyond_the_tests_limit(string layout, string expected)
    {
        var segments = layout
            .Split(' ')
            .Select(part =>
                part.Split(':') switch
                {
                    ["OBR"] => Obr(),
                    ["OBR", var order] => Obr(order),
                    ["T"] => LowTroponin,
                    ["H", var value] => Index(value),
                    ["SPM", var tube] => $"SPM|1|{tube}",
                    _ => "NTE|1||Haemolysed samples may\rNTE|2||read low.",
                }
            );
        Gives(expected, new Sender(Troponin).Send(Oru([Pid(), .. segments])).Feed);
    }

    [Fact]
    public void A_doubted_result_is_neither_tallied_nor_charted_and_its_comment_is_in_no_assessment()
    {
        var feed = new Sender(Troponin)
            .Send(Oru(Pid(), Obr(), LowTroponin, "NTE|1||Mrs Example's tube was clotted"))
            .Feed;
        var pathways = new PathwaySet([PathwayFile.Read(Troponin).Pathway]);

        Assert.False(Assert.Single(feed.Episodes[0].Results).IsTallied);
        Assert.Empty(AssayMeasurement.Of(pathways, feed.Patients[0]));
        Assert.DoesNotContain("clotted", DxJson.Write(feed.Episodes[0].Explained()), StringComparison.Ordinal);
    }

    [Fact]
    public void Each_charted_result_has_its_own_reference_limit_in_the_assays_unit()
    {
        var pathways = new PathwaySet([PathwayFile.Read(Troponin).Pathway]);
        double? LimitOf(string value, string unit, string range)
        {
            var result = LowTroponin.With(
                (2, value.Contains(' ', StringComparison.Ordinal) ? "ST" : "NM"),
                (5, value),
                (6, unit),
                (7, range)
            );
            var patient = new Sender(Troponin).Send(Oru(Pid(), Obr(), result)).Feed.Patients[0];
            return Assert.Single(AssayMeasurement.Of(pathways, patient)).Measured.ReferenceHigh;
        }

        Assert.Equal(14, LimitOf("5", "ng/L", "0-14"));
        Assert.Equal(14_000, LimitOf("5", "ug/L", "0-14"));
        Assert.Equal(9, LimitOf("5", "ng/L", "0-9"));
        Assert.Equal(14, LimitOf("5 ng/L", "", "0-14"));
        Assert.Equal(14_000, LimitOf("5 ug/L", "", "0-14"));
    }

    [Theory]
    [InlineData(380, "ng/mL", "0-243", "lab-doubts")]
    [InlineData(380, "ng/mL", "<230", "lab-doubts")]
    [InlineData(380, "ng/mL", "<230 ng/mL DDU", "lab-doubts")]
    [InlineData(380, "ng/mL", "0-243 DDU", "lab-doubts")]
    [InlineData(380, "ng/mL", "0-500 FEU", "rule-out")]
    [InlineData(380, "ng/mL", "0 to 243 ng/mL", "lab-doubts")]
    [InlineData(380, "ng/mL", "up to 250", "lab-doubts")]
    [InlineData(0.38, "mg/L", "0.00_0.25", "lab-doubts")]
    [InlineData(0.38, "mg/L", "<0.50", "rule-out")]
    [InlineData(380, "ng/mL", "<=0.5 mg/L", "rule-out")]
    [InlineData(380, "ng/mL", "215 - 499", "rule-out")]
    [InlineData(380, "ng/mL", "see report", "rule-out")]
    [InlineData(380, "ng/mL", "", "rule-out")]
    public void A_reference_limit_of_another_assay_casts_doubt_and_a_flag_alone_does_not(
        double value,
        string unit,
        string range,
        string expected
    ) => Gives(expected, LowWells().Send(Oru(Pid(), Obr(), Obx(value).With((6, unit), (7, range), (8, "H")))).Feed);

    [Theory]
    [InlineData("{ 'low': { 'value': 0 }, 'high': { 'value': 243, 'unit': 'ng/mL' } }", "lab-doubts")]
    [InlineData("{ 'high': { 'value': 0.25, 'unit': 'mg/L' } }", "lab-doubts")]
    [InlineData("{ 'text': '< 243' }", "lab-doubts")]
    [InlineData("{ 'high': { 'value': 0.5, 'unit': 'mg/L' } }", "rule-out")]
    [InlineData("{ 'high': { 'value': 100 }, 'type': { 'text': 'therapeutic' } }", "rule-out")]
    [InlineData("{ 'high': [7] }", "rule-out")]
    public void So_does_one_in_FHIR(string range, string expected) =>
        Gives(expected, Fhir(DDimer(380).With($"{{ 'referenceRange': [{range}] }}")));

    [Theory]
    [InlineData("20620301120000")]
    [InlineData("20260605120000")]
    [InlineData("19000101")]
    public void A_result_of_an_impossible_time_is_shown_at_its_receipt_and_not_counted(string time)
    {
        var sender = new Sender().Send(Oru(Pid(), Obr().With((7, time)), Obx(100)));
        Assert.Equal(["not-counted time-implausible"], sender.Outcomes);
        Assert.Equal((Decision.Test, "100 ng/mL"), (sender.Feed.Only.Decision, sender.Feed.Only.NotCounted[0].Display));
        Assert.Equal(sender.Feed.Now.UtcDateTime, sender.Feed.Only.EpisodeStart);
    }

    [Fact]
    public void An_order_that_is_registered_weeks_ahead_counts_once_it_is_done()
    {
        var feed = new Feed().Send(DDimer(100, 120).With("{ 'status': 'registered' }"));
        feed.Now = feed.Now.AddDays(30);
        Assert.Equal("100 ng/mL", feed.Send(DDimer(100, 120)).Verdict);
    }

    [Theory]
    [InlineData("2026030112300045", "12:30:00.45")]
    [InlineData("20260301123000Z", "12:30:00.00")]
    [InlineData("20260301123000+01", "11:30:00.00")]
    [InlineData("202603011230-05", "17:30:00.00")]
    [InlineData("00000000000000", "12:00:00.00")]
    public void Times_are_read_as_analysers_write_them(string time, string utc)
    {
        var result = Sender.Read(Oru(Pid(), Obr(), Obx(1).With((14, time))));
        Assert.Null(result.Problem);
        Assert.Equal(
            utc,
            result.When.Start.UtcDateTime.ToString("HH:mm:ss.ff", System.Globalization.CultureInfo.InvariantCulture)
        );
    }

    [Theory]
    [InlineData("ORU^R03", "")]
    [InlineData("ORU^R30", "ORC|NW")]
    [InlineData("ORU^R31", "ORC|NW")]
    [InlineData("ORU^R32", "ORC|NW")]
    [InlineData("ORU^R40", "")]
    [InlineData("OUL^R21", "SAC|||T1\rORC|SC")]
    [InlineData("OUL^R23", "SPM|1\rSAC|||T1")]
    public void Point_of_care_and_analyser_messages_are_read(string type, string before) =>
        Assert.Equal("300 ng/mL", new Sender().Send(Message(type, Pid(), before, Obr(), Obx(300))).Feed.Verdict);

    [Theory]
    [InlineData("CE", "^^99ROC", "300 ng/mL")]
    [InlineData("CE", "-1^Negative^99ROC", "300 ng/mL")]
    [InlineData("ST", "Non-reactive", "300 ng/mL")]
    [InlineData("ST", "Invalid", "value-ambiguous")]
    [InlineData("ST", "900", "value-ambiguous")]
    public void Of_a_number_and_a_word_under_one_code_a_test_takes_its_own_form(
        string type,
        string word,
        string verdict
    )
    {
        var second = Obx(word).With((2, type));
        var reagent = Segment("INV", (3, "R1"), (16, "L-7"));
        var sender = new Sender().Send(Message("OUL^R22", Pid(), "SPM|1", Obr(), Obx(300), second, "TCD|1", reagent));
        Assert.Equal((verdict, "L-7"), (sender.Feed.Verdict, sender.Patient.Observations[0].Lot));
    }

    [Fact]
    public void A_test_that_is_positive_or_negative_takes_the_word()
    {
        var index = Obx(0.21).With((3, "56888-1^HIV^LN"), (6, "COI"));
        var sender = new Sender(Starter("hiv")).Send(
            Oru(Pid(), Obr(), index, index.With((2, "ST"), (5, "Non-reactive"), (6, "")))
        );
        Assert.Equal("negative", sender.Feed.Verdict);
    }

    [Theory]
    [InlineData("A1^Maker~Unknown^Maker", DeviceName.Serial, "A1")]
    [InlineData("Unknown~Unknown", DeviceName.Serial, null)]
    [InlineData("c303~24V5-03~1", DeviceName.Serial, "24V5-03")]
    [InlineData("c303~24V5-03~1", DeviceName.First, "c303")]
    [InlineData("c303~24V5-03~2", DeviceName.Whole, "c303/24V5-03/2")]
    public void Analysers_are_kept_apart(string equipment, DeviceName naming, string device)
    {
        var sender = new Sender { Settings = new() { Device = naming } };
        Assert.Equal(
            device,
            sender.Send(Oru(Pid(), Obr(), Obx(300).With((18, equipment)))).Patient.Observations[0].Device
        );
    }

    [Theory]
    [InlineData("HIV-1 Positive", "positive")]
    [InlineData("HIV Positive Untypable", "positive")]
    [InlineData("HIV Negative", "negative")]
    [InlineData("HIV-1 Indeterminate", "indeterminate")]
    public void The_starter_reads_the_differentiation_assays_words(string words, string result)
    {
        var episode = new Feed(Starter("hiv")).Send(Screen("reactive"), Differentiation(words)).Episodes[0];
        Assert.Equal(result, episode.Results.Single(own => own.Test == "differentiation").Result.Name());
    }

    [Theory]
    [InlineData("Specimen clotted. Disregard.", "lab-doubts")]
    [InlineData("Within normal limits.", "rule-out")]
    public void A_reports_conclusion_can_cast_doubt_on_the_results_that_it_lists(string conclusion, string expected) =>
        Gives(expected, Fhir(DDimer(300), Report("1-8").Holding(DDimer(300)).With("conclusion", conclusion)));
}
