using System.Globalization;
using System.Text.RegularExpressions;

namespace DxDecision.Tables.Times;

/// <summary>The days that a date without a time may mean. Both are the same if it can be read in only one way.</summary>
internal sealed partial record DayText(DateTime? DayFirst, DateTime? MonthFirst)
{
    private static readonly string[] DayFirstForms = ["d M yyyy", "d M yy"];
    private static readonly string[] MonthFirstForms = ["M d yyyy", "M d yy"];
    private static readonly string[] Unmistakable =
    [
        "yyyy M d",
        "yyyyMMdd",
        "d MMM yyyy",
        "d MMM yy",
        "ddMMMyyyy",
        "MMM d yyyy",
        "yyyy MMM d",
        "ddd d MMM yyyy",
        "dddd d MMM yyyy",
        "dddd MMM d yyyy",
    ];

    // In English, German, French, Spanish, Italian, Dutch and Portuguese. Each line begins with the form that is parsed.
    private static readonly Dictionary<string, string> Months = new[]
    {
        "jan january januar jän jänner janv janvier ene enero gen gennaio januari janeiro",
        "feb february februar fév févr février fevr febrero febbraio februari fev fevereiro",
        "mar march mär märz mrz maerz mars marzo mrt maart março",
        "apr april avr avril abr abril aprile",
        "may mai mayo mag maggio mei maio",
        "jun june juni juin junio giu giugno junho",
        "jul july juli juil juillet julio lug luglio julho",
        "aug august août aout ago agosto augustus",
        "sep sept september septembre septiembre set settembre setembro",
        "oct october okt oktober octobre octubre ott ottobre out outubro",
        "nov november novembre noviembre novembro",
        "dec december dez dezember déc décembre dic diciembre dicembre dezembro",
    }
        .Select(line => line.Split(' '))
        .SelectMany(names => names, (names, name) => KeyValuePair.Create(name, names[0]))
        .ToDictionary(StringComparer.OrdinalIgnoreCase);

    public bool IsDay => (DayFirst ?? MonthFirst) is not null;

    public static DayText Of(string text)
    {
        var words = Separators().Split(text).Where(word => word is not ("" or "de"));
        var plain = string.Join(' ', words.Select(word => Months.GetValueOrDefault(word, word)));
        return Parse(plain, Unmistakable) is { } day
            ? new(day, day)
            : new(Parse(plain, DayFirstForms), Parse(plain, MonthFirstForms));
    }

    private static DateTime? Parse(string text, string[] formats) =>
        DateTime.TryParseExact(text, formats, CultureInfo.InvariantCulture, DateTimeStyles.None, out var day)
            ? day
            : null;

    [GeneratedRegex(@"[\s,./-]+")]
    private static partial Regex Separators();
}
