using System.Collections.Concurrent;
using System.Globalization;
using System.Text.RegularExpressions;

namespace DxDecision.Core.Units;

/// <summary>
/// A unit's dimensions and its size, kept as an exact fraction so that conversion cannot move a value off an edge.
/// </summary>
public sealed partial class LabUnit
{
    private const int MaxLength = 64;
    private const int MaxCached = 10_000;
    private static readonly ConcurrentDictionary<string, LabUnit> Cache = new();

    private readonly string? dimensions;
    private readonly decimal over = 1;
    private readonly decimal under = 1;
    private readonly int exponent;

    private LabUnit(string written)
    {
        var valid = written.Length <= MaxLength && !written.Any(c => char.IsSurrogate(c) || c >= '\uFDD0');
        Spelling = valid ? UnitSpelling.Clean(written) : written;
        var axes = new SortedDictionary<string, int>(StringComparer.Ordinal);
        foreach (var (term, power) in valid ? Terms(Spelling) : [("?", 1)])
        {
            if (Math.Abs(power) > 3 || Ucum.Measure(term) is not { } size)
            {
                return;
            }

            for (var i = 0; i < Math.Abs(power); i++)
            {
                (over, under) = power > 0 ? (over * size.Significand, under) : (over, under * size.Significand);
            }

            exponent += size.Exponent * power;
            size.Axes.ForEach(axis => axes[axis.Axis] = axes.GetValueOrDefault(axis.Axis) + (axis.Power * power));
            if (over > 1e9m || under > 1e9m)
            {
                return;
            }
        }

        // A logarithm is marked only in an annotation, and a molar ratio is no percentage: HbA1c in mmol/mol does not
        // scale to %.
        dimensions =
            string.Concat(axes.Where(axis => axis.Value != 0 || axis.Key == "mol"))
            + (written.Contains("log", StringComparison.OrdinalIgnoreCase) ? "log" : "");
    }

    /// <summary>UCUM can say how large the unit is. A unit that it cannot still equals itself.</summary>
    public bool IsKnown => dimensions is not null;

    /// <summary>
    /// It is known, and names something. UCUM also takes a bare factor or note, but after a number <c>x10^3</c>,
    /// <c>/12</c> and <c>{see note}</c> are no units.
    /// </summary>
    public bool IsNamed => IsKnown && Spelling.Any(c => char.IsLetter(c) || c == '%');

    /// <summary>A plain number, such as a score; a percentage is not.</summary>
    public bool IsUnity => dimensions?.Length == 0 && exponent == 0 && over == under;

    private bool IsLogarithm => dimensions?.EndsWith("log", StringComparison.Ordinal) == true;

    private string Spelling { get; }

    public static LabUnit Of(string written)
    {
        if (Cache.TryGetValue(written, out var unit))
        {
            return unit;
        }

        if (Cache.Count < MaxCached && written.Length <= MaxLength)
        {
            return Cache.GetOrAdd(written, text => new(text));
        }

        return new(written);
    }

    public bool ConvertsTo(LabUnit target) =>
        IsKnown && !IsLogarithm
            ? dimensions == target.dimensions
            : dimensions == target.dimensions && Spelling.Equals(target.Spelling, StringComparison.OrdinalIgnoreCase);

    public bool IsSameSizeAs(LabUnit other) =>
        ConvertsTo(other) && (!IsKnown || (Math.Abs(exponent - other.exponent) < 9 && Convert(1, other) == 1));

    /// <summary>
    /// Call only when <see cref="ConvertsTo"/>. Multiplies before it divides, so 15 mg per 24 h is exactly 15 mg/d.
    /// </summary>
    /// <exception cref="OverflowException">The converted value is beyond <see cref="decimal"/>.</exception>
    public decimal Convert(decimal value, LabUnit target, decimal per = 1)
    {
        if (!IsKnown)
        {
            return value / per;
        }

        var times = over * target.under;
        var divided = under * target.over;
        var converted = times == divided ? value : value * times;
        for (var shift = exponent - target.exponent; shift != 0; shift -= Math.Sign(shift))
        {
            converted *= shift > 0 ? 10 : 0.1m;
        }

        return converted / (times == divided ? per : divided * per);
    }

    private static IEnumerable<(string Term, int Power)> Terms(string unit)
    {
        foreach (Match match in Factor().Matches(unit))
        {
            var sign = match.Groups["operator"].Value == "/" ? -1 : 1;
            var written = match.Groups["term"].Value;
            var term = UnitSpelling.Term(written);
            if (term == written && Powered().Match(written) is { Success: true } powered)
            {
                term = UnitSpelling.Term(powered.Groups[1].Value);
                sign *= int.Parse(powered.Groups[2].Value, CultureInfo.InvariantCulture);
            }

            // An enzyme unit is a micromole a minute. Spelt out, it converts to katals without a recurring decimal.
            if (term is "U" or "kU" or "mU" or "uU")
            {
                yield return (
                    term switch
                    {
                        "kU" => "mmol",
                        "U" => "umol",
                        "mU" => "nmol",
                        _ => "pmol",
                    },
                    sign
                );
                yield return ("min", -sign);
            }
            else if (term is not ("" or "1"))
            {
                yield return (term, sign);
            }
        }
    }

    [GeneratedRegex(@"(?<operator>^/|^|[./])(?<term>[^./]*)")]
    private static partial Regex Factor();

    [GeneratedRegex(@"^([^\d-]+)(-?[0-9])$")]
    private static partial Regex Powered();
}
