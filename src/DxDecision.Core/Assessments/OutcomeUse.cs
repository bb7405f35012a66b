using DxDecision.Core.Diagnoses;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>Tells the sender of a diagnosis or a reference result whether it verified anything.</summary>
public static class OutcomeUse
{
    private static readonly Problem NoEpisode = new(
        Reasons.NoEpisode,
        "It verifies nothing yet: the patient has no episode of this pathway. "
            + "Check that the patient's id is that of the results."
    );
    private static readonly Problem OutsideWindow = new(
        Reasons.OutsideWindow,
        "It verifies nothing yet: none of the patient's episodes is near enough to its date."
    );

    /// <summary>
    /// By resource key, why each of a patient's diagnoses and reference results verifies no episode. Null for one that
    /// does.
    /// </summary>
    public static Dictionary<string, Problem?> Of(PathwaySet pathways, PatientRecord patient)
    {
        Dictionary<string, Problem?> causes = [];
        HashSet<string> verifying = [];
        foreach (var pathway in pathways.All)
        {
            var timeline = new Timeline(patient, pathway);
            if (!timeline.History.Facts.Any())
            {
                continue;
            }

            var episodes = EpisodeSplitter.Split(timeline);
            foreach (var fact in timeline.History.Facts)
            {
                causes.TryAdd(fact.Origin.Key, episodes.Count == 0 ? NoEpisode : OutsideWindow);
            }

            foreach (var (episode, verdict) in episodes.Zip(Verifier.Verify(episodes)))
            {
                foreach (var mention in episode.History.Mentions)
                {
                    if (Cause(mention, verdict) is { } cause)
                    {
                        causes[mention.Fact.Origin.Key] = cause;
                    }
                }

                if (verdict is { Truth: not Truth.Unverified, Mention: { } decisive })
                {
                    verifying.UnionWith(verdict.Agreeing.Append(decisive).Select(mention => mention.Fact.Origin.Key));
                }
            }
        }

        return causes.ToDictionary(cause => cause.Key, cause => verifying.Contains(cause.Key) ? null : cause.Value);
    }

    private static Problem? Cause(Mention mention, Verdict verdict) =>
        mention.Bearing switch
        {
            Bearing.Later or Bearing.Unrelated => null,
            Bearing.EarlierIllness => new(
                Reasons.EarlierIllness,
                "It verifies nothing: it is an illness from before the patient's episode."
            ),
            Bearing.Unclear => new(
                Reasons.UnclearDates,
                "It verifies nothing: its dates do not tell whether it is this illness or an earlier one. "
                    + "Send its onset or its abatement."
            ),
            Bearing.Monitoring => new(
                Reasons.AfterDiagnosis,
                "It verifies nothing: it was taken after the diagnosis, so it only monitors."
            ),
            _ when verdict.Basis == VerificationBasis.KnownDisease => new(
                Reasons.KnownDisease,
                "It verifies nothing: the disease was known before the patient's episode began."
            ),
            _ when verdict.Disagreeing.Contains(mention) => new(
                Reasons.Outranked,
                "It verifies nothing: a reference result or a later diagnosis says the opposite, and outranks it."
            ),
            _ => null,
        };
}
