using System.Security.Claims;
using DxDecision.Core.Intake;
using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;
using DxDecision.Service.Access;
using DxDecision.Service.Configuration;
using DxDecision.Service.Pathways;
using DxDecision.Storage.Pathways;
using DxDecision.Tables;

namespace DxDecision.Service.Uploads;

/// <summary>An LIS export, as <c>import --results --watch</c> loads it.</summary>
internal class ResultUpload(Settings settings, PathwayCatalog catalog, UploadIntake intake) : IUploadJob
{
    // In the order of ResultColumn.
    private static readonly UploadField[] Columns =
    [
        SharedFields.Patient,
        UploadField
            .Column(
                "time",
                "Time of the sample",
                "time collected collectedat collectiondatetime collectiontime collectiondate sampletime sampledate "
                    + "drawn datetime charttime date zeit"
            )
            .Required(),
        UploadField
            .Column(
                "code",
                "Test",
                "code loinc loinccode testcode test testname analyte assay parameter",
                "Its code or its name."
            )
            .Required(),
        UploadField.Column("value", "Result", "value result resultvalue numericresult wert ergebnis").Required(),
        UploadField.Column("unit", "Unit", "unit units resultunit resultunits uom valueuom einheit"),
        SharedFields.Lot,
        SharedFields.Device,
        UploadField.Column(
            "class",
            "Patient class",
            "class patientclass patienttype encountertype",
            "Such as inpatient or emergency."
        ),
        UploadField.Column("ward", "Ward", "ward location patientlocation department station"),
        UploadField.Column("sex", "Sex", "sex gender patientsex geschlecht"),
        UploadField.Column("age", "Age in years", "age ageyears patientage alter"),
        UploadField.Column("flag", "Flag", "flag flags abnormalflag abnormalflags"),
        UploadField.Column("range", "Reference range", "range referencerange refrange normalrange referenzbereich"),
        UploadField.Column("comment", "Comment", "comment comments resultcomment note notes kommentar"),
        UploadField.Column(
            "specimen",
            "Specimen",
            "specimen specimenid specimennumber sampleid samplenumber",
            "Its number."
        ),
        UploadField.Column(
            "visit",
            "Visit",
            "visit visitid visitnumber encounter encounterid fallnummer",
            "Its number."
        ),
        UploadField.Column("site", "Site", "site performinglab standort", "The lab that measured it."),
    ];

    protected virtual bool IsOfControls => false;

    // One for each ResultColumn; null for one that this kind of table does not have.
    private UploadField?[] Own => IsOfControls ? ControlColumns : [.. Columns, null, null, null, null];

    private static UploadField?[] ControlColumns =>
        [
            UploadField.Column("level", "Level", "level controllevel qclevel control material").Required(),
            .. Columns[1..(int)ResultColumn.Class],
            .. new UploadField?[ResultColumn.Site - ResultColumn.Class],
            Columns[(int)ResultColumn.Site],
            UploadField.Column("control-lot", "Control lot", "controllot qclot levellot"),
            UploadField.Column("target", "Target", "target mean expected"),
            UploadField.Column("sd", "SD", "sd standarddeviation"),
            UploadField.Column("calibration", "Calibration", "calibration calibrationid"),
        ];

    public IReadOnlyList<UploadField> Fields(PathwaySet pathways, ClaimsPrincipal caller) =>
        [
            .. Own.OfType<UploadField>(),
            .. SharedFields.Source(settings, caller),
            SharedFields.DateFormat,
            SharedFields.Mark,
            SharedFields.Missing,
            SharedFields.Encoding,
        ];

    /// <summary>As if every new test were watched, if the caller may do that.</summary>
    public Task<UploadReport> PreviewAsync(UploadRequest request, CancellationToken cancel)
    {
        var table = Open(request, cancel);
        var draft = new AssayDraft(request.Caller.Has(Right.Admin) ? table.Codes : [], request.Pathways);
        var pathways = ListOf(draft) is { } list ? new([.. request.Pathways.Files, list]) : request.Pathways;
        var tally = new ResultTally(request.Pathways, pathways, isDone: false);
        return LoadAsync(request, table, draft, tally, submission =>
            intake.RehearseAsync(request, pathways, submission, cancel)
        );
    }

    public async Task<UploadReport> ConfirmAsync(UploadRequest request, CancellationToken cancel)
    {
        var table = Open(request, cancel);
        var draft = new AssayDraft(
            table.Codes.Where(seen => request.Watch.ContainsKey($"{seen.Code}")),
            request.Pathways,
            null,
            code => request.Watch[$"{code}"]
        );
        if (ListOf(draft) is { } list)
        {
            await catalog.ActivateAsync([list], new(null, "An upload of results asked to watch their codes."), cancel);
        }

        var tally = new ResultTally(request.Pathways, (await catalog.CurrentAsync(cancel)).Set, isDone: true);
        return await LoadAsync(request, table, draft, tally, submission =>
            intake.CommitAsync(request, tally.Pathways, submission, cancel)
        );
    }

    private static Definition? ListOf(AssayDraft draft) =>
        draft.Count > 0 ? PathwayFile.Read(draft.Text).Definition : null;

    private ResultTable Open(UploadRequest request, CancellationToken cancel) =>
        new(
            request.File,
            [.. Own.Select(field => field is null ? TableColumn.Absent : request.Choices.Column(field.Name))],
            request.Reading(settings),
            cancel
        )
        {
            IsOfControls = IsOfControls,
        };

    private async Task<UploadReport> LoadAsync(
        UploadRequest request,
        ResultTable table,
        AssayDraft draft,
        ResultTally tally,
        Func<Submission, Task<IReadOnlyList<EntryOutcome>>> take
    )
    {
        var reading = request.Reading(settings);
        List<string> failures = [];
        var loader = new HistoryLoader(take, reading.Source, tally.Pathways, failures.Add);
        await loader.TakeAsync(table, new(tally.Pathways), tally.Add);
        var report = tally.Report(reading.Zone);
        return report with
        {
            Details = request.MaySeeStored ? report.Details : [.. report.Details, UploadIntake.StoredIsHidden],
            Warnings = request.Reworded([.. table.Notes, .. draft.Notes, .. failures]),
        };
    }
}

/// <summary>A table of control results, as <c>import --controls --watch</c> loads it.</summary>
internal sealed class ControlUpload(Settings settings, PathwayCatalog catalog, UploadIntake intake)
    : ResultUpload(settings, catalog, intake)
{
    protected override bool IsOfControls => true;
}
