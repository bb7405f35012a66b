using System.Diagnostics;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;

namespace DxDecision.Service.Intake;

/// <summary>A submission whose sender is waiting for it to be committed.</summary>
/// <param name="waitsOutOutage">It keeps its place while the database is down.</param>
internal sealed class PendingMessage(Submission submission, bool waitsOutOutage, CancellationToken cancel)
{
    public Submission Submission => submission;

    public bool WaitsOutOutage => waitsOutOutage;

    /// <summary>
    /// The resources and the sets of facts that it may read or change, and the ids that decide whose.
    /// </summary>
    public List<string> Keys => field ??= [.. submission.Entries.SelectMany(KeysOf)];

    public long Since { get; } = Stopwatch.GetTimestamp();

    public ActivityContext Trace { get; } = Activity.Current?.Context ?? default;

    public TaskCompletionSource<IReadOnlyList<EntryOutcome>> Answer { get; } =
        new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>It has its answer, or nobody waits for one any more.</summary>
    public bool IsOver => Answer.Task.IsCompleted || cancel.IsCancellationRequested;

    private static IEnumerable<string> KeysOf(IntakeEntry entry)
    {
        // A merge or an identifier decides whose set an amendment replaces, so the two must keep their order.
        var linkedIds = Population.LinksOf(entry.Version).SelectMany(link => new[] { link.From, link.To });
        string[] ofSet = SetOf(entry) is { } set ? [set.Name ?? set.Patient, set.Patient] : [];
        return [.. entry.Keys, .. linkedIds, .. ofSet];
    }

    private static FactSet? SetOf(IntakeEntry entry) =>
        entry.Version is { Patient: { } patient, Facts: [{ Set: { } name }] }
            ? new(patient, name)
            : entry.Amendment?.Set;
}
