using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Studies;

/// <summary>What a first pass over a table of results shows: how it writes dates and decimals, and which codes it has.</summary>
internal sealed class ResultSurvey
{
    private const int MaxAsidesShown = 5;
    private readonly TableReader reader;
    private readonly DecimalMark? givenMark;
    private readonly HashSet<DecimalMark> provedMarks = [];
    private readonly Dictionary<(Code Code, string? Unit), long> codes = [];
    private readonly Dictionary<ResultColumn, (ResultCells First, long Count)> ignored = [];
    private readonly List<string> firstAsides = [];
    private long asides;
    private ResultCells? firstNeedingMark;

    /// <exception cref="Hosting.UsageException">The dates or the decimals can be read in two ways.</exception>
    public ResultSurvey(TableReader reader, ResultLayout layout, TimeZoneInfo? zone, CancellationToken cancel)
    {
        this.reader = reader;
        givenMark = layout.Mark;
        Times = new(layout.DateFormat, zone);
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
    }

    public TableTimes Times { get; }

    public DecimalMark? Mark => givenMark ?? (provedMarks.Count == 1 ? provedMarks.Single() : null);

    public long RowCount { get; private set; }

    public IEnumerable<SeenCode> Codes => codes.Select(seen => new SeenCode(seen.Key.Code, seen.Key.Unit, seen.Value));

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

        foreach (var (column, (first, count)) in ignored)
        {
            var example = $"{Problem.Quote(first[column].Text)} on line {first.Line}";
            yield return $"The {column.Name()} is not understood, and left unknown, in {count:N0} of the rows: first {example}.";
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
        if (row.Flaw is not null)
        {
            return;
        }

        Times.Learn(row[ResultColumn.Time], row.Line);
        if (DecimalMarks.ProvedBy(row[ResultColumn.Value]) is { } mark)
        {
            provedMarks.Add(mark);
        }

        if (DecimalMarks.Plain(row[ResultColumn.Value], mark: null, reader.Delimiter) is null)
        {
            firstNeedingMark ??= row;
        }

        var code = (row.Code, row.Unit);
        codes[code] = codes.GetValueOrDefault(code) + 1;
        foreach (var column in row.Ignored())
        {
            var (first, count) = ignored.GetValueOrDefault(column, (row, 0));
            ignored[column] = (first, count + 1);
        }
    }

    private void RefuseDoubts()
    {
        if (Times.Doubt is var (line, message))
        {
            throw reader.Mistake(line, message);
        }

        if (Mark is null && firstNeedingMark is { } row)
        {
            throw reader.Mistake(row.Line, DecimalMarks.Doubt(row[ResultColumn.Value]));
        }
    }
}
