using DxDecision.Service.Jobs;
using DxDecision.Service.Pathways;
using DxDecision.Storage;
using DxDecision.Storage.Assessments;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.Learning;

/// <summary>Refits the version that is active when its turn comes.</summary>
internal sealed class RefitJob(Database database, PathwayCatalog catalog) : IJob
{
    public const string Name = "refit";

    public string Kind => Name;

    public string PageOf(JobRow job) => $"/pathways/{job.Pathway}/refit";

    public async Task<object> RunAsync(JobRow job, Func<double, Task> progress, CancellationToken cancel) =>
        await Refits.RunAsync(database, await catalog.RequireAsync(job.Pathway, cancel), progress, cancel);
}
