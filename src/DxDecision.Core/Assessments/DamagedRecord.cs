using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>A fact that cannot be read may say anything, so its patient is not ruled out.</summary>
public static class DamagedRecord
{
    private const string Cause = "Part of this patient's record is damaged in the store, and must be sent again.";

    private static readonly Warning LeftOut = new(
        WarningCodes.RecordDamaged,
        $"{Cause} This assessment lacks it, and rules nothing out."
    );

    private static readonly Warning Waits = new(
        WarningCodes.RecordDamaged,
        $"{Cause} This assessment dates from before the damage, may lack newer facts, and rules nothing out."
    );

    /// <summary>An assessment that rested on the damaged fact, as it is shown until that comes again.</summary>
    public static Assessment Waiting(Assessment earlier)
    {
        static Decision Held(Decision decision) => decision == Decision.RuleOut ? Decision.Test : decision;

        static NextTest WithHeldOutcomes(NextTest test) =>
            test with
            {
                Outcomes = [.. test.Outcomes.Select(outcome => outcome with { Decision = Held(outcome.Decision) })],
            };

        return earlier with
        {
            Decision = Held(earlier.Decision),
            NextTests = [.. earlier.NextTests.Select(WithHeldOutcomes)],
            Warnings = [Waits, .. earlier.Warnings.Where(warning => warning.Code != WarningCodes.RecordDamaged)],
        };
    }

    internal static IEnumerable<Warning> Hold(PatientRecord patient) => patient.Damaged.Count > 0 ? [LeftOut] : [];
}
