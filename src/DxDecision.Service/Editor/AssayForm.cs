using System.Globalization;
using System.Text.RegularExpressions;
using DxDecision.Core.Facts;
using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;
using DxDecision.Core.Units;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Pathways;
using DxDecision.Service.Web;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Editor;

/// <summary>Changes a listed assay without the editor. Each change is a new version of its list.</summary>
internal static partial class AssayForm
{
    public const string AnyUnitField = "any-unit";
    private const int MaxLength = 120;

    /// <summary>The form's fields, as they stand in the list.</summary>
    public static Dictionary<string, string?> Shown(AssayDefinition assay) =>
        new()
        {
            ["title"] = assay.Title,
            ["unit"] = assay.Reader.Units?.Unit,
            ["cutoff"] = assay.PositiveSide?.ToString(),
            ["allowableBias"] = assay.AllowableBias?.ToString(),
        };

    /// <summary>Tells whether the assay has changed since a page showed it. Others in its list may have.</summary>
    public static string VersionOf(AssayDefinition assay) => Core.StableId.Of([.. Shown(assay).Values]);

    public static async Task<IResult> SaveAsync(
        string pathway,
        string test,
        HttpContext context,
        PathwayCatalog catalog
    )
    {
        var form = await Page.FormAsync(context);
        var (list, assay) = await RequireAsync(pathway, test, form, catalog, context.RequestAborted);
        RefuseOtherKindOfUnit(assay, form);
        var changed = Shown(assay).Where(field => form.Given(field.Key) != field.Value);
        var text = AssayEdits.With(
            list,
            assay.Id,
            [.. changed.Select(field => (field.Key, YamlOf(field.Key, form.Given(field.Key))))]
        );
        var read = changed.Any(field => field.Key == "unit") ? PathwayFile.Check(text) : PathwayFile.Read(text);
        await ReplaceAsync(
            list,
            read.Definition ?? throw ApiException.BadRequest(read.Errors[0].Message),
            $"{assay.Title} was changed in its form.",
            form,
            context,
            catalog
        );
        return TypedResults.LocalRedirect(Links.Assay(pathway, test));
    }

    public static async Task<IResult> RemoveAsync(
        string pathway,
        string test,
        HttpContext context,
        PathwayCatalog catalog
    )
    {
        var form = await Page.FormAsync(context);
        var (list, assay) = await RequireAsync(pathway, test, form, catalog, context.RequestAborted);
        if (!form.ContainsKey("confirmed"))
        {
            throw ApiException.BadRequest("Tick the box to stop watching it.");
        }

        if (list.Assays.Count == 1)
        {
            await catalog.RetireAsync(list.Id, context.RequestAborted);
            return TypedResults.LocalRedirect("/");
        }

        var rest = PathwayFile.Read(AssayEdits.Without(list, assay.Id)).Definition;
        if (rest?.Assays.Count != list.Assays.Count - 1)
        {
            throw ApiException.BadRequest("Its list is laid out so that it can be taken out only in the editor.");
        }

        await ReplaceAsync(list, rest, $"{assay.Title} is no longer watched.", form, context, catalog);
        return TypedResults.LocalRedirect("/");
    }

    private static async Task<(AssayList List, AssayDefinition Assay)> RequireAsync(
        string pathway,
        string test,
        IFormCollection form,
        PathwayCatalog catalog,
        CancellationToken cancel
    )
    {
        var list = await catalog.RequireFileAsync(pathway, cancel) as AssayList;
        var assay = list?.Assays.FirstOrDefault(own => own.Id == test)
            ?? throw ApiException.NotFound("such assay in a list");
        return form.Given("version") == VersionOf(assay)
            ? (list, assay)
            : throw ApiException.Conflict(
                $"Someone has changed this assay since the page was shown. It now has: "
                    + $"{string.Join(", ", Shown(assay).Select(field => $"{field.Key} {field.Value ?? "none"}"))}. Send the form again to overrule that."
            );
    }

    private static async Task ReplaceAsync(
        AssayList list,
        Definition changed,
        string why,
        IFormCollection form,
        HttpContext context,
        PathwayCatalog catalog
    )
    {
        if (
            !await catalog.ReplaceAsync(
                changed,
                list.Version,
                new(context.User.Signing(form["by"]), why),
                context.RequestAborted
            )
        )
        {
            throw ApiException.Conflict("Its list was changed at the same moment. Send the form again.");
        }
    }

    private static void RefuseOtherKindOfUnit(AssayDefinition assay, IFormCollection form)
    {
        if (
            assay.Reader.Units?.Unit is { } old
            && form.Given("unit") is { } typed
            && !LabUnit.Of(old).ConvertsTo(LabUnit.Of(typed))
            && !form.ContainsKey(AnyUnitField)
        )
        {
            throw ApiException.BadField(
                "unit",
                $"Results in {old} cannot be converted to {Problem.Quote(typed)}, and would all be unusable."
            );
        }
    }

    private static string? YamlOf(string key, string? typed) =>
        key switch
        {
            _ when typed is null => null,
            _ when typed.Length > MaxLength => throw ApiException.BadField(key, $"It may have {MaxLength} characters."),
            "cutoff" => CutoffOf(typed),
            "allowableBias" => $"{AssayDraft.AllowableBiasIn(typed, key)}",
            _ => YamlText.Quoted(typed),
        };

    private static string CutoffOf(string typed)
    {
        var parts = Bound().Match(typed);
        var bound = NumberText.Number(parts.Groups["number"].Value).Value is { } number
            ? NumberRange.Bounded(parts.Groups["sign"].Value is { Length: > 0 } sign ? sign : ">=", number)
            : null;
        var (key, end) = bound switch
        {
            _ when TypedText.Doubt(typed) is { } doubt => throw ApiException.BadField("cutoff", doubt),
            { Low: { } low, High: null } => (bound.Value.LowIncluded ? "from" : "above", low),
            { Low: null, High: { } high } => (bound.Value.HighIncluded ? "upTo" : "below", high),
            _ => throw ApiException.BadField("cutoff", "Give the positive side of the cutoff, such as >=5.5 or <3."),
        };
        return string.Create(CultureInfo.InvariantCulture, $"{{ {key}: {end} }}");
    }

    [GeneratedRegex(@"^(?<sign>[<>=≤≥]*)\s*(?<number>.*)$", RegexOptions.Singleline)]
    private static partial Regex Bound();
}
