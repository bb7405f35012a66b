using DxDecision.Core.Facts;
using DxDecision.Hl7.Segments;

namespace DxDecision.Hl7.Tests;

public class AnswerTests
{
    private static readonly string WithoutPatient = Oru(Obr(), Obx(300));

    [Theory]
    [InlineData(AnswerMode.One, "", "", "AA", "AE")]
    [InlineData(AnswerMode.One, "AL", "AL", "CA", "CE")]
    [InlineData(AnswerMode.One, "ER", "AL", "AA", "CE")]
    [InlineData(AnswerMode.One, "NE", "NE", "AA", "AE")]
    [InlineData(AnswerMode.Original, "AL", "NE", "AA", "AE")]
    [InlineData(AnswerMode.Enhanced, "", "", "AA", "AE")]
    [InlineData(AnswerMode.Enhanced, "AL", "AL", "CA AA", "CA AE")]
    [InlineData(AnswerMode.Enhanced, "AL", "NE", "CA", "CE")]
    [InlineData(AnswerMode.Enhanced, "NE", "ER", "", "AE")]
    [InlineData(AnswerMode.Enhanced, "SU", "NE", "CA", "")]
    [InlineData(AnswerMode.Enhanced, "NE", "NE", "", "")]
    public void The_mode_chooses_among_the_answers_that_the_header_asks_for(
        AnswerMode mode,
        string accept,
        string application,
        string good,
        string bad
    )
    {
        string Codes(string message)
        {
            var sender = new Sender { Settings = { Answers = mode } }.Send(
                message.With((15, accept), (16, application))
            );
            return string.Join(' ', sender.Answers().Select(answer => answer.Field("MSA", 1)));
        }

        Assert.Equal((good, bad), (Codes(Marker(300)), Codes(WithoutPatient)));
    }

    private static string AnswerToAnEscapedId() =>
        Assert.Single(new Sender().Send(Marker(300).With((10, @"A\T\7"))).Answers());

    [Fact]
    public void An_answer_goes_back_to_the_sender() =>
        Assert.Matches(
            @"^MSH\|\^~\\&\|DX\|HOSP\|LIS\|LAB\|\d{14}\+0000\|\|ACK\^R01\^ACK\|\w{20}\|P\|2\.5\.1\r",
            AnswerToAnEscapedId()
        );

    [Fact]
    public void An_answer_names_its_message() =>
        Assert.EndsWith("\rMSA|AA|A\\T\\7|1 stored, 1 counted\r", AnswerToAnEscapedId(), StringComparison.Ordinal);

    [Theory]
    [InlineData("2.5.1", "ERR|||101^Required field missing^HL70357|E|no-patient|||A result has no patient")]
    [InlineData("2.3", "ERR|^^^101&A result has no patient")]
    public void An_error_is_written_as_the_senders_version_has_it(string version, string error) =>
        Assert.Contains(
            $"\r{error}",
            Assert.Single(new Sender().Send(WithoutPatient.With((12, version))).Answers()),
            StringComparison.Ordinal
        );

    [Fact]
    public void An_acknowledgement_is_never_answered() =>
        Assert.Empty(new Sender().Send(Message("ACK^R01^ACK", "MSA|AA|1")).Answers());

    public static TheoryData<string> UnusableBodies =>
        ["hello", "MSH|", "MSH|^~\\&|LIS", "MSH|^~\\&|LIS||||||ORU^R01|1|P|2.5\rPID|1||1"];

    [Theory]
    [MemberData(nameof(UnusableBodies))]
    public void What_cannot_be_used_gets_AE(string body) =>
        Assert.Equal("AE", Assert.Single(new Sender().Send(body).Answers()).Field("MSA", 1));

    [Theory]
    [MemberData(nameof(UnusableBodies))]
    public void What_cannot_be_used_is_kept(string body)
    {
        var sender = new Sender().Send(body);
        Assert.Equal(body.Length, Assert.Single(sender.Feed.Last, outcome => outcome.Failed).Entry.Body.Length);
    }

    public static TheoryData<string> OtherTypes => ["ORM^O01", "ORU^W01", "ADT^A29"];

    private static Sender SentAs(string type) => new Sender().Send(Message(type, Pid(), Obr(), Obx(300)));

    [Theory]
    [MemberData(nameof(OtherTypes))]
    public void Other_types_are_counted_as_unused(string type) =>
        Assert.Equal(["unused message-type"], SentAs(type).Outcomes);

    [Theory]
    [MemberData(nameof(OtherTypes))]
    public void Other_types_are_acknowledged(string type) =>
        Assert.Equal("AA", Assert.Single(SentAs(type).Answers()).Field("MSA", 1));

    [Theory]
    [InlineData("P^T", null, "counted")]
    [InlineData("", null, "counted")]
    [InlineData("T", null, "unused not-production")]
    [InlineData("D^A", "T", "unused not-production")]
    [InlineData("T^A", "D, T", "counted")]
    public void Only_production_messages_count_unless_the_source_allows_others(
        string processing,
        string allowed,
        string outcome
    ) =>
        Assert.Equal(
            [outcome],
            new Sender { Settings = { ProcessingIds = allowed } }
                .Send(Marker(300).With((11, processing)))
                .Outcomes
        );
}
