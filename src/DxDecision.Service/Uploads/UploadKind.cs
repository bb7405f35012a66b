using System.Security.Claims;
using DxDecision.Core;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Service.Access;
using DxDecision.Service.Configuration;
using DxDecision.Service.Loads;
using DxDecision.Service.Web;

namespace DxDecision.Service.Uploads;

/// <summary>A kind of table that the console takes.</summary>
/// <param name="Id">Its part of the address.</param>
/// <param name="Confirmation">What the last button says.</param>
/// <param name="AnyOf">The rights of which a caller needs one.</param>
public sealed record UploadKind(
    string Id,
    string Title,
    string Purpose,
    string Confirmation,
    IReadOnlyList<Right> AnyOf
)
{
    public static UploadKind Results { get; } =
        new(
            "results",
            "Results",
            "An export from your LIS with one result a row: patient, time, test, value and unit. "
                + "Each test gets its control charts.",
            "Store the results",
            [Right.Send, Right.Admin]
        );

    public static UploadKind Controls { get; } =
        new(
            "controls",
            "Controls",
            "Your control results, one a row: level, time, test, value and unit. Loaded history stops nothing.",
            "Store the controls",
            [Right.Send, Right.Admin]
        );

    public static UploadKind Lots { get; } =
        new(
            "lots",
            "Lot changes",
            "When each reagent lot came into use, if the results do not name their lot. "
                + "An alarm can then name the lot.",
            "Store the lot changes",
            [Right.HandleAlarms]
        );

    public static UploadKind Outcomes { get; } =
        new(
            "outcomes",
            "Outcomes",
            "Which patients turned out to have the disease, from a registry or a chart review. "
                + "They show how often a test was right.",
            "Store the outcomes",
            [Right.Send, Right.Admin]
        )
        {
            PreviewShowsPatients = true,
        };

    public static UploadKind Study { get; } =
        new(
            "study",
            "Study table",
            "A validation study with one patient a row: the result and the diagnosis. "
                + "You get a report, and nothing is loaded.",
            "Make the report",
            [Right.ReadQa]
        );

    public static IReadOnlyList<UploadKind> All { get; } = [Results, Controls, Lots, Outcomes, Study];

    /// <summary>Its preview shows stored data of patients, so it needs <see cref="Right.ReadPatients"/>.</summary>
    public bool PreviewShowsPatients { get; private init; }

    /// <summary>Null for a study, which loads nothing.</summary>
    public LoadKind? Load => DxJson.Parse<LoadKind>(Id);

    /// <summary>What <see cref="IsOpenTo"/> asks for, in words.</summary>
    public string RightsNeeded =>
        string.Join(" or ", AnyOf.Select(right => right.Name()))
        + (PreviewShowsPatients ? $", and also {Right.ReadPatients.Name()}" : "");

    public string CancelPath => $"/uploads/{Id}/cancel";

    public string Path(UploadStep step) => $"/uploads/{Id}/{step.Name()}";

    public string Path(UploadStep step, string upload) => Links.To(Path(step), (UploadForm.IdField, upload));

    /// <summary>The caller may take every step.</summary>
    public bool IsOpenTo(ClaimsPrincipal caller) =>
        AnyOf.Any(caller.Has) && (!PreviewShowsPatients || caller.Has(Right.ReadPatients));

    /// <param name="asksSource">The caller's credential names none.</param>
    internal List<TableField> Fields(PathwaySet pathways, Settings settings, bool asksSource)
    {
        List<TableField> fields =
        [
            .. Load is { } kind ? ITableLoad.Of(kind).Fields(pathways) : StudyUpload.Fields,
            TableFields.HeaderLine,
        ];
        var sources = settings
            .Sources.Keys.Prepend(ReadSettings.DefaultSource)
            .Distinct(StringComparer.OrdinalIgnoreCase)
            .ToList();
        if (asksSource && sources.Count > 1 && Load is not (null or LoadKind.Lots))
        {
            fields.Add(
                new(
                    FieldGroup.Meaning,
                    "source",
                    "Source",
                    "The sender whose patient numbers and time zone the table uses."
                )
                {
                    IsRequired = true,
                    Options = sources.ConvertAll(source => (source, source)),
                }
            );
        }

        return fields;
    }
}
