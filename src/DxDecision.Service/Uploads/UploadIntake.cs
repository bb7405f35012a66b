using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Service.Access;
using DxDecision.Storage;
using DxDecision.Storage.Batches;

namespace DxDecision.Service.Uploads;

/// <summary>
/// Takes a table's rows to the store, and tells the audit trail whose they are. That a row is stored already says that
/// the patient had the test, and with what result. So a caller who may not read patients is answered as if none were.
/// </summary>
internal sealed class UploadIntake(Database database, BatchWriter writer, Auditor auditor)
{
    public const string StoredIsHidden =
        "A row that is stored already is counted here as new, but is not added twice. "
        + "To see which those are, you need the right read-patients.";

    /// <param name="pathways">Those that would be active by then.</param>
    public async Task<IReadOnlyList<EntryOutcome>> RehearseAsync(
        UploadRequest request,
        PathwaySet pathways,
        Submission submission,
        CancellationToken cancel
    )
    {
        Audit(submission);
        var rehearsal = new Rehearsal(database, pathways);
        return request.MaySeeStored
            ? await rehearsal.TakeAsync(submission, cancel)
            : rehearsal.TakeAsIfEmpty(submission);
    }

    public async Task<IReadOnlyList<EntryOutcome>> CommitAsync(
        UploadRequest request,
        PathwaySet pathways,
        Submission submission,
        CancellationToken cancel
    )
    {
        Audit(submission);
        var outcomes = await writer.CommitAsync([submission], cancel);
        return request.MaySeeStored ? outcomes[0] : new Rehearsal(database, pathways).TakeAsIfEmpty(submission);
    }

    private void Audit(Submission submission) =>
        auditor.Concerns(submission.Entries.Select(entry => entry.Version?.Patient).OfType<string>());
}
