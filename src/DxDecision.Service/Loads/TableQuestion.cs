using System.Text.RegularExpressions;

namespace DxDecision.Service.Loads;

/// <summary>Why a table cannot be read yet.</summary>
/// <param name="Field">Where to answer; null when the file itself must be mended.</param>
public sealed partial record TableQuestion(string Text, string? Field = null)
{
    /// <summary>What messages call an uploaded file, whose own name may name a patient.</summary>
    internal const string FileLabel = "The file";

    /// <summary>
    /// A reader's message, whose last sentence may name an option of the command line, put to the form's field instead.
    /// </summary>
    internal static TableQuestion Of(string message, IReadOnlyList<TableField> fields)
    {
        var text = Place()
            .Replace(message, match => match.Groups["line"].Success ? $"Line {match.Groups["line"]}: " : "");
        var advice = Advice().Match(text);
        var field = fields.FirstOrDefault(known => known.Name == advice.Groups["option"].Value);
        return new(advice.Success ? text[..advice.Index] : text, field?.Name);
    }

    /// <summary>As <see cref="Of"/>, for a page that does not have the fields.</summary>
    internal static string Reword(string message, IReadOnlyList<TableField> fields)
    {
        var question = Of(message, fields);
        var field = fields.FirstOrDefault(known => known.Name == question.Field);
        return field is null ? question.Text : $"{question.Text} To change that, set “{field.Label}” with the columns.";
    }

    // The file's name, perhaps a line, and perhaps a reason's code, which is for programs.
    [GeneratedRegex($@"^{FileLabel}:(( line )?(?<line>[0-9]+):)? ([a-z-]+\. )?")]
    private static partial Regex Place();

    [GeneratedRegex(@"(?<=\.) [A-Z][^.]*? --(?<option>[a-z-]+)")]
    private static partial Regex Advice();
}
