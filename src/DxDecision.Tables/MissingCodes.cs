using System.Text.RegularExpressions;
using DxDecision.Core.Facts;

namespace DxDecision.Tables;

/// <summary>
/// Spots the numbers that stand for "no result" in many exports. Only a person can say whether one does.
/// </summary>
internal static partial class MissingCodes
{
    // How many times the next highest value a row of nines must be, to stand apart from the results.
    private const int FarAbove = 3;

    /// <summary>Such as -999 or 99999, which is hardly a result of any test.</summary>
    public static bool IsUsual(Cell cell) => Usual().IsMatch(cell.Text);

    /// <summary>The values of one marker that look like a code, and stand apart from the rest.</summary>
    public static List<decimal> Among(IReadOnlyCollection<decimal> distinct)
    {
        var results = distinct.Where(value => !Possible().IsMatch($"{value}")).ToList();
        if (results.Count < 2)
        {
            return [];
        }

        var lowest = results.Min();
        var highest = results.Max();
        bool StandsApart(decimal code) =>
            code < 0 ? lowest >= 0 || code / FarAbove < lowest : code / FarAbove > highest;

        return [.. distinct.Except(results).Where(StandsApart).Order()];
    }

    public static string Warning(string code, int line) =>
        $"{Problem.Quote(code)} on line {line} looks like a code for a missing result, but is counted as a value. "
        + $"If it is one, name it with --missing {code}.";

    [GeneratedRegex(@"^(-9{2,}|9{5,})([.,]0+)?$")]
    private static partial Regex Usual();

    [GeneratedRegex(@"^(-[1789]|-?([789])\2+(\.9+)?)$")]
    private static partial Regex Possible();
}
