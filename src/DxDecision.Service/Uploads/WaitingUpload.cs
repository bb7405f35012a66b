using DxDecision.Core;
using DxDecision.Service.Loads;
using DxDecision.Storage.Model;
using DxDecision.Storage.Queries;
using DxDecision.Tables;

namespace DxDecision.Service.Uploads;

public enum UploadStep
{
    File,
    Columns,
    Preview,
    Confirm,
}

/// <summary>What the last step of an upload came to: a report, or why there is none.</summary>
public sealed record UploadAnswer(LoadReport? Report, TableQuestion? Question = null);

/// <summary>An upload between two steps.</summary>
public sealed record WaitingUpload(UploadKind Kind, UploadRow Row)
{
    /// <summary>The form's field that holds <see cref="HeaderOf"/> the columns that it offered.</summary>
    public const string ShownField = "shown-header";

    /// <summary>The fields of the last form that was sent for it.</summary>
    public IReadOnlyDictionary<string, string> Typed =>
        Row.Choices is null ? [] : DxJson.Read<Dictionary<string, string>>(Row.Choices);

    public UploadAnswer? Answer => Row.Answer is null ? null : DxJson.Read<UploadAnswer>(Row.Answer);

    public static string HeaderOf(TableOutline outline) => $"{outline.HeaderLine} {outline.Sheet}".Trim();

    public string Path(UploadStep step) => Kind.Path(step, Row.Id);

    /// <exception cref="UsageException">The file is no table.</exception>
    internal ChosenTable Open(
        UploadStore store,
        IReadOnlyList<TableField> fields,
        IReadOnlyDictionary<string, string> typed
    )
    {
        var line = typed.GetValueOrDefault(TableFields.HeaderLine.Name);
        var format = new TableFormat
        {
            Sheet = typed.GetValueOrDefault(TableChoices.SheetField),
            HeaderLine =
                line is null ? null
                : int.TryParse(line, out var number) ? number
                : throw new UsageException("A line is a number. Give it with --header-line."),
            Encoding = TableFormat.EncodingNamed(typed.GetValueOrDefault(TableFields.Encoding.Name)),
        };
        var file = UploadedFile.AsTable(UploadedFile.Opener(store, Row), format);
        var choices = new TableChoices(fields, TableChoices.OutlineOf(file, fields, []), typed);
        return new(file with { Format = choices.Format }, choices);
    }
}
