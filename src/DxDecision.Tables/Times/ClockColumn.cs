using System.Globalization;
using System.Text.RegularExpressions;

namespace DxDecision.Tables.Times;

/// <summary>
/// Reads a column that holds only the time of day. A spreadsheet turns 0830 into 830, 08.30 into 8.3, and 12:00 into 0.5,
/// so <see cref="Learn"/> from every cell first what such a number is.
/// </summary>
internal sealed partial class ClockColumn
{
    private bool hasMinutesAsDecimals;
    private int mostDigits;

    /// <summary>It may be a time of day, and is no date.</summary>
    public static bool MayHold(string text) =>
        Clock.Of(text) is not null || Number().IsMatch(text) || OnDayZero().IsMatch(text);

    /// <summary>The same, and it is no day that a spreadsheet shows as a number.</summary>
    public static bool IsClock(string text) =>
        MayHold(text) && !(text is ['3' or '4', _, _, _, _] && text.All(char.IsAsciiDigit));

    public void Learn(Cell cell)
    {
        if (Number().Match(cell.Text) is not { Success: true } number)
        {
            return;
        }

        var (whole, decimals) = (number.Groups["whole"].Value, number.Groups["decimals"].Value);
        hasMinutesAsDecimals |= decimals.Length > 0 && whole != "0";
        mostDigits = Math.Max(mostDigits, decimals.Length > 0 ? 0 : whole.Length);
    }

    /// <summary>Null when the cell holds no time of day that is certain.</summary>
    public Clock? Read(Cell cell)
    {
        if (OnDayZero().Match(cell.Text) is { Success: true } dated)
        {
            return dated.Groups["clock"].Success ? Clock.Of(dated.Groups["clock"].Value) : new(TimeSpan.Zero);
        }

        if (Number().Match(cell.Text) is not { Success: true } number)
        {
            return Clock.Of(cell.Text);
        }

        var (whole, decimals) = (number.Groups["whole"].Value, number.Groups["decimals"].Value);
        if (hasMinutesAsDecimals)
        {
            return decimals.Length <= 2 ? Clock.Of($"{whole}:{decimals.PadRight(2, '0')}") : null;
        }

        if (whole == "0")
        {
            var days = double.Parse($"0.{decimals}0", CultureInfo.InvariantCulture);
            return new(TimeSpan.FromSeconds(Math.Round(days * TimeSpan.SecondsPerDay)));
        }

        // With no longer number beside it, 8 may be eight o'clock or eight minutes past midnight.
        return mostDigits > 2 ? Clock.Of(whole.PadLeft(mostDigits > 4 ? 6 : 4, '0')) : null;
    }

    [GeneratedRegex(
        "^((?<whole>[0-9]{1,2})[.,](?<decimals>[0-9]+)|(?<whole>[0-9]{1,6}))$",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex Number();

    // The day on which spreadsheets and databases put a time that has no date.
    [GeneratedRegex(
        @"^((1899|1900|1904)[-/.][0-9]{1,2}[-/.][0-9]{1,2}|[0-9]{1,2}[-/.][0-9]{1,2}[-/.](1899|1900|1904))([T\s]+(?<clock>.+))?$",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex OnDayZero();
}
