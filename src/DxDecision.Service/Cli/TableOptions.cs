using System.CommandLine;
using DxDecision.Core;
using DxDecision.Tables;

namespace DxDecision.Service.Cli;

internal enum TableKind
{
    Outcomes,
    Results,
    Lots,
    Controls,
}

/// <summary>The options of <c>import</c> that say what a table holds, and in which columns.</summary>
internal sealed class TableOptions
{
    private readonly Option<bool> results = new("--results")
    {
        Description = "The files are tables of results, one a row",
    };
    private readonly Option<bool> controls = new("--controls")
    {
        Description = "The files are tables of control results, with a level in place of the patient",
    };
    private readonly Option<string> level = Column("level", "For controls: the level");
    private readonly Option<bool> watch = new("--watch")
    {
        Description = "With --results or --controls: first activate a list of assays for the unknown codes",
    };
    private readonly Option<bool> lots = new("--lots")
    {
        Description = "The files are tables of lot changes, with the columns lot and from",
    };
    private readonly Option<string> pathway = SharedOptions.Text(
        "--pathway",
        "ID",
        "For outcomes: the pathway whose diagnosis they confirm or refute. For lots: the file that lists the assay"
    );
    private readonly Option<string> test = SharedOptions.Text("--test", "ID", "For lots: the assay");
    private readonly TruthOptions truth = new(
        "For outcomes: what marks the diseased (default: a column outcome, confirmed or refuted)"
    );
    private readonly Option<string> date = Column("date", "For outcomes: the date of the diagnosis");
    private readonly Dictionary<ResultColumn, Option<string>> columns = new()
    {
        [ResultColumn.Patient] = Column("patient", "For outcomes and results: the patient's id, or system|value"),
        [ResultColumn.Time] = Column("time", "For results: when the sample was taken"),
        [ResultColumn.Code] = Column("code", "For results: the test's code, bare or as system|code"),
        [ResultColumn.Value] = Column("value", "For results: the number or answer"),
        [ResultColumn.Unit] = Column("unit", "For results: the unit"),
        [ResultColumn.Lot] = Column("lot", "For results and lots: the reagent lot"),
        [ResultColumn.Device] = Column("device", "For results and lots: the analyser"),
        [ResultColumn.Class] = Column("class", "For results: the patient class, such as inpatient"),
        [ResultColumn.Ward] = Column("ward", "For results: the ward"),
        [ResultColumn.Sex] = Column("sex", "For results: the patient's sex"),
        [ResultColumn.Age] = Column("age", "For results: the patient's age in years"),
        [ResultColumn.Flag] = Column("flag", "For results: the lab's flag"),
        [ResultColumn.Range] = Column("range", "For results: the lab's reference range"),
        [ResultColumn.Comment] = Column("comment", "For results: the lab's comment"),
        [ResultColumn.Specimen] = Column("specimen", "For results: the specimen's number"),
        [ResultColumn.Visit] = Column("visit", "For results: the visit's number"),
        [ResultColumn.Site] = Column("site", "For results and controls: the site that measured it"),
        [ResultColumn.ControlLot] = Column("control-lot", "For controls: the lot of the material"),
        [ResultColumn.Target] = Column("target", "For controls: the target, or the right answer"),
        [ResultColumn.Sd] = Column("sd", "For controls: the standard deviation"),
        [ResultColumn.Calibration] = Column("calibration", "For controls: the calibration's id"),
    };
    private readonly Option<string> dateFormat = SharedOptions.Text(
        "--date-format",
        "FORMAT",
        "For a table whose dates are not ISO 8601, as in dd/MM/yyyy"
    );
    private readonly FormatOptions format = new();

    public void AddTo(Command command)
    {
        List<Option> all =
        [
            results,
            controls,
            level,
            watch,
            lots,
            pathway,
            test,
            .. truth.All,
            date,
            .. columns.Values,
            dateFormat,
            .. format.All,
        ];
        all.ForEach(command.Add);
    }

    public TableKind Kind(ParseResult parsed) =>
        (parsed.GetValue(results), parsed.GetValue(controls), parsed.GetValue(lots)) switch
        {
            (true, false, false) => TableKind.Results,
            (false, true, false) => TableKind.Controls,
            (true, _, _) or (_, true, _) => throw new UsageException(
                "Give only one of --results, --controls and --lots."
            ),
            _ when Watches(parsed) => throw new UsageException("--watch needs --results or --controls."),
            (_, _, true) => TableKind.Lots,
            _ => TableKind.Outcomes,
        };

    public bool Watches(ParseResult parsed) => parsed.GetValue(watch);

    public string? Pathway(ParseResult parsed) => parsed.GetValue(pathway);

    public TableFormat Format(ParseResult parsed) =>
        format.Read(parsed) with
        {
            DateFormat = parsed.GetValue(dateFormat),
        };

    public OutcomeTable Outcomes(ParseResult parsed) =>
        new(
            Named(parsed, ResultColumn.Patient).Name,
            parsed.GetValue(date) ?? "date",
            truth.Read(parsed, TruthColumn.InPlainWords("outcome"))!
        );

    public List<TableColumn> Results(ParseResult parsed)
    {
        var ofControls = parsed.GetValue(controls);
        return
        [
            .. Enum.GetValues<ResultColumn>()
                .Select(column =>
                    column switch
                    {
                        ResultColumn.Patient when ofControls => new(parsed.GetValue(level) ?? "level"),
                        > ResultColumn.Site when !ofControls => TableColumn.Absent,
                        _ => Named(parsed, column),
                    }
                ),
        ];
    }

    public LotTable Lots(ParseResult parsed)
    {
        List<TableColumn> named =
        [
            new(Named(parsed, ResultColumn.Lot).Name),
            new("from"),
            Named(parsed, ResultColumn.Device),
            new("by", IsOptional: true),
            new("pathway", IsOptional: true),
            new("test", IsOptional: true),
        ];
        return new(named, Pathway(parsed), parsed.GetValue(test));
    }

    private static Option<string> Column(string name, string description) =>
        SharedOptions.Text($"--{name}", "COLUMN", $"{description} (default: {name})");

    // A column that an option names must be there, or a misspelling would pass unseen.
    private TableColumn Named(ParseResult parsed, ResultColumn column) =>
        parsed.GetValue(columns[column]) is { } given
            ? new(given)
            : new(columns[column].Name.TrimStart('-'), IsOptional: column > ResultColumn.Unit)
            {
                Aliases = AliasesOf(column),
            };

    // A doubt that is missed because of its column's name would pass unseen.
    private static string[] AliasesOf(ResultColumn column) =>
        column switch
        {
            ResultColumn.Comment => ["comments", "result comment", "note", "notes", "remark", "remarks"],
            ResultColumn.Range =>
            [
                "reference range",
                "reference_range",
                "referencerange",
                "ref range",
                "ref_range",
                "normal range",
            ],
            ResultColumn.Flag => ["flags", "abnormal flag"],
            ResultColumn.ControlLot => ["controlLot", "control lot", "control_lot"],
            ResultColumn.Target => ["mean"],
            _ => [],
        };
}
