using System.Text.RegularExpressions;
using DxDecision.Core;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Readings;
using DxDecision.Core.Units;

namespace DxDecision.Tables;

/// <summary>
/// Reads a study's marker. No pathway says what its values are, so that is taken from the column as a whole.
/// </summary>
internal sealed partial class MarkerReader
{
    private const decimal MostCycles = 60;
    private static readonly Measurement Bare = new() { Codes = [] };
    private readonly SavedTable table;
    private readonly MarkerChoice choice;
    private readonly Dictionary<Cell, TableRow> firstRows;
    private readonly Dictionary<Cell, Measurement> numbers = [];
    private readonly Dictionary<Cell, MarkerValue> values;
    private readonly bool hasOneOtherWord;
    private readonly NumberRange? undetected;

    public MarkerReader(SavedTable table, int column, MarkerChoice choice)
    {
        this.table = table;
        this.choice = choice;
        var filled = table.Rows.FindAll(row =>
            !row.Cells[column].IsMissing && !table.Format.Missing.Has(row.Cells[column])
        );
        var cells = filled.ConvertAll(row => row.Cells[column]);
        firstRows = filled.DistinctBy(row => row.Cells[column]).ToDictionary(row => row.Cells[column]);

        if (AreGrades())
        {
            Scale = ValueScale.Grade;
        }
        else if (!AreAnswers(cells))
        {
            ReadNumbers(cells);
            Scale = ScaleOfNumbers();
        }

        var otherWords = firstRows.Keys.Where(cell => !IsNamedPositive(cell) && YesOrNo.Meaning(cell.Text) is null);
        hasOneOtherWord = otherWords.DistinctBy(cell => cell.Text, StringComparer.OrdinalIgnoreCase).Count() == 1;
        Cutoff = ReadCutoff();
        undetected = BeyondAllNumbers();
        values = firstRows.Keys.ToDictionary(cell => cell, Read);
    }

    /// <summary>Null for answers.</summary>
    public ValueScale? Scale { get; }

    public decimal? Cutoff { get; }

    private IEnumerable<decimal> Ends =>
        numbers.Values.Select(AmountOf).SelectMany(amount => new[] { amount.Low, amount.High }).OfType<decimal>();

    /// <summary>The name of a column or of a test says that its values are PCR cycles.</summary>
    public static bool NamesCycles(string name) => CyclesName().IsMatch(name);

    /// <summary>The default for a cell that gives no value.</summary>
    public MarkerValue ValueOf(Cell cell) => values.GetValueOrDefault(cell);

    /// <summary>What was read in a way that its owner should check.</summary>
    public IEnumerable<Warning> Warnings()
    {
        var words = values.Keys.Where(IsUndetected).Select(cell => cell.Text).ToList();
        if (words.Count > 0)
        {
            var place = Scale == ValueScale.Cycles ? "beyond the last cycle" : "below every measured value";
            yield return new("undetected-values", $"Counted as {place}: {TruthColumn.List(words)}.");
        }

        var cellsByValue = numbers
            .Where(number => number.Value is { Per: null, Amount.Exact: not null })
            .ToLookup(number => number.Value.Amount!.Value.Exact!.Value, number => number.Key);
        foreach (var code in MissingCodes.Among([.. cellsByValue.Select(same => same.Key)]))
        {
            yield return new(
                "missing-code",
                MissingCodes.Warning($"{code}", firstRows[cellsByValue[code].First()].Line)
            );
        }
    }

    private static NumberRange AmountOf(Measurement number) =>
        number.Per is { } dilution ? number.Amount!.Value.Map(_ => dilution) : number.Amount!.Value;

    // A spreadsheet turns "1-2" into a date, and a date is no value. Nor is a ratio, unless it is a titre.
    private static bool IsValue(Measurement read) =>
        read is { Problem: null, Amount: not null } && (read.Per is null || read.Amount.Value.Stated == 1);

    // The mark that some value proves, if they all agree.
    private static DecimalMark? MarkOf(IEnumerable<Cell> cells) =>
        cells.Select(DecimalMarks.ProvedBy).OfType<DecimalMark>().Distinct().Take(2).ToList() is [var only]
            ? only
            : null;

    private static bool SaysUndetected(Cell cell) =>
        Undetected.IsNoSignal(Concept.Of(cell.Text)) || Undetected.IsNoCycle(Concept.Of(cell.Text));

    private bool IsNamedPositive(Cell cell) => choice.Positive is { } word && cell.Is(word);

    // A plus and a minus alone are just answers.
    private bool AreGrades() =>
        choice.Positive is null
        && firstRows.Keys.Any(cell => cell.Text != "+" && Grades.Of(cell.Text) is not null)
        && !firstRows.Keys.Any(cell => NumberText.Number(cell.Text).Value is not (null or 0 or 1 or 2 or 3 or 4));

    private bool AreAnswers(List<Cell> cells)
    {
        if (firstRows.Keys.Any(IsNamedPositive))
        {
            return true;
        }

        // Most samples of a PCR or of a titre may be negative, and the rest are numbers all the same.
        var withDigits = cells.Count(cell => cell.Text.Any(char.IsAsciiDigit));
        var inWords = cells.Count(cell =>
            !cell.Text.Any(char.IsAsciiDigit) && !SaysUndetected(cell) && YesOrNo.Meaning(cell.Text) != Answer.Negative
        );
        return withDigits == 0 || withDigits < inWords;
    }

    private void ReadNumbers(List<Cell> cells)
    {
        var mark = table.Format.Mark ?? MarkOf(cells) ?? MarkOf(table.Rows.SelectMany(row => row.Cells));
        foreach (var (cell, row) in firstRows)
        {
            var text = DecimalMarks.Plain(cell, mark, table.Delimiter)
                ?? throw table.Mistake(row, DecimalMarks.Doubt(cell));
            if (NumberText.Titre(text, Bare) is { } read && IsValue(read))
            {
                numbers[cell] = read;
            }
        }

        var units = numbers
            .Values.Select(read => read.Unit)
            .OfType<string>()
            .Distinct(StringComparer.OrdinalIgnoreCase)
            .ToList();
        if (units.Count > 1)
        {
            throw new UsageException(
                $"The column {Problem.Quote(choice.Name)} mixes units: {TruthColumn.List(units)}."
            );
        }
    }

    private ValueScale ScaleOfNumbers()
    {
        if (numbers.Values.Any(number => number.Per is not null))
        {
            return ValueScale.Titre;
        }

        var isNamedCycles =
            NamesCycles(choice.Name) || numbers.Values.Any(number => ValueScales.Of(number.Unit) == ValueScale.Cycles);
        var isWrittenAsCycles =
            choice.Direction == Direction.Low
            && firstRows.Keys.Any(cell => Undetected.IsNoCycle(Concept.Of(cell.Text)));
        var couldBeCycles = Ends.All(end => end <= MostCycles || MissingCodes.IsUsual(new($"{end}")));
        if (couldBeCycles && (isNamedCycles || isWrittenAsCycles))
        {
            return ValueScale.Cycles;
        }

        // Where low values are positive, "not detected" is the strongest positive of a concentration, and the negative
        // of a PCR.
        var doubtful = firstRows.Where(first => Undetected.IsNoSignal(Concept.Of(first.Key.Text))).ToList();
        if (couldBeCycles && choice.Direction == Direction.Low && doubtful is [var (cell, row), ..])
        {
            throw table.Mistake(
                row,
                $"{Problem.Quote(cell.Text)} is the lowest of concentrations, but the highest of PCR cycles. "
                    + "For cycles, put Ct in the column's name. For a concentration, write the limit, as in <5."
            );
        }

        return ValueScale.Quantity;
    }

    private decimal? ReadCutoff()
    {
        if (choice.Cutoff is not { } text)
        {
            var isPositiveGrade = Scale == ValueScale.Grade && choice.Direction == Direction.High;
            return isPositiveGrade ? firstRows.Keys.Select(GradeOf).Where(grade => grade > 0).Min() : null;
        }

        var titre = NumberText.Titre(text, Bare) is { Problem: null, Amount.Exact: 1, Per: { } per }
            ? per
            : (decimal?)null;
        var (number, problem) = NumberText.Number(text);
        return number
            ?? (Scale == ValueScale.Titre ? titre : null)
            ?? (Scale == ValueScale.Grade ? Grades.Of(text) : null)
            ?? throw new UsageException(
                $"The cutoff of {Problem.Quote(choice.Name)} cannot be used. {problem?.Detail}"
            );
    }

    // Beyond the cutoff too, or it would straddle it.
    private NumberRange? BeyondAllNumbers()
    {
        List<decimal> ends = [.. Ends, .. Cutoff is { } cutoff ? [cutoff] : Array.Empty<decimal>()];
        if (numbers.Count == 0)
        {
            return null;
        }

        return Scale == ValueScale.Cycles
            ? NumberRange.Bounded(">", Math.Max(ends.Max(), Undetected.LastCycle))
            : NumberRange.Bounded("<", ends.Min());
    }

    // A lab's "negative" is at its own cutoff, so it has a place only among titres and cycles.
    private bool IsUndetected(Cell cell) =>
        Scale switch
        {
            ValueScale.Cycles => Undetected.IsBeyondLastCycle(Concept.Of(cell.Text)),
            ValueScale.Titre => cell.Text != "-" && YesOrNo.Meaning(cell.Text) == Answer.Negative,
            ValueScale.Quantity => Undetected.IsNoSignal(Concept.Of(cell.Text)),
            _ => false,
        };

    private MarkerValue Read(Cell cell)
    {
        var meaning = YesOrNo.Meaning(cell.Text);
        if (meaning == Answer.Equivocal && !IsNamedPositive(cell))
        {
            return new(null, IsEquivocal: true);
        }

        return Scale switch
        {
            null => Exactly(AnswerOf(cell, meaning)),

            // A bare "positive" is some grade, but it is not said which.
            ValueScale.Grade when GradeOf(cell) is null && meaning == Answer.Positive => new(
                NumberRange.Bounded(">=", firstRows.Keys.Select(GradeOf).Where(grade => grade > 0).Min() ?? 1)
            ),
            ValueScale.Grade => Exactly(GradeOf(cell)),
            _ when numbers.TryGetValue(cell, out var number) => new(AmountOf(number)),
            _ => new(IsUndetected(cell) ? undetected : null),
        };
    }

    private static MarkerValue Exactly(decimal? value) => new(value is { } known ? NumberRange.Exactly(known) : null);

    private static decimal? GradeOf(Cell cell) =>
        Grades.Of(cell.Text)
        ?? (YesOrNo.Meaning(cell.Text) == Answer.Negative ? 0 : NumberText.Number(cell.Text).Value);

    private decimal? AnswerOf(Cell cell, Answer? meaning) =>
        meaning switch
        {
            _ when IsNamedPositive(cell) => 1,
            Answer.Positive => 1,
            Answer.Negative => 0,
            null when Grades.Of(cell.Text) is not null => 1,
            null when choice.Positive is not null && hasOneOtherWord => 0,
            _ => null,
        };

    [GeneratedRegex(@"(?<!\p{L})(c[tq](value)?|cycles?)(?!\p{L})", RegexOptions.IgnoreCase)]
    private static partial Regex CyclesName();
}
