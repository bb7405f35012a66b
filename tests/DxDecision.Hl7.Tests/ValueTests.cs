using DxDecision.Core.Facts;

namespace DxDecision.Hl7.Tests;

/// <summary>What one OBX says: its code, value, unit and time.</summary>
public class ValueTests
{
    private static string Verdict(params string[] segments) =>
        new Sender().Send(Oru([Pid(), Obr(), .. segments])).Feed.Verdict;

    private static string Scan(string type, string value) => Obx(value).With((2, type), (3, "36147-7^CT^LN"), (6, ""));

    [Theory]
    [InlineData("NM", "0300.50", "ng/mL", "300.5 ng/mL")]
    [InlineData("NM", "<200", "ng/mL", "<200 ng/mL")]
    [InlineData("NM", "0,32", "mg/L", "320 ng/mL")]
    [InlineData("NM", "1,200", "ng/mL", "value-ambiguous")]
    [InlineData("NM", "300~900", "ng/mL", "value-ambiguous")]
    [InlineData("NM", "haemolysed", "ng/mL", "value-unreadable")]
    [InlineData("NM", "\"\"", "ng/mL", "no-value")]
    [InlineData("NM", "300", "", "unit-missing")]
    [InlineData("NM", "300", "^ng/mL", "300 ng/mL")]
    [InlineData("NM", "0.3", "mg/L^milligram per litre^UCUM", "300 ng/mL")]
    [InlineData("NM", "0.3", "17^mg/L^L", "300 ng/mL")]
    [InlineData("NM", "300", "ng/mL^mg/L^UCUM", "unit-contradictory")]
    [InlineData("NM", "300", "ng/mL^ng/mL DDU^UCUM", "unit-contradictory")]
    [InlineData("SN", "^300", "ng/mL", "300 ng/mL")]
    [InlineData("SN", ">=^4000", "ng/mL", ">=4000 ng/mL")]
    [InlineData("SN", "^260^-^400", "ng/mL", "260 to 400 ng/mL")]
    [InlineData("SN", "^400^-^260", "ng/mL", "value-unreadable")]
    [InlineData("SN", "<>^300", "ng/mL", "value-unreadable")]
    [InlineData("SN", "-^300", "ng/mL", "value-unreadable")]
    [InlineData("SN", "300^5", "ng/mL", "value-unreadable")]
    [InlineData("SN", "300", "ng/mL", "300 ng/mL")]
    [InlineData("NR", "260^400", "ng/mL", "260 to 400 ng/mL")]
    [InlineData("ST", "3.26E+02 ng/mL", "", "326 ng/mL")]
    [InlineData("ST", "3 mg/L", "ng/mL", "unit-contradictory")]
    [InlineData("", "300", "ng/mL", "300 ng/mL")]
    [InlineData("", "<^200", "ng/mL", "<200 ng/mL")]
    [InlineData("ED", "^AP^PDF^Base64^MzAw", "ng/mL", "value-unreadable")]
    public void A_number_is_read_or_refused(string type, string value, string unit, string verdict) =>
        Assert.Equal(verdict, Verdict(Obx(value).With((2, type), (6, unit))));

    [Theory]
    [InlineData("NM")]
    [InlineData("ST")]
    public void An_off_scale_flag_makes_the_value_a_bound(string type) =>
        Assert.Equal("bound-too-wide", Verdict(Obx(400).With((2, type), (8, ">"))));

    [Theory]
    [InlineData("^1^:^160")]
    [InlineData("^1^/^160")]
    public void A_ratio_keeps_both_numbers(string value)
    {
        var ratio = Sender.Read(Oru(Pid(), Obr(), Obx(value).With((2, "SN")))).Measurements[0];
        Assert.Equal((1, 160), (ratio.Amount?.Exact, ratio.Per));
    }

    [Fact]
    public void A_grade_is_words() =>
        Assert.Equal(["2+"], Sender.Read(Oru(Pid(), Obr(), Obx("^2^+").With((2, "SN")))).Measurements[0].Answer.Words);

    [Theory]
    [InlineData("x10^9/L", "x10^9/L")]
    [InlineData(@"10\S\9/L", "10^9/L")]
    [InlineData("10^10 per litre", "10 per litre")]
    public void A_power_in_a_unit_survives_its_caret(string written, string unit) =>
        Assert.Equal(unit, Sender.Read(Oru(Pid(), Obr(), Obx(5).With((6, written)))).Measurements[0].Unit);

    [Theory]
    [InlineData("CWE", "260415000^^SCT", "negative")]
    [InlineData("CE", "X1^^L^10828004^^SCT", "positive")]
    [InlineData("CE", "NEG", "negative")]
    [InlineData("CWE", "^^^^^^^^Not detected", "negative")]
    [InlineData("CWE", "260415000^Detected^SCT", "answer-contradictory")]
    [InlineData("CWE", "POS~NEG", "answer-contradictory")]
    [InlineData("", "260373001^Detected^SCT", "positive")]
    [InlineData("TX", "Not~detected", "negative")]
    [InlineData("TX", "Negative~for the left side only", "answer-unknown")]
    public void An_answer_is_read_whole(string type, string value, string verdict) =>
        Assert.Equal(verdict, Verdict(Scan(type, value)));

    [Fact]
    public void A_text_that_spans_several_segments_is_one_answer() =>
        Assert.Equal("negative", Verdict(Scan("TX", "Not"), Scan("TX", "detected")));

    [Fact]
    public void A_segment_without_a_code_continues_the_text_before_it() =>
        Assert.Equal(
            "answer-unknown",
            Verdict(Scan("TX", "Negative"), Scan("TX", "but see the addendum").With((3, "")))
        );

    [Theory]
    [InlineData("DD^D-dimer^L^48065-7^^LN", "L|DD http://loinc.org|48065-7")]
    [InlineData("^^^48065-7^^LOINC", "http://loinc.org|48065-7")]
    [InlineData("DD", "|DD")]
    [InlineData("^D-Dimer  FEU", "text|d-dimer feu")]
    public void Both_triplets_are_codes(string written, string codes) =>
        Assert.Equal(
            codes,
            string.Join(' ', Sender.Read(Oru(Pid(), Obr(), Obx(1).With((3, written)))).Measurements[0].Codes)
        );

    [Fact]
    public void What_is_no_result_is_counted_as_that()
    {
        var sender = new Sender().Send(
            Oru(
                Pid(),
                Obr(),
                Obx(1).With((29, "QST")),
                Obx(2).With((29, "SCI")),
                Obx(3).With((3, $"{MarkerCode}^S_RAW")),
                Obx(4).With((3, $"{MarkerCode}^S_OTHER")),
                Obx(300).With((29, "RSLT")),
                "SPM|1",
                Obx(5)
            )
        );
        Assert.Equal(["counted", .. Enumerable.Repeat("unused not-a-result", 5)], sender.Outcomes.Order());
        Assert.Equal("300 ng/mL", sender.Feed.Verdict);
    }

    [Theory]
    [InlineData("202603011015+0100", "202603011130", "", "2026-03-01 09:15 Instant")]
    [InlineData("", "20260301113059.1234", "202603010800", "2026-03-01 11:30 Instant")]
    [InlineData("", "", "202603010800^202603010900", "2026-03-01 08:00 Instant")]
    [InlineData("20260301", "", "", "2026-03-01 00:00 Day")]
    [InlineData("2026030109", "", "", "2026-03-01 09:00 Instant")]
    [InlineData("", "", "", "2026-03-01 12:40 Instant")]
    public void A_result_is_dated_by_its_collection_or_else_by_its_analysis(
        string obx14,
        string obr7,
        string spm17,
        string expected
    )
    {
        var time = Sender
            .Read(
                Oru(
                    Pid(),
                    Obr().With((7, obr7)),
                    Obx(1).With((14, obx14), (19, "202603011240")),
                    Segment("SPM", (17, spm17))
                )
            )
            .When;
        Assert.Equal(expected, $"{time.Start.UtcDateTime:yyyy-MM-dd HH:mm} {time.Precision}");
    }

    private static string SentFromFiveHoursWest => Marker(1).With((7, "202603011300-0500"));

    [Fact]
    public void A_time_without_a_zone_is_in_the_headers() =>
        Assert.Equal(17, Sender.Read(SentFromFiveHoursWest).When.Start.UtcDateTime.Hour);

    [Fact]
    public void The_sources_zone_outranks_the_headers()
    {
        var berlin = TimeZoneInfo.FindSystemTimeZoneById("Europe/Berlin");
        Assert.Equal(11, Sender.Read(SentFromFiveHoursWest, new() { Zone = berlin }).When.Start.UtcDateTime.Hour);
    }

    [Theory]
    [InlineData("220260301120000")]
    [InlineData("20260230")]
    [InlineData("01/03/2026")]
    public void A_result_with_an_unreadable_time_is_not_counted(string time) =>
        Assert.Equal(Reasons.TimeUnreadable, Verdict(Obx(300).With((14, time))));
}
