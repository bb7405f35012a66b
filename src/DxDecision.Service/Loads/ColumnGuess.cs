using DxDecision.Tables;
using DxDecision.Tables.Times;

namespace DxDecision.Service.Loads;

/// <summary>Guesses which column holds what, for the console and the command line alike.</summary>
internal sealed class ColumnGuess
{
    private static readonly (string Time, string Date)[] Siblings =
    [
        ("time", "date"),
        ("uhrzeit", "datum"),
        ("zeit", "datum"),
    ];
    private readonly IReadOnlyList<ColumnOutline> columns;
    private readonly IReadOnlyDictionary<string, int?> given;
    private readonly Dictionary<string, int> places = [];

    private ColumnGuess(IReadOnlyList<ColumnOutline> columns, IReadOnlyDictionary<string, int?> given)
    {
        this.columns = columns;
        this.given = given;
    }

    /// <summary>By the name of each field that has a column, its place in the outline.</summary>
    /// <param name="given">What a person has said already; null for a field that is to have no column.</param>
    public static Dictionary<string, int> Of(
        IReadOnlyList<TableField> fields,
        TableOutline outline,
        IReadOnlyDictionary<string, int?> given
    )
    {
        var guess = new ColumnGuess(outline.Columns, given);
        foreach (var (name, place) in given)
        {
            guess.Set(name, place);
        }

        // Only a whole name matches, so that "Patient name" or "Result time" is never taken for a number or a value.
        foreach (var field in fields.Where(field => field.Group == FieldGroup.Column && !given.ContainsKey(field.Name)))
        {
            guess.Set(field.Name, guess.FirstFree(field.UsualNames));
        }

        if (fields.Contains(ResultFields.Date))
        {
            guess.PairDateAndTime();
            guess.FindNameBesideCode();
        }

        return guess.places;
    }

    private static bool HoldsClocks(ColumnOutline column) =>
        column.Samples.Where(sample => !new Cell(sample).IsMissing).ToList() is [_, ..] filled
        && 2 * filled.Count(ClockColumn.IsClock) > filled.Count;

    private void Set(string field, int? place)
    {
        if (place is { } known)
        {
            places[field] = known;
        }
    }

    private int? FirstFree(IEnumerable<string> names, Func<ColumnOutline, bool>? fits = null) =>
        (
            from name in names
            from column in columns.Index()
            where
                column.Item.Letters == name && !places.ContainsValue(column.Index) && fits?.Invoke(column.Item) != false
            select (int?)column.Index
        ).FirstOrDefault();

    // "Collection time" goes with "Collection date" before any other date, and never with "Result date".
    private void PairDateAndTime()
    {
        var (time, date) = (ResultFields.Time.Name, ResultFields.Date.Name);
        if (!places.TryGetValue(time, out var place))
        {
            // With only a column of dates, that is the time.
            Set(time, places.Remove(date, out var only) ? only : null);
            return;
        }

        var name = columns[place].Letters;
        if (HoldsClocks(columns[place]) && !given.ContainsKey(date))
        {
            var siblings = Siblings.Select(pair => name.Replace(pair.Time, pair.Date, StringComparison.Ordinal));
            Set(date, FirstFree([.. siblings, .. ResultFields.Time.UsualNames], column => !HoldsClocks(column)));
        }
        else if (!given.ContainsKey(time) && !given.ContainsKey(date))
        {
            var siblings = Siblings.Select(pair => name.Replace(pair.Date, pair.Time, StringComparison.Ordinal));
            if (FirstFree([.. siblings, $"{name}time", .. ResultFields.Time.UsualNames], HoldsClocks) is { } clocks)
            {
                places[date] = place;
                places[time] = clocks;
            }
        }
    }

    // A column that is only called "Name" may be the patient's. It is the test's if it goes with the code, row for row.
    private void FindNameBesideCode()
    {
        var field = ResultFields.Name.Name;
        if (
            places.ContainsKey(field)
            || given.ContainsKey(field)
            || !places.TryGetValue(ResultFields.Code.Name, out var code)
        )
        {
            return;
        }

        var pairs = columns.ElementAtOrDefault(code + 1)?.Samples.Zip(columns[code].Samples).Distinct().ToList() ?? [];
        var goesWithCode =
            pairs.DistinctBy(pair => pair.First).Count() == pairs.Count
            && pairs.DistinctBy(pair => pair.Second).Count() == pairs.Count;
        Set(
            field,
            FirstFree(["name", "description"], column => goesWithCode && column == columns.ElementAtOrDefault(code + 1))
        );
    }
}
