using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>What about the patient holds a rule-out. It bears on any decision, so it is always told.</summary>
internal static class PatientHolds
{
    private static readonly Warning Conflict = new(
        WarningCodes.PatientConflict,
        "This patient id has been sent with different birth dates or sexes, so the results may belong to two people. "
            + "Age is taken as unknown, and nothing is ruled out until that is settled."
    );

    private static readonly Warning Moved = new(
        WarningCodes.ResultsMoved,
        "An account or a visit was moved between this patient and another, and some results of that time may be with "
            + "the wrong one. Nothing is ruled out."
    );

    public static List<Warning> Of(EpisodeContext context)
    {
        var patient = context.Timeline.Patient;
        List<Warning> holds = [.. DamagedRecord.Hold(patient), .. context.Exclusions.Select(Outside)];
        if (patient.Identity.HasConflict)
        {
            holds.Add(Conflict);
        }

        if (patient.Moves.Any(move => LeavesInDoubt(move, context)))
        {
            holds.Add(Moved);
        }

        return holds;
    }

    private static Warning Outside(Exclusion exclusion) =>
        new(
            WarningCodes.OutsidePopulation,
            $"The pathway's figures do not hold for this patient ({exclusion.Citation.Title ?? "an exclusion"}), "
                + "so nothing is ruled out."
        );

    private static bool LeavesInDoubt(MoveFact move, EpisodeContext context)
    {
        var episode = context.Episode;
        var earliest = episode.Start.Start - context.Pathway.Episode;
        var cameAfterwards = move.HasLeft && episode.Results.Exists(result => move.Covers(result.Fact) == true);
        return cameAfterwards || move.Unplaced.Any(time => time.End >= earliest && time.Start <= episode.End);
    }
}
