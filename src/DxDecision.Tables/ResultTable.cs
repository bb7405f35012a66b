using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Readings;

namespace DxDecision.Tables;

/// <summary>An entry to take in, or why the row cannot be read. A row with neither repeats an earlier one.</summary>
internal sealed record ResultRow(int Line, IntakeEntry? Entry = null, string? Flaw = null);

/// <summary>An LIS export with one result a row, taken in as the Observations that a feed would have sent.</summary>
internal sealed class ResultTable
{
    private const string Type = "Observation";
    private const int MaxValueLength = 200;
    private static readonly VersionStamp Final = new() { Rank = StatusRank.Final };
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

    public IEnumerable<string> Notes => survey.Notes().Select(note => $"{File}: {note}");

    public IEnumerable<ResultRow> Read(TableCodes codes)
    {
        var occurrences = new Occurrences();
        foreach (var row in reader.Rows().Where(row => !row.IsAside))
        {
            yield return Read(new(row), codes, occurrences);
        }
    }

    private ResultRow Read(ResultCells row, TableCodes codes, Occurrences occurrences)
    {
        if (row.Flaw is { } flaw)
        {
            return new(row.Line, Flaw: flaw);
        }

        if (survey.Times.Read(row[ResultColumn.Time]) is not { } time)
        {
            return new(row.Line, Flaw: survey.Times.WhyUnreadable(row[ResultColumn.Time]));
        }

        var code = row.Code;
        var meanings = codes.Meanings(code);
        if (meanings.Count > 1)
        {
            var choices = string.Join(" or ", meanings);
            return new(row.Line, Flaw: $"The code {Problem.Quote(code.Value)} may mean {choices}. Write it so.");
        }

        // The code as written identifies the result, because its meaning changes with the active assays.
        var patient = reading.PatientKey(row.Patient!);
        var sample = StableId.Of(
            IsOfControls ? "control" : "result",
            patient,
            code.ToString(),
            $"{time.Start.UtcTicks}"
        );
        sample = IsOfControls
            ? StableId.Of(sample, row.Label(ResultColumn.Site), row.Label(ResultColumn.Device))
            : sample;
        var measurement = MeasurementOf(row, meanings.FirstOrDefault(code));
        var lot = row.Label(ResultColumn.Lot);
        var device = row.Label(ResultColumn.Device);
        if (occurrences.Add(sample, StableId.Of(DxJson.Write(measurement), lot, device)) is not { } occurrence)
        {
            return new(row.Line);
        }

        var fact = new ObservationFact
        {
            Id = occurrence == 1 ? sample : $"{sample}-{occurrence}",
            Status = "final",
            Time = time,
            Measurements = [WithFlagAndRange(measurement, row)],
            Lot = lot,
            Device = device,
            Site = row.Label(ResultColumn.Site),
            Setting = row.Setting,
            Notes = LabNotes.OfComments([row.Stated(ResultColumn.Comment)], reading.DoubtWords),
            Specimen = Identifiers.Whole(row.Label(ResultColumn.Specimen)),
            Visit = Identifiers.Whole(row.Label(ResultColumn.Visit)),
            StatedAge = row.Age,
            Subject = row.Sex is { } sex ? new PatientFact { Id = "", Sex = sex } : null,
        };
        var entry = EntryOf(fact, patient, row.Line);
        return IsOfControls ? AsControl(entry, row) : new(row.Line, reading.Screen(entry));
    }

    private ResultRow AsControl(IntakeEntry entry, ResultCells row)
    {
        string? Plain(ResultColumn column) =>
            row.Label(column) is { } text
                ? DecimalMarks.Plain(row[column], survey.Mark, reader.Delimiter) ?? text
                : null;

        var sd = Plain(ResultColumn.Sd) is { } written ? NumberText.Number(written).Value ?? 0 : (decimal?)null;
        var sample = new ControlSample(row.Label(ResultColumn.Patient)!)
        {
            Lot = row.Label(ResultColumn.ControlLot),
            Target = Plain(ResultColumn.Target),
            Sd = sd,
            Calibration = row.Label(ResultColumn.Calibration),
        };
        return sd <= 0
            ? new(row.Line, Flaw: $"The SD must be a number above 0, not {Problem.Quote(row[ResultColumn.Sd].Text)}.")
            : new(row.Line, entry.AsControl(sample));
    }

    // A flag is kept as words and not as a code: in a table, E and ND may mean anything.
    private static Measurement WithFlagAndRange(Measurement value, ResultCells row) =>
        value with
        {
            Interpretation = value.HasValue && row.Label(ResultColumn.Flag) is { } flag ? Concept.Of(flag) : null,
            Range = row.Label(ResultColumn.Range),
        };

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

    private IntakeEntry EntryOf(ObservationFact fact, string patient, int line)
    {
        List<Fact> facts = [fact];
        var version = new ResourceVersion
        {
            Key = ResourceVersion.KeyOf(reading.Source, Type, fact.Id),
            Source = reading.Source,
            Type = Type,
            Id = fact.Id,
            Stamp = Final,
            Fingerprint = new(StableId.Of(patient, DxJson.Write(facts))),
            Patient = patient,
            Facts = facts,
        };
        return new()
        {
            Slot = line - 1,
            Type = Type,
            Version = version,
        };
    }
}
