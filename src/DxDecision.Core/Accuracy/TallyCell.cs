namespace DxDecision.Core.Accuracy;

public enum StratifyBy
{
    Lot,
    Device,
    Site,
    Sex,
    Age,
    Day,
    Week,
    Month,
    Severity,
    Pretest,
}

/// <summary>The counts of one pre-test band within one stratum.</summary>
/// <param name="Key">The stratum; empty when unknown, or when there are no strata.</param>
public sealed record TallyCell(string Key, int PretestBand, Counts Counts)
{
    /// <summary>
    /// The part of <see cref="Counts"/> whose outcome has not had time to come. Diagnoses come sooner than exclusions,
    /// so a correction that used it would take the early cases for a sample of everyone.
    /// </summary>
    public Counts Maturing { get; init; }

    public Counts Mature => Counts.Minus(Maturing);
}
