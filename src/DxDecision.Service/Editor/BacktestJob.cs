using DxDecision.Core;
using DxDecision.Core.PathwayFiles;
using DxDecision.Service.Jobs;
using DxDecision.Service.Pathways;
using DxDecision.Storage;
using DxDecision.Storage.Model;

namespace DxDecision.Service.Editor;

/// <param name="Draft">The saved draft that it was started from, if it was.</param>
internal sealed record BacktestInput(string Text, string? Draft);

internal sealed class BacktestJob(Database database) : IJob
{
    public const string Name = "backtest";

    public string Kind => Name;

    public string PageOf(JobRow job) =>
        DxJson.Read<BacktestInput>(job.Input).Draft is { } draft ? EditorLinks.Saved(draft, job.Id) : "/pathways";

    public async Task<object> RunAsync(JobRow job, Func<double, Task> progress, CancellationToken cancel)
    {
        var draft = PathwayFile.Read(DxJson.Read<BacktestInput>(job.Input).Text).Pathway!;
        return await Backtests.RunAsync(database, draft, Backtests.UsualThresholds, progress, cancel);
    }
}
