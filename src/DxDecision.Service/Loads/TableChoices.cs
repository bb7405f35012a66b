using System.Globalization;
using DxDecision.Core;
using DxDecision.Storage.Loads;
using DxDecision.Tables;

namespace DxDecision.Service.Loads;

/// <summary>What has been chosen for a table's fields. A column is given by its place in the outline.</summary>
public sealed class TableChoices
{
    public const string SheetField = "sheet";

    private readonly Dictionary<string, string> values;

    /// <param name="values">By the name of the field.</param>
    internal TableChoices(
        IReadOnlyList<TableField> fields,
        TableOutline outline,
        IReadOnlyDictionary<string, string> values
    )
    {
        Fields = fields;
        Outline = outline;
        this.values = values
            .Where(pair => pair.Value.Length > 0 && fields.Any(field => field.Name == pair.Key))
            .ToDictionary();
    }

    public IReadOnlyList<TableField> Fields { get; }

    public TableOutline Outline { get; }

    /// <summary>The same for all tables that have these columns, and are loaded as the same kind.</summary>
    internal string Layout => LayoutOf(Fields, Outline);

    /// <summary>The names of the columns that no field has taken.</summary>
    internal IEnumerable<string> Unread =>
        Outline
            .Columns.Select(column => column.Name)
            .Except(Fields.Where(own => own.Group == FieldGroup.Column).Select(own => Column(own.Name).Name));

    /// <summary>What is worth offering again for the layout's next file.</summary>
    internal Dictionary<string, string> Lasting =>
        values.Where(pair => pair.Key != TableFields.HeaderLine.Name).ToDictionary();

    internal TableFormat Format =>
        new()
        {
            Sheet = Outline.Sheet,
            HeaderLine = Outline.HeaderLine,
            Encoding = TableFormat.EncodingNamed(this[TableFields.Encoding.Name]),
            DateFormat = this[TableFields.DateFormat.Name],
            Mark = this[TableFields.Mark.Name] is { } mark ? DxJson.Parse<DecimalMark>(mark) : null,
            Missing = Values(TableFields.Missing.Name),
        };

    internal TruthColumn Truth
    {
        get
        {
            var plain = TruthColumn.InPlainWords(Column(TableFields.Outcome.Name).Name);
            return plain with
            {
                Diseased = Values("truth") is { IsEmpty: false } named ? named : plain.Diseased,
                DiseaseFree = Values("disease-free"),
                Unverified = Values("unverified"),
            };
        }
    }

    /// <summary>Null when it was left empty.</summary>
    public string? this[string field] => values.GetValueOrDefault(field);

    /// <summary>Null for a layout that is new.</summary>
    internal static async Task<Dictionary<string, string>?> RememberedAsync(
        IReadOnlyList<TableField> fields,
        TableOutline outline,
        LoadBook loads,
        CancellationToken cancel
    ) =>
        await loads.LayoutAsync(LayoutOf(fields, outline), cancel) is { } saved
            ? DxJson.Read<Dictionary<string, string>>(saved)
            : null;

    private static string LayoutOf(IReadOnlyList<TableField> fields, TableOutline outline) =>
        StableId.Of([
            .. fields.Where(field => field.Group == FieldGroup.Column).Select(field => field.Name),
            .. outline.Columns.Select(column => column.Name),
        ]);

    /// <summary>Outlines a file, whose header is known by the fields' usual names and any that were given.</summary>
    internal static TableOutline OutlineOf(
        TableFile file,
        IReadOnlyList<TableField> fields,
        IEnumerable<string> givenNames
    ) =>
        TableOutline.Of(
            file,
            fields.SelectMany(field => field.UsualNames).Concat(givenNames.Select(ColumnOutline.LettersOf)).ToHashSet()
        );

    /// <summary>The columns that were remembered for the layout, or else guessed. What was given stands over both.</summary>
    /// <param name="given">Places of columns; null for a field that is to have none.</param>
    internal static Dictionary<string, string> Columns(
        IReadOnlyList<TableField> fields,
        TableOutline outline,
        IReadOnlyDictionary<string, int?> given,
        IReadOnlyDictionary<string, string>? remembered
    )
    {
        var settled = given.ToDictionary();
        foreach (var field in fields.Where(field => field.Group == FieldGroup.Column && remembered is not null))
        {
            int? place = int.TryParse(remembered!.GetValueOrDefault(field.Name), out var known) ? known : null;
            settled.TryAdd(field.Name, given.Values.Contains(place) ? null : place);
        }

        return ColumnGuess.Of(fields, outline, settled).ToDictionary(pair => pair.Key, pair => $"{pair.Value}");
    }

    internal TableColumn Column(string field)
    {
        var isPlace = int.TryParse(this[field], CultureInfo.InvariantCulture, out var place);
        return isPlace && Outline.Columns.ElementAtOrDefault(place) is { } column
            ? new(column.Name)
            : TableColumn.Absent;
    }

    /// <summary>
    /// The first thing that is lacking or cannot be; null when the table can be read with these choices.
    /// </summary>
    internal TableQuestion? Question()
    {
        Dictionary<TableColumn, TableField> taken = [];
        foreach (var field in Fields)
        {
            var isColumn = field.Group == FieldGroup.Column;
            var isGiven = isColumn ? Column(field.Name) != TableColumn.Absent : this[field.Name] is not null;
            var isOffered = field.Options?.Any(option => option.Value == this[field.Name]) ?? true;
            if (isGiven ? !isOffered : field.IsRequired)
            {
                return new($"Choose one for “{field.Label}”.", field.Name);
            }

            if (isColumn && isGiven && !taken.TryAdd(Column(field.Name), field))
            {
                return new($"This column is already chosen as “{taken[Column(field.Name)].Label}”.", field.Name);
            }
        }

        return null;
    }

    private NamedValues Values(string field) => this[field] is { } list ? new([list]) : NamedValues.None;
}
