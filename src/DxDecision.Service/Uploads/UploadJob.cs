using DxDecision.Core;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Service.Access;
using DxDecision.Service.Configuration;
using DxDecision.Service.Jobs;
using DxDecision.Service.Loads;
using DxDecision.Storage;
using DxDecision.Storage.Access;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Uploads;

/// <summary>What a form asked for, and what its sender may do. It names no patient.</summary>
/// <param name="Step">The preview, or the load itself.</param>
/// <param name="Audit">The id of the request's entry in the audit trail, which the table's patients are added to.</param>
internal sealed record UploadOrder(
    string Kind,
    UploadStep Step,
    IReadOnlyDictionary<string, string> Typed,
    string Audit
)
{
    /// <summary>The name on the credential, if there is one.</summary>
    public string? Caller { get; init; }

    /// <summary>The source that the credential names, if it names one.</summary>
    public string? Source { get; init; }

    public bool SeesStored { get; init; }

    /// <summary>By code, the allowable bias of each new test that is to be watched, or nothing. Null stands for all of them.</summary>
    public IReadOnlyDictionary<string, string>? Watch { get; init; }
}

/// <summary>Previews an upload, or loads it. Its row's <see cref="JobRow.Pathway"/> is the upload's id.</summary>
internal sealed class UploadJob(
    Database database,
    PathwayCatalog catalog,
    Settings settings,
    UploadStore store,
    AuditTrail trail
) : IJob
{
    public const string Name = "upload";
    private const int PatientsPerEntry = 5_000;

    public string Kind => Name;

    public string PageOf(JobRow job)
    {
        var order = DxJson.Read<UploadOrder>(job.Input);
        return KindOf(order).Path(order.Step, job.Pathway);
    }

    /// <summary>The answer names patients, so it goes to the upload's row and not to the job's.</summary>
    public async Task<object> RunAsync(JobRow job, Func<double, Task> progress, CancellationToken cancel)
    {
        var order = DxJson.Read<UploadOrder>(job.Input);
        if (await store.FindAsync(job.Pathway, cancel) is { Answer: null } row && row.Job == job.Id)
        {
            var run = await LoadRun.StartAsync(database, catalog, settings, OrderOf(order, row, progress), cancel);
            var answer = await AnswerAsync(new(KindOf(order), row), order, run);
            await store.ChangeAsync(
                row.Id,
                stored =>
                    stored.Job == job.Id
                        ? stored with
                        {
                            Answer = DxJson.Write(answer),
                            IsConfirmed = run.HasBegun,
                        }
                        : stored,
                cancel
            );
            if (run.HasBegun)
            {
                await store.DiscardFileAsync(row.Id, cancel);
            }
        }

        return new { Upload = job.Pathway };
    }

    private static UploadKind KindOf(UploadOrder order) => UploadKind.All.Single(kind => kind.Id == order.Kind);

    private async Task<UploadAnswer> AnswerAsync(WaitingUpload upload, UploadOrder order, LoadRun run)
    {
        var fields = upload.Kind.Fields(run.Pathways, settings, asksSource: order.Source is null);
        var state = LoadState.Stopped;
        try
        {
            var report = await ITableLoad.Of(run.Order.Kind).RunAsync([upload.Open(store, fields, order.Typed)], run);
            state = LoadState.Done;
            string[] warnings = [.. report.Warnings, .. run.Failures, .. report.Check?.Causes ?? []];
            return new(
                report with
                {
                    Warnings = [.. warnings.Select(warning => TableQuestion.Reword(warning, fields))],
                }
            );
        }
        catch (UsageException mistake)
        {
            return new(null, TableQuestion.Of(mistake.Message, fields));
        }
        finally
        {
            await run.EndAsync(state);
        }
    }

    private LoadOrder OrderOf(UploadOrder order, UploadRow upload, Func<double, Task> progress)
    {
        var reading = settings.Reading(
            order.Source ?? order.Typed.GetValueOrDefault("source", ReadSettings.DefaultSource)
        );
        var id = order.Step == UploadStep.Confirm ? upload.Id : null;
        return new(id, KindOf(order).Load!.Value, order.Caller ?? Auditor.Anonymous, reading)
        {
            Watches = code => order.Watch?.ContainsKey($"{code}") ?? true,
            AllowableBias = code => Bias.Parse(order.Watch?.GetValueOrDefault($"{code}") ?? ""),
            Signer = order.Caller,
            SeesStored = order.SeesStored,
            Progress = progress,
            Concerns = async patients =>
            {
                var digest = UploadStore.Digest(patients);
                await store.ChangeAsync(upload.Id, stored => stored with { Patients = digest }, CancellationToken.None);
                foreach (var some in patients.Chunk(PatientsPerEntry))
                {
                    await trail.AddPatientsAsync(order.Audit, some, CancellationToken.None);
                }
            },
        };
    }
}
