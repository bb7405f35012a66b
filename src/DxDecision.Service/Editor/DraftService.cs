using System.Security.Claims;
using DxDecision.Core;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Learning;
using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Jobs;
using DxDecision.Storage;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Editor;

internal enum Activation
{
    Done,

    /// <summary>The text is not the one that was reviewed.</summary>
    TextChanged,

    /// <summary>The active version is not the one that it was compared with.</summary>
    Overtaken,

    /// <summary>A refit has changed what examples expect, and nobody has accepted that.</summary>
    NotAccepted,
}

/// <summary>Checks a draft, and activates it once it has been reviewed.</summary>
internal sealed class DraftService(PathwayCatalog catalog, DraftStore drafts, JobTable jobs, Database database)
{
    public Task SaveAsync(Draft draft, ClaimsPrincipal caller, CancellationToken cancel) =>
        !draft.CanBeSaved
            ? Task.CompletedTask
            : drafts.SaveAsync(
                new(draft.Key, draft.Id, draft.OpenedVersion, draft.Text, caller.Identity?.Name, database.Now),
                cancel
            );

    public async Task<Draft> OpenAsync(string key, CancellationToken cancel) =>
        await drafts.FindAsync(key, cancel) is { } row
            ? new(row.Text)
            {
                Key = row.Id,
                Id = row.Pathway,
                OpenedVersion = row.OpenedVersion,
            }
            : throw ApiException.NotFound("such draft. It may have been activated or discarded");

    /// <param name="earlier">A backtest that has been run for it, which serves if nothing has changed since.</param>
    public async Task<Check> CheckAsync(Draft draft, JobRow? earlier, ClaimsPrincipal caller, CancellationToken cancel)
    {
        var read = PathwayFile.Check(draft.Text);
        if (read.Definition is not { } file)
        {
            return new(read.Errors);
        }

        var active = (await catalog.CurrentAsync(cancel)).Set;
        var replaced = active.Files.FirstOrDefault(other => other.Id == file.Id);
        if (replaced is not null && file.Id != draft.Id)
        {
            var taken =
                $"The id `{file.Id}` is that of an active file, which this one would replace. "
                + "Choose another id, or edit that file.";
            return new([new(FileOutline.LineOfId(file), taken)]);
        }

        BacktestReport? backtest = null;
        if (file is Pathway pathway && file.Version != replaced?.Version)
        {
            // A backtest holds accuracy figures, which the right to administer does not include.
            caller.Demand(Right.ReadQa);
            BacktestReport? ReportOf(JobRow? job) =>
                job is { Kind: BacktestJob.Name, State: JobState.Done, Output: { } output }
                && DxJson.Read<BacktestReport>(output) is var report
                && report.Draft.Version == file.Version
                && report.Active?.Version == (replaced as Pathway)?.Version
                    ? report
                    : null;

            var input = DxJson.Write(new BacktestInput(pathway.Text, draft.Key));
            var job = ReportOf(earlier) is null
                ? await jobs.WaitBrieflyAsync(
                    await jobs.AddAsync(BacktestJob.Name, file.Id, input, caller.Identity?.Name, cancel),
                    cancel
                )
                : earlier;
            backtest = ReportOf(job);
            if (backtest is null)
            {
                return new([], Waiting: job);
            }
        }

        return new([], new(file, replaced, backtest, Consequences.Of(file, draft, active)));
    }

    public async Task<Activation> ActivateAsync(Definition? file, Approval approval, CancellationToken cancel)
    {
        if (file is null || file.Version != approval.Version)
        {
            return Activation.TextChanged;
        }

        var active = (await catalog.CurrentAsync(cancel)).Set.Find(file.Id);
        if (
            !approval.AcceptsExamples
            && active?.Version == approval.Replaces
            && ChangedExample.Between(active, file).Count > 0
        )
        {
            return Activation.NotAccepted;
        }

        return await catalog.ReplaceAsync(file, approval.Replaces, approval.Signature, cancel)
            ? Activation.Done
            : Activation.Overtaken;
    }
}
