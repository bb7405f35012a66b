using DxDecision.Core.Pathways;

namespace DxDecision.Core.Accuracy;

/// <summary>Says in plain words what a lab would have to send or set to get a firm figure.</summary>
public static class Advice
{
    /// <param name="reference">Null for a study from a table, which has no pathway to set.</param>
    /// <param name="isTooYoung">No episode's outcome has had time to come.</param>
    /// <param name="lacksOutcomes">So many are unverified that the figures depend on how they are read.</param>
    public static IEnumerable<string> ForFirmFigures(ReferenceStandard? reference, bool isTooYoung, bool lacksOutcomes)
    {
        if (reference is null)
        {
            return lacksOutcomes
                ?
                [
                    "Fill in the outcome of the rows that have none. "
                        + "If the verified rows were picked at random, given their result, "
                        + "the corrected figures hold as they are.",
                ]
                : [];
        }

        if (isTooYoung)
        {
            var wait = Wording.Duration(reference.TimeToOutcome);
            return
            [
                $"An outcome may take {wait} to come. Wait, or choose a period that ended more than {wait} ago. "
                    + "`maturing=include` gives early figures, which may be far off.",
            ];
        }

        return lacksOutcomes ? ToVerifyMore(reference) : [];
    }

    /// <summary>For figures that are firm as far as verification goes.</summary>
    public static IEnumerable<string> ForVerdict(
        PerMeasure<ClaimVerdict> verdict,
        Counts mature,
        Claimed? claimedSpecificity
    )
    {
        if (verdict is { Sensitivity: ClaimVerdict.Undetermined } or { Specificity: ClaimVerdict.Undetermined })
        {
            var diseased = mature.Tp + mature.Fn;
            var diseaseFree = mature.Tn + mature.Fp;
            yield return $"The bounds from {diseased:N0} diseased and {diseaseFree:N0} disease-free "
                + "patients still hold a claim. "
                + "More verified patients narrow them. An assay that performs just as claimed stays undetermined.";
        }

        var expectedFalsePositives = (1 - claimedSpecificity?.Most) * mature.Tn;
        if (mature is { Fp: 0, Tp: > 0 } && expectedFalsePositives >= 5)
        {
            yield return "No positive result was ever found disease-free. "
                + "If diagnoses are written down from this very test, its specificity is flattered: "
                + "verify positives with a reference standard of their own.";
        }
    }

    private static IEnumerable<string> ToVerifyMore(ReferenceStandard reference)
    {
        yield return "Review a random sample of the unverified charts, on the pathway's Reviews page. "
            + "A few hundred give a figure, whatever the feed sends.";
        if (reference.DiseaseFreeAfter is not null)
        {
            yield return "Follow-up cannot clear a patient whose chart mentions the disease without confirming or "
                + "refuting it. Each assessment's `verification` names the cause. "
                + "Send those outcomes, or import them from a table.";
        }
        else
        {
            var exclusion = reference.Reader is null
                ? "a `refuted` Condition"
                : "a `refuted` Condition or the reference result";
            yield return $"Send {exclusion} for every patient in whom the disease was excluded, "
                + "also after a negative result, or import a table of outcomes.";
            yield return "If every later diagnosis of these patients reaches the service, "
                + "set `reference.diseaseFreeAfter` in the pathway instead. "
                + "An uneventful follow-up then counts as disease-free.";
        }

        if (!reference.ConfirmsWithoutStatus)
        {
            yield return "If your EHR sends diagnoses with no `verificationStatus`, set `reference.withoutStatus: "
                + "confirmed`.";
        }
    }
}
