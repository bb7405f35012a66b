using DxDecision.Tables;
using DxDecision.Tables.Results;

namespace DxDecision.Service.Loads;

/// <summary>The columns of a table of results or of controls, and the names that exports give them.</summary>
internal static class ResultFields
{
    public static TableField Time { get; } =
        TableField
            .Column(
                "time",
                "Time of the sample",
                "time collected collectedat collectiondatetime collecteddatetime collectiontime collectedtime colltime "
                    + "collectiondate collecteddate colldate sampledatetime sampletime sampledate specimendate drawn drawdate "
                    + "datetime charttime date entnahme entnahmezeit entnahmedatum zeit uhrzeit datum",
                "The date and the time, or one of them."
            )
            .Required();

    public static TableField Date { get; } =
        TableField.Column("date", "Date of the sample", "", "Only if the column above holds just the time of day.");

    public static TableField Code { get; } =
        TableField
            .Column(
                "code",
                "Test",
                "code loinc loinccode testcode analytecode test testname analyte assay parameter analyt",
                "Its code or its name."
            )
            .Required();

    public static TableField Name { get; } =
        TableField.Column(
            "name",
            "Name of the test",
            "testname testdescription analytename assayname componentname test analyte assay parameter bezeichnung",
            "It becomes the title of a new assay."
        );

    private static readonly (ResultColumn Column, TableField Field)[] OfBoth =
    [
        (ResultColumn.Time, Time),
        (ResultColumn.Date, Date),
        (ResultColumn.Code, Code),
        (ResultColumn.Name, Name),
        (
            ResultColumn.Value,
            TableField.Column("value", "Result", "value result resultvalue numericresult wert ergebnis").Required()
        ),
        (
            ResultColumn.Unit,
            TableField.Column("unit", "Unit", "unit units resultunit resultunits uom valueuom einheit")
        ),
        (
            ResultColumn.Status,
            TableField.Column(
                "status",
                "Status",
                "resultstatus status obsstatus observationstatus teststatus befundstatus",
                "Such as final, corrected or cancelled."
            )
        ),
        (ResultColumn.Lot, TableFields.Lot),
        (ResultColumn.Device, TableFields.Device),
        (
            ResultColumn.Site,
            TableField.Column("site", "Site", "site performinglab standort", "The lab that measured it.")
        ),
    ];

    private static readonly (ResultColumn Column, TableField Field)[] OfResults =
    [
        (ResultColumn.Patient, TableFields.Patient),
        .. OfBoth,
        (
            ResultColumn.Specimen,
            TableField
                .Column(
                    "specimen",
                    "Specimen or accession",
                    "specimen specimenid specimennumber specimenno accession accessionnumber accessionno accessionid accno "
                        + "sampleid samplenumber sampleno labno labnumber auftragsnummer",
                    "Its number."
                )
                .Numbered()
        ),
        (
            ResultColumn.Class,
            TableField.Column(
                "class",
                "Patient class",
                "class patientclass patienttype encountertype",
                "Such as inpatient or emergency."
            )
        ),
        (ResultColumn.Ward, TableField.Column("ward", "Ward", "ward location patientlocation department station")),
        (ResultColumn.Sex, TableField.Column("sex", "Sex", "sex gender patientsex geschlecht")),
        (ResultColumn.Age, TableField.Column("age", "Age in years", "age ageyears patientage alter")),
        (ResultColumn.Flag, TableField.Column("flag", "Flag", "flag flags abnormalflag abnormalflags")),
        (
            ResultColumn.Range,
            TableField.Column("range", "Reference range", "range referencerange refrange normalrange referenzbereich")
        ),
        (
            ResultColumn.RangeLow,
            TableField.Column(
                "range-low",
                "Lower reference limit",
                "reflow referencelow refrangelow referencerangelow rangelow normallow refrangelower lowerreferencelimit",
                "Only if the range is in two columns."
            )
        ),
        (
            ResultColumn.RangeHigh,
            TableField.Column(
                "range-high",
                "Upper reference limit",
                "refhigh referencehigh refrangehigh referencerangehigh rangehigh normalhigh refrangeupper "
                    + "upperreferencelimit"
            )
        ),
        (
            ResultColumn.Comment,
            TableField.Column(
                "comment",
                "Comment",
                "comment comments resultcomment note notes remark remarks kommentar"
            )
        ),
        (
            ResultColumn.Visit,
            TableField
                .Column("visit", "Visit", "visit visitid visitnumber encounter encounterid fallnummer", "Its number.")
                .Numbered()
        ),
    ];

    private static readonly (ResultColumn Column, TableField Field)[] OfControls =
    [
        (
            ResultColumn.Patient,
            TableField.Column("level", "Level", "level controllevel qclevel control material").Required()
        ),
        .. OfBoth,
        (ResultColumn.ControlLot, TableField.Column("control-lot", "Control lot", "controllot qclot levellot")),
        (ResultColumn.Target, TableField.Column("target", "Target", "target mean expected", "Or the right answer.")),
        (ResultColumn.Sd, TableField.Column("sd", "SD", "sd standarddeviation")),
        (ResultColumn.Calibration, TableField.Column("calibration", "Calibration", "calibration calibrationid")),
    ];

    public static IEnumerable<TableField> All(bool ofControls) =>
        (ofControls ? OfControls : OfResults).Select(own => own.Field);

    /// <summary>One for each <see cref="ResultColumn"/>, in that order.</summary>
    public static List<TableColumn> Chosen(TableChoices choices, bool ofControls)
    {
        var fields = (ofControls ? OfControls : OfResults).ToDictionary();
        return
        [
            .. Enum.GetValues<ResultColumn>()
                .Select(column =>
                    fields.TryGetValue(column, out var field) ? choices.Column(field.Name) : TableColumn.Absent
                ),
        ];
    }
}
