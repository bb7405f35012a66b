using System.Globalization;
using System.Text.RegularExpressions;
using DxDecision.Core.Facts;
using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7.Segments;

/// <summary>
/// Reads <c>YYYY[MM[DD[HH[MM[SS[.S]]]]]][+ZZZZ]</c>, also without the point, and with the offset as <c>Z</c> or
/// <c>+01</c>.
/// </summary>
/// <param name="zone">The sender's zone, for times without an offset and for calendar days.</param>
/// <param name="usualOffset">
/// For times without an offset, when the sender's zone is not known. Without both, they are UTC.
/// </param>
internal sealed partial class Hl7Times(TimeZoneInfo? zone, TimeSpan? usualOffset)
{
    private const string LongestFormat = "yyyyMMddHHmmss";

    public static TimeSpan? OffsetOf(Field field) => OffsetOf(Pattern().Match(field[1].Sub(1).Text ?? ""));

    /// <summary>Analysers fill a time that they do not have with zeros.</summary>
    public static bool IsBlank(Field field) => field[1].Text?.All(c => c is '0' or '.' or '+' or '-') != false;

    public static Problem Unreadable(string name, Field field) =>
        new(
            Reasons.TimeUnreadable,
            $"{name} is {Problem.Quote(field[1].Text)}, not a date or time such as 20260301 or 202603011200, "
                + "from 1800 to 2999."
        );

    /// <summary>Null when the field is blank or cannot be read.</summary>
    public FactTime? Read(Field field)
    {
        var match = Pattern().Match(field[1].Sub(1).Text ?? "");
        var digits = match.Groups["digits"].Value;
        if (
            !match.Success
            || !DateTime.TryParseExact(
                digits,
                LongestFormat[..digits.Length],
                CultureInfo.InvariantCulture,
                DateTimeStyles.None,
                out var local
            )
            || local.Year is < 1800 or > 2999
        )
        {
            return null;
        }

        // Microseconds are as fine as PostgreSQL stores.
        var microseconds = int.Parse(
            match.Groups["fraction"].Value.PadRight(6, '0').AsSpan(0, 6),
            CultureInfo.InvariantCulture
        );
        local = local.AddMicroseconds(microseconds);

        var precision = digits.Length switch
        {
            4 => TimePrecision.Year,
            6 => TimePrecision.Month,
            8 => TimePrecision.Day,
            _ => TimePrecision.Instant,
        };
        var offset = OffsetOf(match) ?? zone?.GetUtcOffset(local) ?? usualOffset ?? TimeSpan.Zero;
        var time = new DateTimeOffset(local, offset);
        var showsInZone = zone is not null && precision == TimePrecision.Instant;
        return new(showsInZone ? TimeZoneInfo.ConvertTime(time, zone!) : time, precision);
    }

    private static TimeSpan? OffsetOf(Match match)
    {
        if (match.Groups["offset"].Value is not [var sign, .. var size])
        {
            return null;
        }

        var digits = size.Replace(":", "", StringComparison.Ordinal).PadRight(4, '0');
        var offset = TimeSpan.ParseExact(digits, "hhmm", CultureInfo.InvariantCulture);
        return sign == '-' ? -offset : offset;
    }

    [GeneratedRegex(
        """
            ^(?<digits>([0-9]{2}){2,7})
            ((?<=[0-9]{14})\.?(?<fraction>[0-9]{1,9}))?
            (?<offset>[+-]((0[0-9]|1[0-3]):?[0-5][0-9]|14:?00)|(?<=[0-9]{10}|\.[0-9]+)(Z|[+-](0[0-9]|1[0-4])))?$
            """,
        RegexOptions.ExplicitCapture | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Pattern();
}
