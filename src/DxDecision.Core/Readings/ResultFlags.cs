using System.Text.RegularExpressions;
using DxDecision.Core.Units;

namespace DxDecision.Core.Readings;

/// <summary>
/// The marks that a lab prints beside an abnormal number, as in <c>512 H</c> or <c>1200*</c>. They never change it.
/// </summary>
internal static partial class ResultFlags
{
    private const string Flag = @"([*!↑↓]+|[(\[](HH?|LL?|(?i:high|low))[)\]]|(HH?|LL?|(?i:high|low))[*!]*)";

    /// <summary>The text without a flag after the number or after its unit.</summary>
    public static string Strip(string text) => AfterUnit().Replace(AfterNumber().Replace(text, "", 1), "");

    /// <summary>
    /// The unit that the text's flag could be instead: litres for <c>2 L</c>, hours for <c>2 H</c>, else null.
    /// </summary>
    public static LabUnit? UnitLookalike(string text) =>
        LoneLetter().Match(text).Value switch
        {
            "L" => LabUnit.Of("L"),
            "H" => LabUnit.Of("h"),
            _ => null,
        };

    // What follows the flag must be a unit of its own, or "5 L / min" would lose its litres.
    [GeneratedRegex(
        @"(?<=^[^\p{L}/]*[0-9])\s*" + Flag + @"(?=$|\s+(?!per\b)[\p{L}%0-9×])",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex AfterNumber();

    // The unit must be whole before the flag, or "5 mg/24 H" would lose its hours.
    [GeneratedRegex(@"(?<=[0-9].*[\p{L}%\]}])(?<!\bper)\s+" + Flag + "$", RegexOptions.ExplicitCapture)]
    private static partial Regex AfterUnit();

    [GeneratedRegex(@"(?<=^[^\p{L}/]*[0-9]\s*)[HL]$")]
    private static partial Regex LoneLetter();
}
