using DxDecision.Core.Pathways;

namespace DxDecision.Core.Accuracy;

public enum ClaimVerdict
{
    NoClaim,
    Undetermined,
    MeetsClaim,
    BelowClaim,
}

/// <summary>One thing for each of sensitivity and specificity.</summary>
public sealed record PerMeasure<T>(T Sensitivity, T Specificity);

/// <summary>
/// Where a true share lies, whichever way the unverified patients are read. Sampling error is included.
/// </summary>
public sealed record Bounds(double Lower, double Upper)
{
    public static Bounds Anywhere { get; } = new(0, 1);

    /// <summary>
    /// The least bounds that hold each reading's interval. A reading with no interval could be anything.
    /// </summary>
    public static Bounds Around(IReadOnlyCollection<Estimate> readings) =>
        new(readings.Min(reading => reading.Lower ?? 0), readings.Max(reading => reading.Upper ?? 1));
}

/// <summary>What a pathway claims for a measure: one figure, or the range over a test's variants.</summary>
public sealed record Claimed(double Least, double Most)
{
    public static PerMeasure<Claimed?> None { get; } = new(null, null);

    /// <summary>
    /// A test that is its own reference standard agrees with it by definition, so no claim of it can be judged.
    /// </summary>
    public static PerMeasure<Claimed?> Of(Pathway pathway, TestDefinition test) =>
        pathway.IsReference(test)
            ? None
            : new(
                Of(test.Performances.Select(performance => performance.Sensitivity)),
                Of(test.Performances.Select(performance => performance.Specificity))
            );

    /// <summary>A claim is met or missed only when all of the bounds lie on one side of it.</summary>
    public static ClaimVerdict Judge(Claimed? claim, Bounds bounds) =>
        claim switch
        {
            null => ClaimVerdict.NoClaim,
            _ when bounds.Upper < claim.Least => ClaimVerdict.BelowClaim,
            _ when bounds.Lower >= claim.Most => ClaimVerdict.MeetsClaim,
            _ => ClaimVerdict.Undetermined,
        };

    private static Claimed? Of(IEnumerable<double?> claims) =>
        claims.OfType<double>().ToList() is { Count: > 0 } stated ? new(stated.Min(), stated.Max()) : null;
}
