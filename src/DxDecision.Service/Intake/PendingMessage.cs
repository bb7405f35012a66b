using System.Diagnostics;
using DxDecision.Core.Intake;

namespace DxDecision.Service.Intake;

/// <summary>A submission whose sender is waiting for it to be committed.</summary>
/// <param name="waitsOutOutage">It keeps its place while the database is down.</param>
internal sealed class PendingMessage(Submission submission, bool waitsOutOutage, CancellationToken cancel)
{
    public Submission Submission => submission;

    public bool WaitsOutOutage => waitsOutOutage;

    /// <summary>The resources and the sets of facts that it may read or change.</summary>
    public List<string> Keys => field ??= [.. submission.Entries.SelectMany(KeysOf)];

    public long Since { get; } = Stopwatch.GetTimestamp();

    public ActivityContext Trace { get; } = Activity.Current?.Context ?? default;

    public TaskCompletionSource<IReadOnlyList<EntryOutcome>> Answer { get; } =
        new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>It has its answer, or nobody waits for one any more.</summary>
    public bool IsOver => Answer.Task.IsCompleted || cancel.IsCancellationRequested;

    private static IEnumerable<string> KeysOf(IntakeEntry entry)
    {
        var set = entry.Version?.Facts is [var fact] ? fact.Set : entry.Amendment?.Set?.Name;
        return set is null ? entry.Keys : entry.Keys.Append(set);
    }
}
