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
    public void The_header_and_the_setting_choose_the_answers(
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

    [Fact]
    public void An_answer_goes_back_to_the_sender_and_names_the_message()
    {
        var answer = Assert.Single(new Sender().Send(Marker(300).With((10, @"A\T\7"))).Answers());
        Assert.Matches(
            @"^MSH\|\^~\\&\|DX\|HOSP\|LIS\|LAB\|\d{14}\+0000\|\|ACK\^R01\^ACK\|\w{20}\|P\|2\.5\.1\r",
            answer
        );
        Assert.EndsWith("\rMSA|AA|A\\T\\7|1 stored, 1 counted\r", answer, StringComparison.Ordinal);
    }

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

    [Theory]
    [InlineData("hello")]
    [InlineData("MSH|")]
    [InlineData("MSH|^~\\&|LIS")]
    [InlineData("MSH|^~\\&|LIS||||||ORU^R01|1|P|2.5\rPID|1||1")]
    public void What_cannot_be_used_gets_AE_and_is_kept(string body)
    {
        var sender = new Sender().Send(body);
        Assert.Equal("AE", Assert.Single(sender.Answers()).Field("MSA", 1));
        Assert.Equal(body.Length, Assert.Single(sender.Feed.Last, outcome => outcome.Failed).Entry.Body.Length);
    }

    [Theory]
    [InlineData("ORM^O01")]
    [InlineData("ORU^R30")]
    [InlineData("ADT^A29")]
    public void Other_types_are_acknowledged_and_counted_as_unused(string type)
    {
        var sender = new Sender().Send(Message(type, Pid(), Obr(), Obx(300)));
        Assert.Equal(["unused message-type"], sender.Outcomes);
        Assert.Equal("AA", Assert.Single(sender.Answers()).Field("MSA", 1));
    }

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
