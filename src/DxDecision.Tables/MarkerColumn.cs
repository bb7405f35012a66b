using DxDecision.Core;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Readings;
using DxDecision.Core.Units;

namespace DxDecision.Tables;

/// <summary>Why a row has no usable value of a marker.</summary>
public enum SkipReason
{
    Empty,
    MissingCode,
    Invalid,
    Unreadable,
}

/// <summary>
/// One row's marker: an amount, or an equivocal answer, or neither. Positive and negative answers are 1 and 0.
/// </summary>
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

/// <summary>A row that has no usable value of a marker.</summary>
/// <param name="Row">Its place in <see cref="MarkerColumn.Values"/>.</param>
internal readonly record struct SkippedValue(int Row, int Line, SkipReason Reason, string Text);

/// <summary>
/// A column of results. What cannot be read is skipped and reported; what could be read two ways is an error.
/// </summary>
/// <param name="Values">One for each row.</param>
internal sealed record MarkerColumn(string Name, MarkerValue[] Values)
{
    private const int MaxExamples = 5;

    /// <summary>Null when the values are only positive and negative.</summary>
    public ValueScale? Scale { get; init; }

    public bool IsAnswers => Scale is null;

    /// <summary>The one that was given; for grades, the lowest positive one by default.</summary>
    public decimal? Cutoff { get; init; }

    /// <summary>Each row without a value.</summary>
    public IReadOnlyList<SkippedValue> Skipped { get; init; } = [];

    public IReadOnlyList<Warning> Warnings { get; init; } = [];

    public static MarkerColumn Read(SavedTable table, int column, MarkerChoice choice)
    {
        var reader = new MarkerReader(table, column, choice);
        MarkerValue[] values = [.. table.Rows.Select(row => reader.ValueOf(row.Cells[column]))];
        var skipped = SkippedValues(table, column, values);
        var unreadable = skipped.FindAll(row => row.Reason is SkipReason.Unreadable or SkipReason.Invalid);
        RequireEnoughValues(choice.Name, values, unreadable);

        List<Warning> warnings = [];
        if (unreadable.Count > 0)
        {
            warnings.Add(
                new(
                    "unreadable-values",
                    $"{unreadable.Count} values are unreadable and skipped: {Examples(unreadable)}."
                )
            );
        }

        warnings.AddRange(reader.Warnings());
        return new(choice.Name, values)
        {
            Scale = reader.Scale,
            Cutoff = reader.Cutoff,
            Skipped = skipped,
            Warnings = warnings,
        };
    }

    private static List<SkippedValue> SkippedValues(SavedTable table, int column, MarkerValue[] values)
    {
        List<SkippedValue> skipped = [];
        foreach (var (index, row) in table.Rows.Index())
        {
            if (values[index] == default)
            {
                var cell = row.Cells[column];
                skipped.Add(new(index, row.Line, WhySkipped(cell, table.Format), cell.Text));
            }
        }

        return skipped;
    }

    // A column that is mostly unreadable is more likely the wrong column, or one in unknown words, than a poor marker.
    private static void RequireEnoughValues(string name, MarkerValue[] values, List<SkippedValue> unreadable)
    {
        var hasNoAmount = values.All(value => value.Amount is null);
        var isMostlyUnreadable = unreadable.Count > values.Count(value => value != default);
        if (hasNoAmount || isMostlyUnreadable)
        {
            var cause = unreadable.Count > 0 ? $": {Examples(unreadable)}. Name the positive one with --positive" : "";
            throw new UsageException(
                $"The column {Problem.Quote(name)} holds too few numbers or known answers{cause}."
            );
        }
    }

    private static string Examples(List<SkippedValue> rows) =>
        string.Join(", ", rows.Take(MaxExamples).Select(row => $"line {row.Line} {Problem.Quote(row.Text)}"));

    private static SkipReason WhySkipped(Cell cell, TableFormat format) =>
        cell switch
        {
            _ when format.Missing.Has(cell) => SkipReason.MissingCode,
            { IsMissing: true } => SkipReason.Empty,
            _ when YesOrNo.Meaning(cell.Text) == Answer.Invalid => SkipReason.Invalid,
            _ => SkipReason.Unreadable,
        };
}
