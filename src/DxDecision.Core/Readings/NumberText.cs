using System.Globalization;
using System.Text.RegularExpressions;
using DxDecision.Core.Facts;
using DxDecision.Core.Units;

namespace DxDecision.Core.Readings;

/// <summary>Reads numbers that were sent as text.</summary>
public static partial class NumberText
{
    private const int MaxLength = 120;

    /// <summary>
    /// A number with a point or an unambiguous decimal comma, and perhaps thousands separators or an exponent.
    /// <c>1,200</c> is refused: it is 1200 in one country and 1.2 in the next.
    /// </summary>
    public static (decimal? Value, Problem? Problem) Number(string text)
    {
        var written = text.Trim().Replace('−', '-');
        if (written.Length > MaxLength)
        {
            return (null, new(Reasons.ValueUnreadable, $"{Problem.Quote(text)} is not a number."));
        }

        if (written.Contains(',', StringComparison.Ordinal) && Ambiguous().IsMatch(written))
        {
            return (
                null,
                new(Reasons.ValueAmbiguous, $"The comma in {Problem.Quote(text)} may mark decimals or thousands.")
            );
        }

        var plain = written switch
        {
            _ when CommaThousands().IsMatch(written) => written.Replace(",", "", StringComparison.Ordinal),
            _ when PointThousands().IsMatch(written) => written
                .Replace(".", "", StringComparison.Ordinal)
                .Replace(',', '.'),
            _ => written.Replace(',', '.'),
        };
        if (
            !decimal.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
            || (value == 0 && plain.TakeWhile(c => c is not ('e' or 'E')).Any(c => c is >= '1' and <= '9'))
        )
        {
            return (
                null,
                new(
                    Reasons.ValueUnreadable,
                    $"{Problem.Quote(text)} is not a number, or is too large or too small to hold exactly."
                )
            );
        }

        return (NumberRange.Plain(value), null);
    }

    /// <summary>
    /// <c>12.4</c>, <c>512 H</c>, <c>&lt; 10 IU/mL</c>, <c>2-5 /HPF</c> or <c>1:160</c>, as the amount and unit of a
    /// measurement. The text is read whole: it is null when anything but a known unit or a flag follows the number.
    /// </summary>
    /// <param name="units">Those of the test that reads it, where that is known.</param>
    public static Measurement? Amount(string text, Measurement sent, UnitPolicy? units = null)
    {
        if (text.Length > MaxLength)
        {
            return null;
        }

        var written = text.Trim();
        var statedUnit = sent.UnitCode ?? sent.Unit ?? units?.Assume;
        var expected = (statedUnit ?? units?.Unit) is { } unit ? LabUnit.Of(unit) : null;
        if (ResultFlags.UnitLookalike(written) is not { } lookalike || expected?.ConvertsTo(lookalike) != true)
        {
            return Unflagged(ResultFlags.Strip(written), sent, units);
        }

        // Beside a stated mL, "300 L" is 300 litres or a low 300 mL.
        if (statedUnit is not null && !expected.IsSameSizeAs(lookalike))
        {
            var detail = $"The letter in {Problem.Quote(text)} may be a flag or a unit.";
            return sent with { Problem = new(Reasons.ValueAmbiguous, detail) };
        }

        return Unflagged(written, sent, units);
    }

    /// <summary>As <see cref="Amount"/>, where a titre is expected and so may also be written <c>1/160</c>.</summary>
    public static Measurement? Titre(string text, Measurement sent) => Amount(TitreSlash().Replace(text, ":"), sent);

    /// <summary>What follows a number and its flag, which may be a unit that only a test knows.</summary>
    public static string? AfterNumber(string text) =>
        text.Length <= MaxLength
        && Shape().Match(ResultFlags.Strip(text.Trim())).Groups["unit"] is { Success: true } rest
            ? rest.Value
            : null;

    private static bool IsUnit(string text, Measurement sent, UnitPolicy? units)
    {
        string?[] stated = [sent.Unit, sent.UnitCode];
        return stated.Contains(text, StringComparer.OrdinalIgnoreCase)
            || units?.Names(text) == true
            || ValueScales.Of(text) != ValueScale.Quantity
            || Temperature.ScaleOf(text) is not null
            || (LabUnit.Of(text).IsNamed && !Remark().IsMatch(text));
    }

    private static Measurement? Unflagged(string text, Measurement sent, UnitPolicy? units)
    {
        if (Shape().Match(text) is not { Success: true } match)
        {
            return null;
        }

        var unit = match.Groups["unit"] is { Success: true } rest ? rest.Value : null;
        if (unit is not null && !IsUnit(unit, sent, units))
        {
            return null;
        }

        var comparator = match.Groups["comparator"].Value.ToLowerInvariant() switch
        {
            "less than" => "<",
            "greater than" => ">",
            var sign => sign,
        };
        var (first, problem) = Number(match.Groups["first"].Value);
        var (second, secondProblem) = match.Groups["second"].Success
            ? Number(match.Groups["second"].Value)
            : (null, null);
        var isRatio = match.Groups["join"].Value == ":";
        var amount = first switch
        {
            { } only when second is null || isRatio => NumberRange.Bounded(comparator, only),
            { } low when comparator.Length == 0 && low <= second => new NumberRange(low, true, second, true),
            _ => null,
        };
        return sent with
        {
            Amount = amount,
            Per = isRatio ? second : null,
            Unit = unit ?? sent.Unit,
            Problem = problem
                ?? secondProblem
                ?? (
                    amount is null || (isRatio && second <= 0)
                        ? new(Reasons.ValueUnreadable, $"{Problem.Quote(text)} is not a value.")
                        : null
                ),
        };
    }

    // UCUM passes over what stands in braces. Set apart or in several words, that is a remark and no part of a unit.
    [GeneratedRegex(@"\s\{(?!FEU|DDU)|\{[^}]*\s", RegexOptions.IgnoreCase)]
    private static partial Regex Remark();

    [GeneratedRegex(@"(?<=^[<>=≤≥\s]*1\s?)/(?=\s?[0-9]+(\s|$))")]
    private static partial Regex TitreSlash();

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2},[0-9]{3}$")]
    private static partial Regex Ambiguous();

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?$")]
    private static partial Regex CommaThousands();

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2}((\.[0-9]{3})+,[0-9]+|(\.[0-9]{3}){2,})$")]
    private static partial Regex PointThousands();

    // A unit starts with a letter or a sign, or is a power of ten: "1 200" and "3+" are not numbers with units.
    [GeneratedRegex(
        """
            ^(?<comparator>[<>]=?|=[<>]?|[≤≥]|less\ than|greater\ than)?\s*
            (?<first>(?>[+\-−]?[0-9.,]*[0-9](e[+-]?[0-9]+|\.(?=\s|$))?))
            (\s*(?<join>:|-|–|to)\s*(?<second>(?>[0-9.,]*[0-9])))?
            (\s*(?<unit>([\p{L}%/\[{×]|(?<=\s)10[*^e]).*))?$
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Shape();
}
