using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Tables;

/// <summary>A value of a column of outcomes, what it was taken for, and how many rows hold it.</summary>
/// <param name="Value">As it is first spelt; empty for a blank cell.</param>
public sealed record TruthValue(string Value, Truth Truth, int Rows);

/// <param name="Truths">One for each row.</param>
/// <param name="Assumed">The values that count as disease-free only because nobody named them.</param>
internal sealed record TruthReading(Truth[] Truths, List<TruthValue> Values, List<string> Assumed);

/// <summary>A column of outcomes, and what its values mean. An empty cell is unverified.</summary>
internal sealed record TruthColumn(string Name, NamedValues Diseased)
{
    private const int MaxShown = 10;

    public NamedValues DiseaseFree { get; init; } = NamedValues.None;

    public NamedValues Unverified { get; init; } = NamedValues.None;

    public static TruthColumn Parse(string option) =>
        option.Split('=', 2) is [{ Length: > 0 } name, var values]
        && new NamedValues([values]) is { IsEmpty: false } named
            ? new(name, named)
            : throw new UsageException("--truth must read COLUMN=VALUE, as in diagnosis=yes.");

    /// <summary>A column that says yes or no, in any of the usual words.</summary>
    public static TruthColumn InPlainWords(string name) => new(name, new(["yes"]));

    public static string List(IEnumerable<string> values) =>
        string.Join(", ", values.Take(MaxShown).Select(Problem.Quote))
        + (values.Skip(MaxShown).Any() ? " and more" : "");

    /// <exception cref="UsageException">
    /// A value's meaning is in doubt, or a named value is nowhere in the column.
    /// </exception>
    public TruthReading Read(SavedTable table, int column)
    {
        var spellings = table.Rows.Select(row => row.Cells[column]).Distinct().ToList();
        var keys = spellings.ToDictionary(cell => cell, cell => cell.IsMissing ? "" : NamedValues.Key(cell.Text));
        var values = spellings.DistinctBy(cell => keys[cell]).ToList();
        var rules = new TruthRules(this, spellings);
        var stated = values.ToDictionary(cell => keys[cell], rules.Stated);
        var open = values.FindAll(cell => stated[keys[cell]] is null);
        RefuseAbsent(rules, values, open);
        if (open.FindAll(cell => !rules.MayAssumeDiseaseFree(cell)) is [var doubtful, ..] all)
        {
            var first = table.Rows.First(row => row.Cells[column] == doubtful);
            throw table.Mistake(
                first,
                $"The column {Problem.Quote(Name)} holds {List(all.Select(cell => cell.Text))}, "
                    + "which may mean diseased, disease-free or not known yet. "
                    + "Say which with --unverified, --disease-free or --truth."
            );
        }

        Truth TruthOf(Cell cell) => stated[keys[cell]] ?? Truth.DiseaseFree;

        var counts = table.Rows.CountBy(row => keys[row.Cells[column]]).ToDictionary();
        return new(
            [.. table.Rows.Select(row => TruthOf(row.Cells[column]))],
            values.ConvertAll(cell => new TruthValue(
                cell.IsMissing ? "" : cell.Text,
                TruthOf(cell),
                counts[keys[cell]]
            )),
            open.ConvertAll(cell => cell.Text)
        );
    }

    // A misspelt value would silently count its patients as disease-free.
    private void RefuseAbsent(TruthRules rules, List<Cell> values, List<Cell> open)
    {
        if (open.Count > 0 && rules.AbsentValue is { } absent)
        {
            var held = List(values.Where(cell => !cell.IsMissing).Select(cell => cell.Text));
            throw new UsageException(
                $"No row has {Problem.Quote(absent)} in the column {Problem.Quote(Name)}. It holds: {held}. "
                    + "Mend the values of --truth."
            );
        }
    }
}
