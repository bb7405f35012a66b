using DxDecision.Core.Accuracy;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Readings;
using DxDecision.Core.Units;
using DxDecision.Service.Hosting;

namespace DxDecision.Service.Studies;

/// <summary>Why a row has no usable value of a marker.</summary>
public enum SkipReason
{
    Empty,
    MissingCode,
    Invalid,
    Unreadable,
}

/// <summary>One row's marker: an amount, or an equivocal answer, or neither. Positive and negative answers are 1 and 0.</summary>
internal readonly record struct MarkerValue(NumberRange? Amount, bool IsEquivocal = false)
{
    public double? Score =>
        Amount is { } amount
            ? Scored.Rank((double?)amount.Low, (double?)amount.High, amount.LowIncluded || amount.HighIncluded)
            : null;
}

/// <summary>Which column holds a marker, and how it is to be judged.</summary>
/// <param name="Cutoff">As it was typed; null for none.</param>
/// <param name="Positive">The word that means positive, where it is not a standard one.</param>
internal sealed record MarkerChoice(string Name, string? Cutoff, Direction Direction, string? Positive);

/// <summary>A column of results. What cannot be read is skipped and reported; what could be read two ways is an error.</summary>
/// <param name="Values">One for each row.</param>
internal sealed record MarkerColumn(string Name, MarkerValue[] Values)
{
    private const int MaxExamples = 5;

    /// <summary>Null when the values are only positive and negative.</summary>
    public ValueScale? Scale { get; init; }

    public bool IsAnswers => Scale is null;

    /// <summary>The one that was given; for grades, the lowest positive one by default.</summary>
    public decimal? Cutoff { get; init; }

    /// <summary>Each row without a value, by its place in <see cref="Values"/>.</summary>
    public IReadOnlyList<(int Row, int Line, SkipReason Reason, string Text)> Skipped { get; init; } = [];

    public IReadOnlyList<Warning> Warnings { get; init; } = [];

    public static MarkerColumn Read(SavedTable table, int column, MarkerChoice choice)
    {
        var cells = table.Rows.ConvertAll(row => row.Cells[column]);
        var reader = new MarkerReader(table, column, choice);
        MarkerValue[] values = [.. cells.Select(reader.ValueOf)];
        var skipped = Enumerable
            .Range(0, values.Length)
            .Where(row => values[row] == default)
            .Select(row => (row, table.Rows[row].Line, Reason: WhySkipped(cells[row], table.Format), cells[row].Text))
            .ToList();

        var unread = skipped.FindAll(row => row.Reason is SkipReason.Unreadable or SkipReason.Invalid);
        var examples = string.Join(
            ", ",
            unread.Take(MaxExamples).Select(row => $"line {row.Line} {Problem.Quote(row.Text)}")
        );
        if (values.All(value => value.Amount is null) || unread.Count > values.Length - skipped.Count)
        {
            var cause = unread.Count > 0 ? $": {examples}. Name the positive one with --positive" : "";
            throw new UsageException(
                $"The column {Problem.Quote(choice.Name)} holds too few numbers or known answers{cause}."
            );
        }

        List<Warning> warnings = [.. reader.Warnings()];
        if (unread.Count > 0)
        {
            warnings.Insert(
                0,
                new("unreadable-values", $"{unread.Count} values are unreadable and skipped: {examples}.")
            );
        }

        return new(choice.Name, values)
        {
            Scale = reader.Scale,
            Cutoff = reader.Cutoff,
            Skipped = skipped,
            Warnings = warnings,
        };
    }

    private static SkipReason WhySkipped(Cell cell, TableFormat format) =>
        cell switch
        {
            _ when format.Missing.Has(cell) => SkipReason.MissingCode,
            { IsMissing: true } => SkipReason.Empty,
            _ when YesOrNo.Meaning(cell.Text) == Answer.Invalid => SkipReason.Invalid,
            _ => SkipReason.Unreadable,
        };
}
