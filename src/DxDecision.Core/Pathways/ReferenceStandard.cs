using DxDecision.Core.Facts;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Pathways;

/// <summary>What settles whether a patient had the disease, and for how long that holds.</summary>
public sealed record ReferenceStandard
{
    /// <summary>How long after an episode's start a diagnosis or a reference result still verifies it.</summary>
    public TimeSpan Within { get; init; } = TimeSpan.FromDays(30);

    /// <summary>
    /// How long ahead of the start one may be dated. A result this long after a confirmation is monitoring.
    /// </summary>
    public TimeSpan Before { get; init; } = TimeSpan.FromDays(1);

    /// <summary>
    /// How long a confirmation makes the disease known. Without it, a Condition lasts until it ends, and a reference
    /// result for <see cref="Within"/>.
    /// </summary>
    public TimeSpan? KnownFor { get; init; }

    /// <summary>The disease has no cure, so a confirmation stands even if its Condition is marked as ended.</summary>
    public bool IsLifelong { get; init; }

    /// <summary>A Condition with no verification status is a confirmation.</summary>
    public bool ConfirmsWithoutStatus { get; init; }

    /// <summary>Reads the results that are themselves the reference standard; null when there are none.</summary>
    public ResultReader? Reader { get; init; }

    /// <summary>
    /// Those of the reader's codes whose positive confirms the disease, but whose negative does not exclude it.
    /// </summary>
    public CodeSet? PositiveOnly { get; init; }

    /// <summary>A negative excludes the disease only in an episode that has one of these results, if there are any.</summary>
    public IReadOnlyList<PriorResult> ExcludesAfter { get; init; } = [];

    /// <summary>The diseased side, for a reference standard that is a number.</summary>
    public NumberRange? Cutoff { get; init; }

    /// <summary>For those of its results that are no test's.</summary>
    public ResultChecks Checks { get; init; } = ResultChecks.Usual;

    /// <summary>The comparator errs too, so accuracy is reported as agreement.</summary>
    public bool IsImperfect { get; init; }

    /// <summary>Follow-up this long without a mention of the disease counts as disease-free.</summary>
    public TimeSpan? DiseaseFreeAfter { get; init; }

    /// <summary>How long an episode's outcome may take to come.</summary>
    public TimeSpan TimeToOutcome => DiseaseFreeAfter > Within ? DiseaseFreeAfter.Value : Within;

    public bool IsConfirmation(ConditionFact condition) =>
        condition.Verification == Verification.Confirmed || (condition.HasNoStatus && ConfirmsWithoutStatus);

    /// <summary>Turns a number into its side of the cutoff. An answer or a problem stays as it is.</summary>
    public Reading Judge(Reading reading)
    {
        if (reading.Amount is not { } amount || Cutoff is not { } cutoff)
        {
            return reading;
        }

        return cutoff.Holds(amount) switch
        {
            true => Reading.Of(Answer.Positive),
            false => Reading.Of(Answer.Negative),
            null => Reading.Not(Reasons.BoundTooWide, $"{amount} straddles the reference standard's cutoff, {cutoff}."),
        };
    }
}
