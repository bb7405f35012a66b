using DxDecision.Core.Facts;
using DxDecision.Core.Intake;

namespace DxDecision.Hl7.Amendments;

/// <summary>
/// Finds the stored result that an OBX speaks of, and takes from it what the OBX does not send again.
/// </summary>
/// <param name="ids">
/// The result's usual id comes last. The ids before it add the sample's time. One of them is taken when the usual id
/// is another sample's: labs use order numbers again, and put one on serial samples.
/// </param>
/// <param name="personalId">Adds the patient, for when the time does not tell their sample from someone else's.</param>
internal sealed class ResultAmendment(string source, IReadOnlyList<string> ids, string personalId) : Amendment
{
    private static readonly TimeSpan LargestMendOfTime = TimeSpan.FromDays(1);
    private static readonly TimeSpan LargestClockStep = TimeSpan.FromHours(1);

    /// <summary>OBX-11 says that the value sent before is now final.</summary>
    public bool ConfirmsValue { get; init; }

    /// <summary>Nothing marks it as a change to a result that was sent before.</summary>
    public bool IsFirstIssue { get; init; }

    /// <summary>The other ids that the message gives its patient.</summary>
    public IReadOnlyList<string> Aliases { get; init; } = [];

    /// <summary>The patient's results of the order, for a change that may not repeat its sample's time.</summary>
    public FactSet? Order { get; init; }

    public override FactSet? Set => Order;

    public override IReadOnlyList<string> Keys { get; } =
    [.. ids.Prepend(personalId).Select(id => ResourceVersion.KeyOf(source, Types.Observation, id))];

    private string UsualId => ids[^1];

    private string TimedId => ids[^2];

    public override IReadOnlyList<IntakeEntry> Apply(IntakeEntry entry, StoredResources stored)
    {
        var patient = entry.Version!.Patient;
        var sent = (ObservationFact)entry.Version.Facts[0];
        bool IsTheirs(ResourceVersion version) =>
            stored.IsSamePerson(version.Patient, patient) || Aliases.Contains(version.Patient);

        var histories = Keys.Select(stored.Find).OfType<ResourceHistory>().ToList();
        var history = histories.Find(known => known.Versions.Concat(known.Damaged).Any(IsTheirs))
            ?? TheirLatest(stored)
            ?? histories.FirstOrDefault();
        if (history is { Versions: [], Standing: { } damaged })
        {
            // Nothing tells which sample it was, so only its own patient's result takes its place.
            return [entry.Holding(sent with { Id = IsTheirs(damaged) ? IdOf(damaged) : FreeId(sent, stored) })];
        }

        if (history?.Current is not { Facts: [ObservationFact storedResult] } current)
        {
            return [history is null ? entry : entry.Holding(sent with { Id = history.Versions[0].Id })];
        }

        var isTheirs = IsTheirs(current);
        var hasMovedAway = !isTheirs && history.Versions.Any(IsTheirs);
        if (hasMovedAway && sent.Rank == StatusRank.Withdrawn && !storedResult.HasMoved)
        {
            // The result has already been sent again for the right patient, where it must stand.
            return [entry.Repeating(current)];
        }

        if (hasMovedAway && storedResult.HasMoved && !IsTheirNextSample(sent, storedResult))
        {
            // Its account has moved, and the lab has not heard of that.
            entry = entry.About(current.Patient);
            patient = current.Patient;
            isTheirs = true;
        }

        var whole = isTheirs ? Complete(sent, storedResult) : sent with { Id = storedResult.Id };
        var wasSaidBefore = history.Versions.Any(earlier => earlier.HasResult(patient, whole));
        var isAnotherSample = isTheirs
            ? IsTheirNextSample(sent, storedResult)
            : !sent.Relabels(storedResult, isChange: !IsFirstIssue);
        if (isAnotherSample && !wasSaidBefore)
        {
            return [entry.Holding(sent with { Id = FreeId(sent, stored) })];
        }

        // An interface engine that replays its queue may give an old message a new time. That must not undo a
        // correction.
        var isStale = wasSaidBefore && current.Stamp.Rank != StatusRank.Withdrawn && whole.Rank < current.Stamp.Rank;
        if (isStale || current.Says(patient, whole))
        {
            return [entry.Repeating(current)];
        }

        // Senders leave the status blank on corrections, also on a second one.
        var correctsAgain = whole.Status.Length == 0 && current.Stamp.Rank == StatusRank.Corrected;
        var stamp = entry.Version!.Stamp with { Rank = correctsAgain ? StatusRank.Corrected : whole.Rank };
        return [entry.Holding(whole, AfterOriginal(stamp, history))];
    }

    /// <summary>Null when either has no time of collection.</summary>
    private static TimeSpan? TimeBetween(ObservationFact sent, ObservationFact storedResult) =>
        (sent.SampleTime - storedResult.SampleTime)?.Duration();

    // Clocks go back when summer time ends, so a correction may be dated before the only result that it can correct.
    private static VersionStamp AfterOriginal(VersionStamp stamp, ResourceHistory history)
    {
        var original = history.Current!.Stamp;
        var issues = history.Versions.Count(version => version.Stamp.Rank >= StatusRank.Final);
        var isFirstChange = stamp.Rank >= StatusRank.Corrected && original.Rank < StatusRank.Corrected && issues <= 1;
        if (!isFirstChange)
        {
            return stamp;
        }

        return stamp with
        {
            Issued = NotJustBefore(stamp.Issued, original.Issued),
            Sent = NotJustBefore(stamp.Sent, original.Sent),
        };
    }

    private static DateTimeOffset? NotJustBefore(DateTimeOffset? time, DateTimeOffset? limit) =>
        time < limit && limit - time <= LargestClockStep ? limit : time;

    private ResourceHistory? TheirLatest(StoredResources stored)
    {
        var members = Order is null ? [] : stored.Members(Order);
        var latest = members
            .Where(member => member.Source == source && member.Id.StartsWith(UsualId, StringComparison.Ordinal))
            .MaxBy(member => member.Facts[0].Time?.Start);
        return latest is null ? null : stored.Find(latest.Key);
    }

    private string IdOf(ResourceVersion damaged) =>
        ids.Prepend(personalId).Zip(Keys).First(pair => pair.Second == damaged.Key).First;

    private string FreeId(ObservationFact sent, StoredResources stored)
    {
        var isTimedFree = stored.Find(ResourceVersion.KeyOf(source, Types.Observation, TimedId)) is null;
        return isTimedFree && sent.SampleTime is not null ? TimedId : personalId;
    }

    // As a correction, or with the same value at nearly the same time, it is the same result with its time mended.
    private bool IsTheirNextSample(ObservationFact sent, ObservationFact storedResult)
    {
        var gap = TimeBetween(sent, storedResult);
        var onlyMendsTime = gap <= LargestMendOfTime && sent.Values() == storedResult.Values();
        return IsFirstIssue && storedResult.StatusCounts && gap > TimeSpan.Zero && !onlyMendsTime;
    }

    private ObservationFact Complete(ObservationFact sent, ObservationFact storedResult)
    {
        if (ConfirmsValue && !sent.HasValue)
        {
            var isSettled = storedResult.Rank >= StatusRank.Corrected;
            var noted = storedResult with { Notes = LabNotes.Join(storedResult.Notes, sent.Notes) };
            return isSettled ? noted : noted with { Status = "final", Issued = sent.Issued };
        }

        // PV1 says where the patient is when a message is made, so the first message is nearest to the sample.
        return sent with
        {
            Id = storedResult.Id,
            Time = sent.IsDatedByIssue ? storedResult.Time : sent.Time,
            IsDatedByIssue = sent.IsDatedByIssue && storedResult.IsDatedByIssue,
            Setting = storedResult.Setting ?? sent.Setting,
            Visit = storedResult.Visit ?? sent.Visit,
            Account = storedResult.Account ?? sent.Account,
            HasMoved = storedResult.HasMoved,

            // It takes a correction to lift a doubt. A repeat of the result may only lack the segment that cast it.
            Notes =
                sent.Rank == StatusRank.Corrected || !storedResult.StatusCounts
                    ? sent.Notes
                    : LabNotes.Join(storedResult.Notes, sent.Notes),
        };
    }
}
