using System.CommandLine;
using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Service.Loads;
using DxDecision.Tables;

namespace DxDecision.Service.Cli;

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
    private readonly Option<bool> lots = new("--lots")
    {
        Description = "The files are tables of lot changes, with the columns lot and from",
    };
    private readonly Option<bool> watch = new("--watch")
    {
        Description = "With --results or --controls: add the unknown codes to the lab's list of assays",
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

    // By the name of the field. The other kinds' columns that can be named are among these.
    private readonly Dictionary<string, Option<string>> columns = ResultFields
        .All(ofControls: false)
        .Union(ResultFields.All(ofControls: true))
        .Append(LotLoad.From)
        .ToDictionary(field => field.Name, Column);

    private readonly Option<string> dateFormat = SharedOptions.Text(
        "--date-format",
        "FORMAT",
        "For dates that the file does not explain, as in dd/MM/yyyy"
    );
    private readonly Option<int?> headerLine = new("--header-line")
    {
        Description = "The line that holds the columns' names, if it is not found",
        HelpName = "N",
    };
    private readonly FormatOptions format = new();

    public void AddTo(Command command)
    {
        List<Option> all =
        [
            results,
            controls,
            lots,
            watch,
            pathway,
            test,
            .. truth.All,
            .. columns.Values,
            dateFormat,
            headerLine,
            .. format.All,
        ];
        all.ForEach(command.Add);
    }

    /// <summary>Without an option that says otherwise, a table holds outcomes.</summary>
    public LoadKind Kind(ParseResult parsed) =>
        (parsed.GetValue(results), parsed.GetValue(controls), parsed.GetValue(lots)) switch
        {
            (true, false, false) => LoadKind.Results,
            (false, true, false) => LoadKind.Controls,
            (true, _, _) or (_, true, _) => throw new UsageException(
                "Give only one of --results, --controls and --lots."
            ),
            _ when Watches(parsed) => throw new UsageException("--watch needs --results or --controls."),
            (_, _, true) => LoadKind.Lots,
            _ => LoadKind.Outcomes,
        };

    public bool Watches(ParseResult parsed) => parsed.GetValue(watch);

    public ITableLoad Load(ParseResult parsed) =>
        Kind(parsed) switch
        {
            LoadKind.Lots => new LotLoad { Named = (parsed.GetValue(pathway), parsed.GetValue(test)) },
            LoadKind.Outcomes => new OutcomeLoad { Truth = truth.Read(parsed, TruthColumn.InPlainWords("")) },
            var kind => ITableLoad.Of(kind),
        };

    /// <summary>Finds a file's columns: by the options, else as they were for its layout's last file, else by their names.</summary>
    /// <exception cref="UsageException">A column that is needed or was named is not there.</exception>
    public async Task<ChosenTable> OpenAsync(string path, ParseResult parsed, LoadRun run)
    {
        var fields = Load(parsed).Fields(run.Pathways);
        var file = TableFile.Open(
            path,
            format.Read(parsed) with
            {
                DateFormat = parsed.GetValue(dateFormat),
                HeaderLine = parsed.GetValue(headerLine),
            }
        );
        var named = NamedColumns(parsed, fields);
        var outline = TableChoices.OutlineOf(file, fields, named.Values);
        var given = named.ToDictionary(pair => pair.Key, pair => PlaceOf(pair.Value, outline, file));
        var remembered = await TableChoices.RememberedAsync(fields, outline, new(run.Database), run.Cancel);
        var values = TableChoices.Columns(fields, outline, given, remembered);
        if (Kind(parsed) == LoadKind.Outcomes)
        {
            values[OutcomeLoad.PathwayField] = PathwayOf(path, parsed, run);
        }

        var choices = new TableChoices(fields, outline, values);
        if (
            fields.FirstOrDefault(field =>
                field is { IsRequired: true, Group: FieldGroup.Column } && choices[field.Name] is null
            ) is
            { } lacking
        )
        {
            throw NoColumn(lacking.Name, outline, file);
        }

        return new(file with { Format = file.Format with { HeaderLine = outline.HeaderLine } }, choices);
    }

    private static Option<string> Column(TableField field) =>
        SharedOptions.Text(
            $"--{field.Name}",
            "COLUMN",
            $"The column of: {field.Label} (default: guessed; \"\" for none)"
        );

    // A column that an option names must be there, or a misspelling would pass unseen.
    private static int? PlaceOf(string name, TableOutline outline, TableFile file) =>
        name.Length == 0 ? null
        : outline.Columns.ToList().FindIndex(column => new Cell(column.Name).Is(name)) is >= 0 and var place ? place
        : throw NoColumn(name, outline, file);

    private static UsageException NoColumn(string name, TableOutline outline, TableFile file)
    {
        var header = Problem.Cut(string.Join(", ", outline.Columns.Select(column => column.Name)), 500);
        var advice =
            file.Format.Encoding is null && TextDecoder.LooksMisread(header) ? $" {TableReader.EncodingAdvice}" : "";
        return new(
            $"{file.Name} has no column {Problem.Quote(name)}. Its header seems to be on line {outline.HeaderLine}: {header}.{advice}"
        );
    }

    private string PathwayOf(string path, ParseResult parsed, LoadRun run) =>
        run.Pathways.Find(parsed.GetValue(pathway) ?? "")?.Id
        ?? throw new UsageException(
            $"Name the pathway of {path} with --pathway: {string.Join(", ", run.Pathways.All.Select(known => known.Id))}."
        );

    private Dictionary<string, string> NamedColumns(ParseResult parsed, IReadOnlyList<TableField> fields)
    {
        string? Given(TableField field) =>
            field == TableFields.Outcome ? truth.Read(parsed)?.Name
            : columns.TryGetValue(field.Name, out var option) ? parsed.GetValue(option)
            : null;

        return fields
            .Where(field => field.Group == FieldGroup.Column && Given(field) is not null)
            .ToDictionary(field => field.Name, field => Given(field)!);
    }
}
