using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Readings;

namespace DxDecision.Tables.Results;

/// <summary>An entry to take in, or why the row is left out. A row with neither repeats an earlier one.</summary>
internal sealed record ResultRow(ResultCells Cells, IntakeEntry? Entry = null, Problem? Problem = null)
{
    public static ResultRow Unreadable(ResultCells cells, string why) =>
        new(cells, Problem: new(Reasons.RowUnreadable, why));
}

/// <summary>An LIS export with one result a row, taken in as the Observations that a feed would have sent.</summary>
internal sealed class ResultTable
{
    private const int MaxValueLength = 200;
    private readonly TableReader reader;
    private readonly ResultSurvey survey;
    private readonly ReadSettings reading;
    private readonly NamedValues missing;

    /// <summary>Reads the file through once, to learn how it is written.</summary>
    /// <param name="columns">One for each <see cref="ResultColumn"/>, in that order.</param>
    public ResultTable(
        TableFile file,
        IReadOnlyList<TableColumn> columns,
        ReadSettings reading,
        CancellationToken cancel
    )
    {
        this.reading = reading;
        missing = file.Format.Missing;
        reader = new(file, columns);
        survey = new(reader, file.Format, reading.Zone, cancel);
    }

    /// <summary>Its rows are results of control material.</summary>
    public bool IsOfControls { get; init; }

    public string File => reader.File;

    public long RowCount => survey.RowCount;

    public IEnumerable<SeenCode> Codes => survey.Codes;

    /// <summary>As they are stored. In a table of controls they are levels.</summary>
    public IEnumerable<string> Patients => survey.Patients.Select(reading.PatientKey);

    /// <inheritdoc cref="Times.TableTimes.Span"/>
    public (DateTime First, DateTime Last)? Span => survey.Times.Dates.Span;

    public IEnumerable<string> Notes => survey.Notes().Select(note => $"{File}: {note}");

    public IEnumerable<ResultRow> Read(TableCodes codes)
    {
        var occurrences = new Occurrences((int)(survey.RowCount + survey.RowsWithSpecimen));
        foreach (var row in reader.Rows().Where(row => !row.IsAside))
        {
            yield return Read(new(row), codes, occurrences);
        }
    }

    private ResultRow Read(ResultCells row, TableCodes codes, Occurrences occurrences)
    {
        if (row.Flaw is { } flaw)
        {
            return ResultRow.Unreadable(row, flaw);
        }

        var (time, whyNoTime) = survey.Times.Read(row[ResultColumn.Date], row[ResultColumn.Time]);
        if (time is null)
        {
            return ResultRow.Unreadable(row, whyNoTime!);
        }

        var meanings = codes.Meanings(row.Code);
        if (meanings.Count > 1)
        {
            var choices = string.Join(" or ", meanings);
            return ResultRow.Unreadable(
                row,
                $"The code {Problem.Quote(row.Code.Value)} may mean {choices}. Write it so."
            );
        }

        if (survey.Standings.WhyPassedOver(row) is { } why)
        {
            return new(row, Problem: new(Reasons.Superseded, why));
        }

        var sample = SampleOf(row, time.Value);
        var measurement = MeasurementOf(row, meanings.FirstOrDefault(row.Code));
        var content = $"{DxJson.Write(measurement)}\n{row.Label(ResultColumn.Lot)}\n{row.Label(ResultColumn.Device)}";
        var usualId = occurrences.IdOf(sample, content);
        var specimensId = row.Specimen is { } specimen
            ? occurrences.IdOf(StableId.Of(sample, specimen), content)
            : null;
        if ((usualId ?? specimensId) is not { } id)
        {
            return new(row);
        }

        var version = RowAmendment.VersionOf(
            reading.Source,
            reading.PatientKey(row.Patient!),
            FactOf(row, id, time.Value, measurement)
        );
        var entry = new IntakeEntry
        {
            Slot = row.Line - 1,
            Type = version.Type,
            Version = version,
            CodeName = survey.NameOf(row.Code),
        };
        var read = IsOfControls ? AsControl(entry, row) : new(row, reading.Screen(entry));
        if (read.Entry is not { Version: { Facts.Count: 1 } sent } whole)
        {
            return read;
        }

        var amendment = new RowAmendment(sent)
        {
            SpecimensId = id == usualId ? specimensId : null,
            RerunsId = row.Stated(ResultColumn.Status) is null ? null : $"{specimensId ?? id}-rerun",
            IsFirst = id == sample,
            HasMissingCode = missing.Has(row[ResultColumn.Value]),
            HasOriginal = survey.Standings.HasOriginal(row),
        };
        return read with { Entry = whole with { Amendment = amendment } };
    }

    // The code as written identifies the result, because its meaning changes with the active assays.
    private string SampleOf(ResultCells row, FactTime time)
    {
        var patient = reading.PatientKey(row.Patient!);
        var sample = StableId.Of(IsOfControls ? "control" : "result", patient, $"{row.Code}", $"{time.Start.UtcTicks}");
        return IsOfControls
            ? StableId.Of(sample, row.Label(ResultColumn.Site), row.Label(ResultColumn.Device))
            : sample;
    }

    private ObservationFact FactOf(ResultCells row, string id, FactTime time, Measurement measurement) =>
        new()
        {
            Id = id,
            Status = row.Status.InFhir(),
            Time = time,
            Measurements = [WithFlagAndRange(measurement, row)],
            Lot = row.Label(ResultColumn.Lot),
            Device = row.Label(ResultColumn.Device),
            Site = row.Label(ResultColumn.Site),
            Setting = row.Setting,
            Notes = LabNotes.OfComments([row.Stated(ResultColumn.Comment)], reading.DoubtWords),
            Specimen = row.Specimen,
            Visit = Identifiers.Whole(row.Label(ResultColumn.Visit)),
            StatedAge = row.Age,
            Subject = row.Sex is { } sex ? new PatientFact { Id = "", Sex = sex } : null,
        };

    private ResultRow AsControl(IntakeEntry entry, ResultCells row)
    {
        var sd = Plain(row, ResultColumn.Sd) is { } written ? NumberText.Number(written).Value ?? 0 : (decimal?)null;
        var sample = new ControlSample(row.Label(ResultColumn.Patient)!)
        {
            Lot = row.Label(ResultColumn.ControlLot),
            Target = Plain(row, ResultColumn.Target),
            Sd = sd,
            Calibration = row.Label(ResultColumn.Calibration),
        };
        return sd <= 0
            ? ResultRow.Unreadable(
                row,
                $"The SD must be a number above 0, not {Problem.Quote(row[ResultColumn.Sd].Text)}."
            )
            : new(row, entry.AsControl(sample));
    }

    // A flag is kept as words and not as a code: in a table, E and ND may mean anything.
    private Measurement WithFlagAndRange(Measurement value, ResultCells row) =>
        value with
        {
            Interpretation = value.HasValue && row.Label(ResultColumn.Flag) is { } flag ? Concept.Of(flag) : null,
            Range = row.Label(ResultColumn.Range) ?? RangeInTwo(row),
        };

    private string? RangeInTwo(ResultCells row) =>
        (Plain(row, ResultColumn.RangeLow), Plain(row, ResultColumn.RangeHigh)) switch
        {
            (null, null) => null,
            ({ } low, null) => low.StartsWith('>') ? low : $">={low}",
            (null, { } high) => high.StartsWith('<') ? high : $"<={high}",
            var (low, high) => $"{low}-{high}",
        };

    private string? Plain(ResultCells row, ResultColumn column) =>
        row.Label(column) is { } text
            ? Problem.Cut(
                DecimalMarks.Plain(row[column], survey.Mark, reader.Delimiter) ?? text,
                ResultCells.LabelLength
            )
            : null;

    // Bounds, ranges and words stay text: only the assay knows whether it wants a number or an answer.
    private Measurement MeasurementOf(ResultCells row, Code code)
    {
        var coded = new Measurement { Codes = [code], Unit = row.Unit };
        var cell = row[ResultColumn.Value];
        if (cell.IsMissing || missing.Has(cell))
        {
            return coded;
        }

        var text = DecimalMarks.Plain(cell, survey.Mark, reader.Delimiter) ?? cell.Text;
        return NumberText.Number(text).Value is { } number
            ? coded with
            {
                Amount = NumberRange.Exactly(number),
            }
            : coded with
            {
                Answer = Concept.Of(Problem.Cut(text, MaxValueLength)),
            };
    }
}
