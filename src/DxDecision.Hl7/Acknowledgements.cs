using System.Globalization;
using System.Security.Cryptography;
using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Hl7.Segments;
using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7;

/// <summary>Writes the answers to one message, in its own delimiters and character set.</summary>
public sealed class Acknowledgements(Hl7Message message, AnswerMode mode, DateTimeOffset now)
{
    private const int SummaryLength = 80;
    private readonly Segment header = message.Header;

    private Notation Notation => header.Notation;

    /// <summary>Call only once the outcomes are durable. An acknowledgement gets no answer.</summary>
    /// <param name="outcomes">Of the message's entries.</param>
    public IReadOnlyList<byte[]> Of(IReadOnlyList<EntryOutcome> outcomes)
    {
        if (outcomes.FirstOrDefault(outcome => outcome.Failed)?.Problem is { } problem)
        {
            return [.. Codes('E').Select(code => Write(code, problem.Reason, problem))];
        }

        // The sender's log is where an analyst first looks for what became of a message.
        var counts = outcomes.CountBy(outcome => $"{outcome.Outcome.Name()} {outcome.Problem?.Reason}".TrimEnd());
        var summary = string.Join(", ", counts.Select(count => $"{count.Value} {count.Key}"));
        return [.. Codes('A').Select(code => Write(code, summary, null))];
    }

    /// <summary>Says that nothing was stored, and that the same message may be sent again.</summary>
    public IReadOnlyList<byte[]> OfOutage(string detail) =>
        [.. Codes('R').Take(1).Select(code => Write(code, "unavailable", new(Reasons.ProcessingFailed, detail)))];

    // From HL7's table 0357.
    private static (string Code, string Name) ErrorOf(Problem problem) =>
        problem.Reason switch
        {
            Reasons.Unparsable => ("100", "Segment sequence error"),
            Reasons.NoPatient or Reasons.InvalidRequest => ("101", "Required field missing"),
            Reasons.TooLarge => ("102", "Data type error"),
            _ => ("207", "Application internal error"),
        };

    // From HL7's table 0155: always, never, on an error, on success.
    private static bool Asks(Field condition, char result) =>
        condition.Code switch
        {
            "AL" => true,
            "ER" => result != 'A',
            "SU" => result == 'A',
            _ => false,
        };

    private IEnumerable<string> Codes(char result)
    {
        var asksForCommit = Asks(header[15], result);
        var asksForApplication = Asks(header[16], result);
        var isEnhanced = (header[15].Code ?? header[16].Code) is not null;
        if (header[9].Code == "ACK")
        {
            return [];
        }

        if (mode == AnswerMode.Original || !isEnhanced)
        {
            return [$"A{result}"];
        }

        return (mode, asksForCommit, asksForApplication) switch
        {
            // A message in quarantine is safely stored, and it is the second answer that says what is wrong with it.
            (AnswerMode.Enhanced, true, true) => [result == 'R' ? "CR" : "CA", $"A{result}"],
            (AnswerMode.Enhanced, false, false) => [],
            (_, true, _) => [$"C{result}"],
            _ => [$"A{result}"],
        };
    }

    private byte[] Write(string code, string summary, Problem? problem)
    {
        List<string[]> segments =
        [
            Header(),
            ["MSA", code, Echo(header[10]), Notation.Escaped(Problem.Cut(summary, SummaryLength))],
        ];
        if (problem is not null && code[1] != 'A')
        {
            segments.Add(Error(problem));
        }

        var lines = segments.Select(fields => string.Join(Notation.Field, fields).TrimEnd(Notation.Field) + '\r');
        return Notation.Encoding.GetBytes(string.Concat(lines));
    }

    // The sender and the receiver change places.
    private string[] Header() =>
        [
            "MSH",
            header == Segment.Absent ? @"^~\&" : header[2].Raw,
            header[5].Text is null ? "DxDecision" : Echo(header[5]),
            Echo(header[6]),
            Echo(header[3]),
            Echo(header[4]),
            now.UtcDateTime.ToString("yyyyMMddHHmmss'+0000'", CultureInfo.InvariantCulture),
            "",
            string.Join(Notation.Component, "ACK", Echo(header[9][2]), "ACK"),
            RandomNumberGenerator.GetHexString(20),
            header[11].Text is null ? "P" : Echo(header[11]),
            header[12].Text is null ? "2.5.1" : Echo(header[12][1]),
            "",
            "",
            "",
            "",
            "",
            Echo(header[18]),
        ];

    // Before version 2.5 the code stood in ERR-1, and since then it stands in ERR-3.
    private string[] Error(Problem problem)
    {
        var (code, name) = ErrorOf(problem);
        var version = header[12].Code ?? "";
        if (version is ['2', '.', < '5', ..])
        {
            var coded =
                Notation.Subcomponent == Notation.Absent
                    ? code
                    : string.Join(Notation.Subcomponent, code, Notation.Escaped(problem.Detail), "HL70357");
            return ["ERR", new string(Notation.Component, 3) + coded];
        }

        return
        [
            "ERR",
            "",
            "",
            string.Join(Notation.Component, code, name, "HL70357"),
            "E",
            problem.Reason,
            "",
            "",
            Notation.Escaped(problem.Detail),
        ];
    }

    // A control character in an answer could end its frame early.
    private static string Echo(Field field) => string.Concat(field.Raw.Where(character => !char.IsControl(character)));
}
