namespace DxDecision.Service.Loads;

/// <summary>The fields that several kinds of table have.</summary>
internal static class TableFields
{
    public static TableField Patient { get; } =
        TableField
            .Column(
                "patient",
                "Patient",
                "patient patientid mrn patientnumber patientno patid hospitalnumber hospitalno "
                    + "medicalrecordnumber pid subjectid patientennummer patientennr patnr",
                "The same number in every table and feed. Never a name."
            )
            .Numbered()
            .Required();

    public static TableField Lot { get; } =
        TableField
            .Column(
                "lot",
                "Reagent lot",
                "lot reagentlot lotnumber lotno lotid newlot kitlot reagentbatch batch charge chargen"
            )
            .Numbered();

    public static TableField Device { get; } =
        TableField
            .Column(
                "device",
                "Analyser",
                "device analyser analyzer instrument instrumentid analyserid analyzerid gerät geräte "
                    + "instrumentname analysername analyzername"
            )
            .Numbered();

    public static TableField Outcome { get; } =
        TableField
            .Column(
                "outcome",
                "Diagnosis",
                "outcome disease diseased diagnosis finaldiagnosis truth reference confirmed dx stage"
            )
            .Required();

    public static IReadOnlyList<TableField> OutcomeMeanings { get; } =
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

    public static TableField DateFormat { get; } =
        new(
            FieldGroup.Format,
            "date-format",
            "Form of dates",
            "Choose one, or type your own: d is the day, M the month, y the year, H the hour and m the minute."
        )
        {
            Suggestions = [("dd/MM/yyyy", "day first: 31/03/2026"), ("MM/dd/yyyy", "month first: 03/31/2026")],
        };

    public static TableField Mark { get; } =
        new(FieldGroup.Format, "decimal", "Decimal mark")
        {
            Options =
            [
                ("", "as the file shows"),
                ("point", "point: 1,200 is twelve hundred"),
                ("comma", "comma: 1.200 is twelve hundred"),
            ],
        };

    public static TableField Missing { get; } =
        new(FieldGroup.Format, "missing", "Codes for a missing result", "Such as -999. Part several with commas.");

    public static TableField Encoding { get; } =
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

    public static TableField HeaderLine { get; } =
        new(
            FieldGroup.Format,
            "header-line",
            "Line of the header",
            "Only if a title was taken for the columns' names."
        );
}
