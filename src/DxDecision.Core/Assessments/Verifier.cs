using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Assessments;

/// <param name="Fact">Null when nothing verifies the episode, or when follow-up alone does.</param>
/// <param name="ChangesAt">When follow-up without a diagnosis will come to count as disease-free.</param>
internal sealed record Verdict(Truth Truth, Fact? Fact, DateTimeOffset? At, DateTimeOffset? ChangesAt = null)
{
    public static Verdict None { get; } = new(Truth.Unverified, null, null);
}

/// <summary>Matches diagnoses and reference results to the episodes that they verify.</summary>
internal static class Verifier
{
    /// <summary>One verdict for each episode.</summary>
    public static Verdict[] Verify(Pathway pathway, PatientRecord patient, List<Episode> episodes, DateTimeOffset now)
    {
        bool InWindow(Episode episode, Fact fact) =>
            fact.When.Beside(episode.Start).Start <= episode.Start.End + pathway.Reference.Within;

        var verdicts = Enumerable.Repeat(Verdict.None, episodes.Count).ToArray();
        var firstConfirmations = new Verdict?[episodes.Count];
        foreach (
            var (fact, truth) in References(pathway, patient)
                .OrderBy(found => (found.Fact.When.End, found.Truth == Truth.Diseased))
        )
        {
            var latest = episodes.Leading(episode => episode.Start.Start <= fact.When.Beside(episode.Start).End) - 1;
            if (latest >= 0 && InWindow(episodes[latest], fact))
            {
                verdicts[latest] = new(truth, fact, fact.When.Start);
                firstConfirmations[latest] =
                    truth == Truth.Diseased ? firstConfirmations[latest] ?? verdicts[latest] : null;
            }
        }

        // A patient sent home who returns with the disease: the nearest later confirmation that was not overturned also verifies this episode.
        Verdict? confirmation = null;
        for (var i = episodes.Count - 1; i >= 0; i--)
        {
            if (verdicts[i].Truth == Truth.Diseased)
            {
                confirmation = firstConfirmations[i];
            }
            else if (verdicts[i].Truth == Truth.Unverified)
            {
                verdicts[i] =
                    confirmation?.Fact is { } fact && InWindow(episodes[i], fact)
                        ? confirmation
                        : Presume(pathway, patient, episodes[i], now);
            }
        }

        return verdicts;
    }

    private static IEnumerable<(Fact Fact, Truth Truth)> References(Pathway pathway, PatientRecord patient)
    {
        foreach (
            var condition in patient.Conditions.Where(condition =>
                condition.Problem is null && pathway.Condition.HasAny(condition.Codes)
            )
        )
        {
            if (condition.Verification is Verification.Confirmed or Verification.Refuted)
            {
                yield return (
                    condition,
                    condition.Verification == Verification.Confirmed ? Truth.Diseased : Truth.DiseaseFree
                );
            }
        }

        if (pathway.Reference.Observations is { } reader)
        {
            foreach (var observation in patient.Observations.Where(reader.Takes))
            {
                if (reader.Read(observation).Answer is { } answer)
                {
                    yield return (observation, answer == Answer.Positive ? Truth.Diseased : Truth.DiseaseFree);
                }
            }
        }
    }

    // Follow-up is clean only if the disease was never so much as recorded during it, confirmed or not.
    private static Verdict Presume(Pathway pathway, PatientRecord patient, Episode episode, DateTimeOffset now)
    {
        if (pathway.Reference.DiseaseFreeAfter is not { } followUp)
        {
            return Verdict.None;
        }

        var end = episode.Start.End + followUp;
        var mentions = patient
            .Conditions.Where(c => c.Verification != Verification.Refuted && pathway.Condition.HasAny(c.Codes))
            .Concat(
                References(pathway, patient).Where(found => found.Truth == Truth.Diseased).Select(found => found.Fact)
            );
        return mentions
                .Select(fact => fact.When.Beside(episode.Start))
                .Any(time => time.End >= episode.Start.Start && time.Start <= end)
                ? Verdict.None
            : now >= end ? new(Truth.DiseaseFree, null, end)
            : Verdict.None with { ChangesAt = end };
    }
}
