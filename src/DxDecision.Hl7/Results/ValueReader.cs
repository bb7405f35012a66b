using DxDecision.Core.Facts;
using DxDecision.Core.Readings;
using DxDecision.Hl7.Segments;
using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7.Results;

/// <summary>Reads OBX-5 by the type in OBX-2, with the unit of OBX-6, the range of OBX-7 and the flags of OBX-8.</summary>
internal static class ValueReader
{
    private const int TextLength = 500;

    public static bool IsText(Segment obx) => obx[2].Code is "TX" or "FT";

    /// <summary>One measurement, or one for each repeat of a number.</summary>
    /// <param name="lines">The OBX, and any that continue its text.</param>
    public static List<Measurement> Read(IReadOnlyList<Code> codes, List<Segment> lines)
    {
        var obx = lines[0];
        var (unit, unitCode) = UnitReader.Read(obx[6]);
        var blank = new Measurement
        {
            Codes = codes,
            Unit = unit,
            UnitCode = unitCode,
            Interpretation = Flags(obx[8]),
            Range = obx[7].Label,
        };
        var values = lines.SelectMany(line => line[5].Repeats()).Where(value => value.Text is not null).ToList();
        if (values.Count == 0)
        {
            return [blank];
        }

        return (obx[2].Code ?? GuessType(values[0])) switch
        {
            "NM" or "SN" => values.ConvertAll(value => OffScale(StructuredNumber.Read(blank, value))),
            "NR" => values.ConvertAll(value => StructuredNumber.Range(blank, value[1].Text, value[2].Text)),
            "CE" or "CWE" or "CNE" or "CF" => [blank with { Answer = CodedFields.Answer(obx[5]) }],
            "ST" or "TX" or "FT" or "ID" or "IS" =>
            [
                OffScale(JoinText(values.ConvertAll(value => Words(blank, value.Text!)))),
            ],

            // Nothing of a document, a name or an address is kept.
            var other =>
            [
                blank with
                {
                    Problem = new(
                        Reasons.ValueUnreadable,
                        $"A value of type {Problem.Quote(other)} is neither a number nor an answer."
                    ),
                },
            ],
        };
    }

    /// <summary>
    /// The lines of a text as one. Only a whole text is ever matched, so no line can pass for the answer.
    /// </summary>
    public static Measurement JoinText(List<Measurement> lines)
    {
        var words = string.Join(' ', lines.SelectMany(line => line.Answer?.Words ?? []).Distinct());
        return lines.Count == 1 || words.Length == 0
            ? lines[0]
            : lines[0] with
            {
                Answer = Concept.Of(Problem.Cut(words, TextLength)),
            };
    }

    /// <summary>Text is kept as words, and is read as a number where a test needs one.</summary>
    public static Measurement Words(Measurement blank, string text)
    {
        var worded = blank with { Answer = Concept.Of(text) };

        // A unit in the text takes the place of the unit's name. As the code, OBX-6 can still contradict it.
        var hasOwnUnit = NumberText.AfterNumber(text) is not null;
        return hasOwnUnit ? worded with { UnitCode = blank.Unit ?? blank.UnitCode } : worded;
    }

    private static string GuessType(Field value)
    {
        if (!value.HasComponents)
        {
            return "ST";
        }

        var isNumber =
            value[1].Text is null or "<" or "<=" or ">" or ">=" or "="
            && NumberText.Number(value[2].Text ?? "").Value is not null;
        return isNumber ? "SN" : "CWE";
    }

    private static Concept? Flags(Field flags)
    {
        var repeats = flags.Repeats();
        List<Code> codes =
        [
            .. repeats.Select(flag => flag.Code).OfType<string>().Select(flag => new Code(Code.Interpretation, flag)),
        ];
        List<string> words = [.. repeats.Select(flag => flag[2].Text).OfType<string>()];
        return codes.Count + words.Count == 0 ? null : new(codes, words);
    }

    // The flags < and > say that the value is the end of the analyser's scale, and that the true one lies beyond it.
    private static Measurement OffScale(Measurement sent)
    {
        var flag = sent.Interpretation?.Codes.Select(code => code.Value).FirstOrDefault(code => code is "<" or ">");
        if (flag is null)
        {
            return sent;
        }

        var number = sent.Answer?.Words is [var text] ? NumberText.Amount(text, sent) : sent;
        return number is { Amount.Exact: { } limit, Per: null }
            ? number with
            {
                Amount = NumberRange.Bounded(flag, limit),
                Answer = null,
            }
            : sent;
    }
}
