using System.Text.RegularExpressions;
using DxDecision.Core.Facts;

namespace DxDecision.Core.Readings;

/// <summary>
/// Checks what a person types into a form. In a message a point is always a decimal one, but a person may mean twelve
/// hundred by <c>1.200</c>, and can be asked.
/// </summary>
public static partial class TypedText
{
    /// <summary>What to ask about a result before it is used; null when the reader can be trusted with it.</summary>
    public static string? Question(string text, ResultReader reader)
    {
        if (reader.IsQuantitative && Doubt(text) is { } doubt)
        {
            return doubt;
        }

        var sent = new Measurement
        {
            Codes = [],
            Unit = reader.Units?.Unit,
            Answer = Code.Parse(text) is { } code ? new([code], []) : Concept.Of(text),
        };

        // An equivocal or invalid result is one that a lab may really give.
        var problem = reader.Read(sent).Problem;
        return problem?.Reason is Reasons.Equivocal or Reasons.Invalid ? null : problem?.Detail;
    }

    /// <summary>
    /// What to ask about a number such as <c>1,200</c> or <c>1.200</c>; null when it has only one reading.
    /// </summary>
    public static string? Doubt(string text)
    {
        if (EitherWay().Match(text) is not { Success: true } match)
        {
            return null;
        }

        var whole = match.Groups["whole"].Value;
        var rest = match.Groups["rest"].Value;
        var decimals = rest.EndsWith('0') ? rest.TrimEnd('0') : $"{rest}0";
        var small = $"{whole}.{decimals}".TrimEnd('.');
        return $"{Problem.Quote(match.Value)} can be read in two ways. Write {whole}{rest} or {small}.";
    }

    [GeneratedRegex(@"(?<![0-9.,])(?<whole>[1-9][0-9]{0,2})[.,](?<rest>[0-9]{3})(?![0-9.,eE])")]
    private static partial Regex EitherWay();
}
