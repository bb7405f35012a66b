using System.Security.Claims;
using DxDecision.Core.Intake;
using DxDecision.Service.Access;
using DxDecision.Service.Configuration;

namespace DxDecision.Service.Uploads;

/// <summary>The fields that several kinds of upload have.</summary>
internal static class SharedFields
{
    public static UploadField Patient { get; } =
        UploadField
            .Column(
                "patient",
                "Patient",
                "patient patientid mrn patientnumber patientno patid hospitalnumber hospitalno "
                    + "medicalrecordnumber pid subjectid",
                "The same number in every table and feed. Never a name."
            )
            .Required();

    public static UploadField Lot { get; } =
        UploadField.Column("lot", "Reagent lot", "lot reagentlot lotnumber lotno lotid newlot batch charge");

    public static UploadField Device { get; } =
        UploadField.Column(
            "device",
            "Analyser",
            "device analyser analyzer instrument instrumentid analyserid analyzerid gerät"
        );

    public static UploadField Outcome { get; } =
        UploadField
            .Column(
                "outcome",
                "Diagnosis",
                "outcome disease diseased diagnosis finaldiagnosis truth reference confirmed dx stage"
            )
            .Required();

    public static IReadOnlyList<UploadField> OutcomeMeanings { get; } =
    [
        new(
            FieldGroup.Meaning,
            "truth",
            "Words for diseased",
            "Part several with commas. Leave it empty for yes, confirmed or 1."
        ),
        new(
            FieldGroup.Meaning,
            "disease-free",
            "Words for disease-free",
            "Only needed for words other than no, refuted or 0."
        ),
        new(
            FieldGroup.Meaning,
            "unverified",
            "Words for not known yet",
            "Such as pending. An empty cell means that too."
        ),
    ];

    public static UploadField DateFormat { get; } =
        new(FieldGroup.Format, "date-format", "Order of dates")
        {
            Options =
            [
                ("", "as the file shows"),
                ("dd/MM/yyyy", "day first: 31/03/2026"),
                ("MM/dd/yyyy", "month first: 03/31/2026"),
            ],
        };

    public static UploadField Mark { get; } =
        new(FieldGroup.Format, "decimal", "Decimal mark")
        {
            Options =
            [
                ("", "as the file shows"),
                ("point", "point: 1,200 is twelve hundred"),
                ("comma", "comma: 1.200 is twelve hundred"),
            ],
        };

    public static UploadField Missing { get; } =
        new(FieldGroup.Format, "missing", "Codes for a missing result", "Such as -999. Part several with commas.");

    public static UploadField Encoding { get; } =
        new(FieldGroup.Format, "encoding", "Alphabet", "Only for a file that was not saved as Unicode.")
        {
            Options =
            [
                ("", "as the file shows"),
                ("windows-1252", "Western European"),
                ("windows-1250", "Central European"),
                ("windows-1257", "Baltic"),
                ("windows-1251", "Cyrillic"),
                ("windows-1253", "Greek"),
                ("windows-1254", "Turkish"),
                ("windows-1255", "Hebrew"),
                ("windows-1256", "Arabic"),
                ("gb18030", "Chinese, simplified"),
                ("big5", "Chinese, traditional"),
                ("shift_jis", "Japanese"),
                ("ks_c_5601-1987", "Korean"),
            ],
        };

    /// <summary>None when the caller's credential names the source, or only one is configured.</summary>
    public static IEnumerable<UploadField> Source(Settings settings, ClaimsPrincipal caller)
    {
        var sources = settings
            .Sources.Keys.Prepend(ReadSettings.DefaultSource)
            .Distinct(StringComparer.OrdinalIgnoreCase)
            .ToList();
        if (caller.Source() is null && sources.Count > 1)
        {
            yield return new(
                FieldGroup.Meaning,
                "source",
                "Source",
                "The sender whose patient numbers and time zone the table uses."
            )
            {
                IsRequired = true,
                Options = sources.ConvertAll(source => (source, source)),
            };
        }
    }
}
