using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Hl7.Segments;

namespace DxDecision.Hl7.Amendments;

/// <summary>Finds the stored result that an OBX speaks of, and takes from it what the OBX does not send again.</summary>
/// <param name="ids">
/// The result's usual id comes last. The ids before it add the sample's time. One of them is taken when the usual id
/// is another sample's: labs use order numbers again, and put one on serial samples.
/// </param>
/// <param name="confirmsValue">OBX-11 says that the value sent before is now final.</param>
internal sealed class ResultAmendment(string source, IReadOnlyList<string> ids, bool confirmsValue) : Amendment
{
    public override IReadOnlyList<string> Keys { get; } =
    [.. ids.Select(id => ResourceVersion.KeyOf(source, Types.Observation, id))];

    public static DateTimeOffset? SampleTime(ObservationFact result) =>
        result.Drawn ?? (result.IsDatedByIssue ? null : result.Time?.Start);

    public override IReadOnlyList<IntakeEntry> Apply(IntakeEntry entry, StoredResources stored)
    {
        var patient = entry.Version!.Patient;
        var sent = (ObservationFact)entry.Version.Facts[0];
        bool IsTheirs(ResourceVersion version) => stored.IsSamePerson(version.Patient, patient);

        var histories = Keys.Select(stored.Find).OfType<ResourceHistory>().ToList();
        var history = histories.Find(known => known.Versions.Any(IsTheirs)) ?? histories.FirstOrDefault();
        if (history?.Current is not { Facts: [ObservationFact standing] } current)
        {
            return [history is null ? entry : entry.Holding(sent with { Id = history.Versions[0].Id })];
        }

        var isTheirs = IsTheirs(current);
        var hasMovedAway = !isTheirs && history.Versions.Any(IsTheirs);
        if (hasMovedAway && sent.Rank == StatusRank.Withdrawn)
        {
            // The result has already been sent again for the right patient, where it must stand.
            return [entry.Repeating(current)];
        }

        if (standing.Id == ids[^1] && IsAnotherSample(sent, standing, isTheirs))
        {
            return [entry.Holding(sent with { Id = ids[^2] })];
        }

        var whole = isTheirs ? Complete(sent, standing) : sent with { Id = standing.Id };
        if (current.Says(patient, whole) || IsStale(whole, history, patient))
        {
            return [entry.Repeating(current)];
        }

        // Senders leave the status blank on corrections, also on a second one.
        var correctsAgain = whole.Status.Length == 0 && current.Stamp.Rank == StatusRank.Corrected;
        return
        [
            entry.Holding(whole, entry.Version.Stamp with { Rank = correctsAgain ? StatusRank.Corrected : whole.Rank }),
        ];
    }

    private static bool HasValue(ObservationFact result) =>
        result.Measurements.Any(measurement => measurement is not { Amount: null, Answer: null, Problem: null });

    private bool IsAnotherSample(ObservationFact sent, ObservationFact standing, bool isTheirs)
    {
        var isAnotherTime = SampleTime(sent) is { } time && SampleTime(standing) is { } other && time != other;
        if (!isTheirs)
        {
            return isAnotherTime || (standing.Rank == StatusRank.Withdrawn && sent.Rank != StatusRank.Withdrawn);
        }

        // With the same value, or as a correction, it is the same result with its time mended.
        var isFirstIssue = sent.Status is "final" or "preliminary" && !confirmsValue;
        var hasAnotherValue = DxJson.Write(sent.Measurements) != DxJson.Write(standing.Measurements);
        return isAnotherTime && isFirstIssue && standing.StatusCounts && hasAnotherValue;
    }

    private ObservationFact Complete(ObservationFact sent, ObservationFact standing)
    {
        if (confirmsValue && !HasValue(sent))
        {
            var isSettled = standing.Rank >= StatusRank.Corrected;
            return isSettled ? standing : standing with { Status = "final", Issued = sent.Issued };
        }

        // PV1 says where the patient is when a message is made, so the first message is nearest to the sample.
        return sent with
        {
            Id = standing.Id,
            Time = sent.IsDatedByIssue ? standing.Time : sent.Time,
            IsDatedByIssue = sent.IsDatedByIssue && standing.IsDatedByIssue,
            Setting = standing.Setting ?? sent.Setting,
        };
    }

    // An interface engine that replays its queue may give an old message a new time. That must not undo a correction.
    private static bool IsStale(ObservationFact whole, ResourceHistory history, string? patient) =>
        history.Current!.Stamp.Rank is var rank and not StatusRank.Withdrawn
        && whole.Rank < rank
        && history.Versions.Any(earlier => earlier.Says(patient, whole));
}
