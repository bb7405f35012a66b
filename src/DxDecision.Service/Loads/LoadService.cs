using DxDecision.Service.Common;
using DxDecision.Service.Jobs;
using DxDecision.Storage;
using DxDecision.Storage.Loads;
using DxDecision.Storage.Model;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Loads;

/// <summary>Shows loads, and has them undone.</summary>
internal sealed class LoadService(LoadBook book, LoadUndo undo, JobTable jobs, Database database)
{
    private const int RowsShown = 100;

    public async Task<List<LoadView>> ListAsync(int offset, int limit, bool withDetails, CancellationToken cancel)
    {
        List<LoadView> views = [];
        foreach (var load in await book.ListAsync(offset, limit, cancel))
        {
            views.Add(await ViewAsync(load, withDetails, cancel));
        }

        return views;
    }

    /// <param name="withDetails">The caller may read patients.</param>
    public async Task<LoadView> RequireAsync(string id, bool withDetails, CancellationToken cancel) =>
        await ViewAsync(
            await book.FindAsync(Query.PathId(id), cancel) ?? throw ApiException.NotFound("such load"),
            withDetails,
            cancel
        );

    /// <summary>Waits a few seconds for the end. Asking again changes nothing, or takes up an undo that was cut short.</summary>
    public async Task<LoadView> UndoAsync(string id, string by, CancellationToken cancel)
    {
        var load = await RequireAsync(id, withDetails: false, cancel);
        if (load.State != LoadState.Undone)
        {
            await undo.BeginAsync(load.Id, by, CancellationToken.None);
            await jobs.WaitBrieflyAsync(
                await jobs.AddAsync(UndoJob.Name, load.Id, "", by, CancellationToken.None),
                cancel
            );
        }

        return await RequireAsync(id, withDetails: false, cancel);
    }

    private async Task<LoadView> ViewAsync(LoadRow load, bool withDetails, CancellationToken cancel)
    {
        var view = LoadView.Of(load, database.Now);
        var rows = view.UnusedCount == 0 ? [] : await book.UnusedAsync(load.Id, RowsShown, cancel);
        return view with
        {
            UnusedRows = rows.ConvertAll(row => new UnusedRow(
                row.File,
                row.Line,
                row.Reason,
                withDetails ? row.Detail : null
            )),
        };
    }
}

/// <summary>Its row's <see cref="JobRow.Pathway"/> is the load's id.</summary>
internal sealed class UndoJob(LoadUndo undo) : IJob
{
    public const string Name = "undo";

    public string Kind => Name;

    public string PageOf(JobRow job) => LoadEndpoints.PageOf(job.Pathway);

    public async Task<object> RunAsync(JobRow job, Func<double, Task> progress, CancellationToken cancel)
    {
        await undo.FinishAsync(job.Pathway, progress, cancel);
        return new { Load = job.Pathway };
    }
}
