using System.Globalization;
using DxDecision.Core;
using DxDecision.Tables;

namespace DxDecision.Service.Uploads;

/// <summary>What has been chosen for an upload's fields. A column is given by its place in the outline.</summary>
public sealed class UploadChoices
{
    public const string SheetField = "sheet";

    /// <summary>The sheet whose columns were offered.</summary>
    public const string ShownSheetField = "shown-sheet";

    private readonly Dictionary<string, string> values = [];

    internal UploadChoices(IReadOnlyList<UploadField> fields, TableOutline outline, IFormCollection form)
    {
        Fields = fields;
        Outline = outline;
        foreach (var field in fields.Where(field => $"{form[field.Name]}".Trim().Length > 0))
        {
            values[field.Name] = $"{form[field.Name]}".Trim();
        }

        AreGuessed = !form.ContainsKey(ShownSheetField) || form[ShownSheetField] != (outline.Sheet ?? "");
        if (AreGuessed)
        {
            GuessColumns();
        }
    }

    public IReadOnlyList<UploadField> Fields { get; }

    public TableOutline Outline { get; }

    /// <summary>Nobody has seen these columns yet.</summary>
    public bool AreGuessed { get; }

    internal TableFormat Format =>
        new()
        {
            Sheet = Outline.Sheet,
            Encoding = TableFormat.EncodingNamed(this[SharedFields.Encoding.Name]),
            DateFormat = this[SharedFields.DateFormat.Name],
            Mark = this[SharedFields.Mark.Name] is { } mark ? DxJson.Parse<DecimalMark>(mark) : null,
            Missing = Values(SharedFields.Missing.Name),
        };

    internal TruthColumn Truth
    {
        get
        {
            var plain = TruthColumn.InPlainWords(Column(SharedFields.Outcome.Name).Name);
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
    internal UploadQuestion? Question()
    {
        Dictionary<TableColumn, UploadField> taken = [];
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

    private static string Letters(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    private NamedValues Values(string field) => this[field] is { } list ? new([list]) : NamedValues.None;

    // Only a whole name matches, so that "Patient name" or "Result time" is never taken for a number or a value.
    private void GuessColumns()
    {
        var names = Outline.Columns.Select(column => Letters(column.Name)).ToList();
        HashSet<int> taken = [];
        foreach (var field in Fields.Where(field => field.Group == FieldGroup.Column))
        {
            values.Remove(field.Name);
            var places = field.UsualNames.Select(name => names.IndexOf(name));
            if (places.FirstOrDefault(place => place >= 0 && !taken.Contains(place), -1) is >= 0 and var guess)
            {
                taken.Add(guess);
                values[field.Name] = guess.ToString(CultureInfo.InvariantCulture);
            }
        }
    }
}
