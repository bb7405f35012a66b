using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Readings;
using DxDecision.Tables.Times;

namespace DxDecision.Tables.Results;

/// <summary>
/// What a first pass over a table of results shows: how it writes dates and decimals, and which codes it has.
/// </summary>
internal sealed class ResultSurvey
{
    private const int MaxAsidesShown = 5;
    private readonly TableReader reader;
    private readonly TableFormat format;
    private readonly HashSet<DecimalMark> provedMarks = [];
    private readonly Dictionary<(Code Code, string? Unit), long> codes = [];
    private readonly Dictionary<ResultColumn, (ResultCells First, long Count)> ignored = [];
    private readonly List<string> firstAsides = [];
    private readonly Dictionary<string, int> missingCodes = [];
    private readonly Dictionary<Code, string> impliedUnits = [];
    private readonly Dictionary<Code, string?> names = [];
    private readonly HashSet<string> patients = [];
    private readonly RoundedIds roundedIds = new();
    private bool hasReadableRow;
    private (int Line, string Message)? firstFlaw;
    private long asides;
    private ResultCells? firstNeedingMark;

    /// <exception cref="UsageException">The dates or the decimals can be read in two ways, or no row can be read.</exception>
    public ResultSurvey(TableReader reader, TableFormat format, TimeZoneInfo? zone, CancellationToken cancel)
    {
        this.reader = reader;
        this.format = format;
        Times = new(new(format.DateFormat, zone) { CountsFrom1904 = reader.CountsFrom1904 });
        foreach (var row in reader.Rows())
        {
            cancel.ThrowIfCancellationRequested();
            if (row.IsAside)
            {
                AddAside(row);
            }
            else
            {
                Add(new(row));
            }
        }

        RefuseDoubts();
        var rows = reader.Rows().Where(row => !row.IsAside).Select(row => new ResultCells(row));
        Standings.Settle(rows.Where(row => row.Flaw is null));
    }

    public SampleTimes Times { get; }

    public RowStandings Standings { get; } = new();

    /// <summary>As they are written.</summary>
    public IReadOnlyCollection<string> Patients => patients;

    public DecimalMark? Mark => format.Mark ?? (provedMarks.Count == 1 ? provedMarks.Single() : null);

    public long RowCount { get; private set; }

    public long RowsWithSpecimen { get; private set; }

    /// <summary>A code without a unit has the one that its values imply, if they are titres or PCR cycles.</summary>
    public IEnumerable<SeenCode> Codes =>
        from seen in codes
        let unit = seen.Key.Unit ?? impliedUnits.GetValueOrDefault(seen.Key.Code)
        select new SeenCode(seen.Key.Code, unit, seen.Value) { Name = NameOf(seen.Key.Code) };

    /// <summary>Null unless all of a code's rows agree on it. A column that was chosen by mistake may hold people's names.</summary>
    public string? NameOf(Code code) => names.GetValueOrDefault(code);

    /// <summary>What is passed over.</summary>
    public IEnumerable<string> Notes()
    {
        foreach (var note in firstAsides)
        {
            yield return note;
        }

        if (asides > firstAsides.Count)
        {
            yield return $"So are {asides - firstAsides.Count:N0} more lines.";
        }

        foreach (var (code, line) in missingCodes)
        {
            yield return MissingCodes.Warning(code, line);
        }

        foreach (var (column, (first, count)) in ignored)
        {
            var example = $"{Problem.Quote(first[column].Text)} on line {first.Line}";
            var fate = column == ResultColumn.Status ? "taken as final" : "left unknown";
            yield return $"The {column.Name()} is not understood, and {fate}, in {count:N0} of the rows: "
                + $"first {example}.";
        }
    }

    private void AddAside(TableRow row)
    {
        asides++;
        if (firstAsides.Count < MaxAsidesShown)
        {
            firstAsides.Add(TableReader.NoteOn(row));
        }
    }

    private void Add(ResultCells row)
    {
        RowCount++;
        if (row.Flaw is { } flaw)
        {
            firstFlaw ??= (row.Line, flaw);
            return;
        }

        RowsWithSpecimen += row.Specimen is null ? 0 : 1;
        NoteTime(row);
        NoteName(row);
        Standings.Learn(row);
        if (patients.Add(row.Patient!))
        {
            roundedIds.Learn(row.Patient!, row.Line);
        }

        foreach (var column in (ReadOnlySpan<ResultColumn>)[ResultColumn.Value, ResultColumn.Target, ResultColumn.Sd])
        {
            if (DecimalMarks.ProvedBy(row[column]) is { } mark)
            {
                provedMarks.Add(mark);
            }
        }

        if (DecimalMarks.Plain(row[ResultColumn.Value], mark: null, reader.Delimiter) is null)
        {
            firstNeedingMark ??= row;
        }

        NoteValue(row);
        var code = (row.Code, row.Unit);
        codes[code] = codes.GetValueOrDefault(code) + 1;
        foreach (var column in row.Ignored())
        {
            var (first, count) = ignored.GetValueOrDefault(column, (row, 0));
            ignored[column] = (first, count + 1);
        }
    }

    private void NoteTime(ResultCells row)
    {
        var (date, time) = (row[ResultColumn.Date], row[ResultColumn.Time]);
        Times.Learn(date, time, row.Line);
        if (!hasReadableRow)
        {
            var flaw = Times.Read(date, time).Flaw;
            hasReadableRow = flaw is null;
            firstFlaw ??= flaw is null ? null : (row.Line, flaw);
        }
    }

    private void NoteName(ResultCells row)
    {
        if (row.Label(ResultColumn.Name) is { } name && !names.TryAdd(row.Code, name))
        {
            names[row.Code] = name.Equals(names[row.Code], StringComparison.OrdinalIgnoreCase) ? names[row.Code] : null;
        }
    }

    private void NoteValue(ResultCells row)
    {
        var value = row[ResultColumn.Value];
        if (MissingCodes.IsUsual(value) && !format.Missing.Has(value))
        {
            missingCodes.TryAdd(value.Text, row.Line);
        }

        if (row.Unit is not null)
        {
            return;
        }

        if (NumberText.Amount(value.Text, new() { Codes = [] }) is { Amount.Stated: 1, Per: > 1, Unit: null })
        {
            impliedUnits.TryAdd(row.Code, "titer");
        }
        else if (Undetected.IsNoCycle(Concept.Of(value.Text)) && MarkerReader.NamesCycles(row.Code.Value))
        {
            impliedUnits.TryAdd(row.Code, "Ct");
        }
    }

    private void RefuseDoubts()
    {
        if ((Times.Dates.Doubt ?? (hasReadableRow ? null : firstFlaw)) is var (line, message))
        {
            throw reader.Mistake(line, message);
        }

        if (roundedIds.Line is { } rounded)
        {
            throw reader.Mistake(rounded, RoundedIds.Advice);
        }

        if (Mark is null && firstNeedingMark is { } row)
        {
            throw reader.Mistake(row.Line, DecimalMarks.Doubt(row[ResultColumn.Value]));
        }
    }
}
