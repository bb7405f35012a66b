using System.Security.Claims;
using DxDecision.Core;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Service.Configuration;
using DxDecision.Storage;
using DxDecision.Storage.Assessments;
using DxDecision.Storage.Batches;
using DxDecision.Tables;

namespace DxDecision.Service.Uploads;

/// <summary>Confirmed and refuted diagnoses, as <c>import --pathway</c> loads them.</summary>
internal sealed class OutcomeUpload(
    Settings settings,
    Database database,
    UploadIntake intake,
    AssessmentQueries assessments
) : IUploadJob
{
    private static readonly UploadField Date = UploadField
        .Column(
            "date",
            "Date of the diagnosis",
            "date diagnosisdate dateofdiagnosis outcomedate recordeddate diagnosed time datum"
        )
        .Required();

    public IReadOnlyList<UploadField> Fields(PathwaySet pathways, ClaimsPrincipal caller) =>
        [
            SharedFields.Patient,
            Date,
            SharedFields.Outcome,
            new(FieldGroup.Meaning, "pathway", "Disease", "The pathway whose diagnosis the table confirms or refutes.")
            {
                IsRequired = true,
                Options = [.. pathways.All.Select(pathway => (pathway.Id, pathway.Title))],
            },
            .. SharedFields.OutcomeMeanings,
            .. SharedFields.Source(settings, caller),
            SharedFields.DateFormat,
            SharedFields.Encoding,
        ];

    public async Task<UploadReport> PreviewAsync(UploadRequest request, CancellationToken cancel)
    {
        var loaded = await LoadAsync(request, submission =>
            intake.RehearseAsync(request, request.Pathways, submission, cancel)
        );
        var rehearsal = new Rehearsal(database, request.Pathways);
        var use = await rehearsal.OutcomeUseAsync(loaded.Rows.Entries.Select(entry => entry.Version!), cancel);
        var check = loaded.Loader.Outcomes.Check(use);
        return Report(request, loaded, check, "would verify");
    }

    public async Task<UploadReport> ConfirmAsync(UploadRequest request, CancellationToken cancel)
    {
        var loaded = await LoadAsync(request, submission =>
            intake.CommitAsync(request, request.Pathways, submission, cancel)
        );
        if (!request.MaySeeStored)
        {
            return Receipt(request, loaded);
        }

        var use = await assessments.OutcomeUseAsync(request.Pathways, loaded.Loader.Outcomes.Patients, cancel);
        var check = loaded.Loader.Outcomes.Check(use);
        return Report(request, loaded, check, "verified");
    }

    // Whether an outcome verifies anything tells whether the patient was tested, and what is known of them.
    private static UploadReport Receipt(UploadRequest request, Loaded loaded) =>
        new($"The table's {Wording.Count(loaded.Rows.Entries.Count, "outcome")} went to the store.")
        {
            Details = ["To see which outcomes verify a patient's results, you need the right read-patients."],
            Warnings = request.Reworded([.. loaded.Rows.Notes, .. loaded.Failures]),
            Tables = [ReportTable.OfTruths(loaded.Rows.Values)],
        };

    private static UploadReport Report(UploadRequest request, Loaded loaded, OutcomeCheck check, string verb)
    {
        var (rows, loader, failures) = loaded;
        List<string> details =
        [
            "An outcome that verifies nothing is stored all the same, and counts if its results come later.",
        ];
        if (loader.Counts.GetValueOrDefault(IntakeOutcome.Duplicate.Name()) is > 0 and var known)
        {
            details.Add($"Already stored, or repeated in the file: {Wording.Count(known, "row")}.");
        }

        return new(
            $"{check.Verifying:N0} of {Wording.Count(rows.Entries.Count, "outcome")} {verb} a patient's results."
        )
        {
            Details = details,
            Warnings = request.Reworded([.. rows.Notes, .. failures, .. check.Causes]),
            Tables = [ReportTable.OfTruths(rows.Values)],
            HasEffect = rows.Entries.Count > 0,
        };
    }

    private async Task<Loaded> LoadAsync(
        UploadRequest request,
        Func<Submission, Task<IReadOnlyList<EntryOutcome>>> take
    )
    {
        var choices = request.Choices;
        var reading = request.Reading(settings);
        var table = new OutcomeTable(
            choices.Column(SharedFields.Patient.Name).Name,
            choices.Column(Date.Name).Name,
            choices.Truth
        );
        var rows = table.Read(request.File, request.Pathways.Find(choices["pathway"]!)!, reading);

        List<string> failures = [];
        var loader = new HistoryLoader(take, reading.Source, request.Pathways, failures.Add);
        await loader.TakeAsync(rows, request.File.Name);
        return new(rows, loader, failures);
    }

    private sealed record Loaded(OutcomeRows Rows, HistoryLoader Loader, List<string> Failures);
}
