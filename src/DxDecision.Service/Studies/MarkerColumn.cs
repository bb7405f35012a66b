using DxDecision.Core.Accuracy;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Readings;
using DxDecision.Service.Hosting;

namespace DxDecision.Service.Studies;

/// <summary>One row's marker: an amount, or an equivocal answer, or neither. Positive and negative answers are 1 and 0.</summary>
internal readonly record struct MarkerValue(NumberRange? Amount, bool IsEquivocal = false)
{
    public double? Score =>
        Amount is { } amount
            ? Scored.Rank((double?)amount.Low, (double?)amount.High, amount.LowIncluded || amount.HighIncluded)
            : null;
}

/// <summary>Reads a column of results. What cannot be read is skipped and reported; what could be read two ways is an error.</summary>
internal sealed record MarkerColumn(string Name, MarkerValue[] Values, bool IsAnswers, List<Warning> Warnings)
{
    private static readonly AnswerList YesNo = new([
        ("yes", Answer.Positive),
        ("y", Answer.Positive),
        ("+", Answer.Positive),
        ("no", Answer.Negative),
        ("n", Answer.Negative),
        ("-", Answer.Negative),
    ]);
    private static readonly Measurement Bare = new() { Codes = [] };

    /// <param name="positive">The word that means positive, where it is not a standard one.</param>
    public static MarkerColumn Read(SavedTable table, int column, string name, DecimalMark? mark, string? positive)
    {
        var cells = table.Rows.ConvertAll(row => row.Cells[column]);
        var distinct = cells.Where(cell => !cell.IsMissing).Distinct().ToList();
        var isAnswers =
            2 * cells.Count(cell => cell.Text.Any(char.IsAsciiDigit))
                < cells.Count(cell => !cell.IsMissing && cell.Text != "-")
            || (positive is not null && distinct.Exists(cell => Is(cell, positive)));
        mark ??= Mark(cells) ?? Mark(table.Rows.SelectMany(row => row.Cells));

        var others = distinct
            .Where(cell => !Is(cell, positive) && Meaning(cell) is null)
            .DistinctBy(cell => cell.Text, StringComparer.OrdinalIgnoreCase)
            .Count();
        var first = table.Rows.DistinctBy(row => row.Cells[column]).ToDictionary(row => row.Cells[column]);
        HashSet<string> units = new(StringComparer.OrdinalIgnoreCase);
        var read = distinct.ToDictionary(
            cell => cell,
            cell =>
                (isAnswers, Meaning(cell)) switch
                {
                    (_, Answer.Equivocal) => new MarkerValue(null, IsEquivocal: true),
                    (true, _) when Is(cell, positive) => new(NumberRange.Exactly(1)),
                    (true, Answer.Positive) => new(NumberRange.Exactly(1)),
                    (true, Answer.Negative) => new(NumberRange.Exactly(0)),
                    (true, null) when positive is not null && others == 1 => new(NumberRange.Exactly(0)),
                    (true, _) => default,
                    _ => new(Amount(table, first[cell], cell, mark, units)),
                }
        );
        if (units.Count > 1)
        {
            throw new UsageException(
                $"The column {Problem.Quote(name)} mixes units: {string.Join(", ", units.Take(5).Select(Problem.Quote))}."
            );
        }

        MarkerValue[] values = [.. cells.Select(cell => read.GetValueOrDefault(cell))];
        var unread = table.Rows.Where((row, i) => values[i] == default && !cells[i].IsMissing).ToList();
        var examples = string.Join(
            ", ",
            unread.Take(5).Select(row => $"line {row.Line} {Problem.Quote(row.Cells[column].Text)}")
        );
        return values.All(value => value.Amount is null) || unread.Count > values.Count(value => value != default)
            ? throw new UsageException(
                $"The column {Problem.Quote(name)} holds too few numbers or known answers{(unread.Count > 0 ? $": {examples}. Name the positive one with --positive" : "")}."
            )
            : new(
                name,
                values,
                isAnswers,
                unread.Count == 0
                    ? []
                    : [new("unreadable-values", $"{unread.Count} values are unreadable and skipped: {examples}.")]
            );
    }

    private static bool Is(Cell cell, string? word) => cell.Text.Equals(word, StringComparison.OrdinalIgnoreCase);

    public static Answer? Meaning(Cell cell) =>
        AnswerList
            .Standard.Meanings(Concept.Of(cell.Text))
            .Concat(YesNo.Meanings(Concept.Of(cell.Text)))
            .Cast<Answer?>()
            .FirstOrDefault();

    // The mark that some value proves, if they all agree.
    private static DecimalMark? Mark(IEnumerable<Cell> cells) =>
        cells.Select(DecimalMarks.ProvedBy).OfType<DecimalMark>().Distinct().Take(2).ToList() is [var only]
            ? only
            : null;

    private static NumberRange? Amount(
        SavedTable table,
        TableRow row,
        Cell cell,
        DecimalMark? mark,
        HashSet<string> units
    )
    {
        var text = DecimalMarks.Plain(cell, mark, table.Delimiter)
            ?? throw table.Mistake(row, DecimalMarks.Doubt(cell));

        // A spreadsheet turns "1-2" into a date, and a date is no value.
        var read = NumberText.Amount(text, Bare);
        if (
            read is not { Problem: null, Per: null }
            || read.Unit?.Any(char.IsAsciiDigit) == true && read.Unit[0] == '/'
        )
        {
            return null;
        }

        if (read.Unit is { } unit)
        {
            units.Add(unit);
        }

        return read.Amount;
    }
}
