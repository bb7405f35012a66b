using System.Text.Json.Serialization;

namespace DxDecision.Core.Facts;

public enum Verification
{
    Unconfirmed,
    Confirmed,
    Refuted,
    Withdrawn,
}

/// <summary>FHIR's <c>clinicalStatus</c>, as far as the rules tell its values apart.</summary>
public enum ClinicalStatus
{
    Active,

    /// <summary>A recurrence or a relapse. Its onset and abatement may be those of the first illness.</summary>
    Recurred,

    /// <summary>Resolved, inactive or in remission.</summary>
    Ended,
}

/// <summary>A diagnosis. Its <see cref="Fact.Time"/> is when it was recorded, else its onset.</summary>
public sealed record ConditionFact : Fact
{
    public required IReadOnlyList<Code> Codes { get; init; }

    public required Verification Verification { get; init; }

    /// <summary>No verification status was sent at all. Each pathway says whether that confirms.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool HasNoStatus { get; init; }

    public ClinicalStatus? ClinicalStatus { get; init; }

    public StatedTime? Onset { get; init; }

    public StatedTime? Abatement { get; init; }

    public string? Severity { get; init; }
}

/// <summary>
/// When an illness began or ended: between two dates, or at an age. With neither, it was stated but cannot be read.
/// </summary>
public sealed record StatedTime
{
    private const double DaysPerYear = 365.25;

    public FactTime? From { get; init; }

    public FactTime? To { get; init; }

    /// <summary>In years since birth, with both ends given: "at 40" is from 40 to 41.</summary>
    public NumberRange? Age { get; init; }

    /// <summary>The first and the last instant that it may mean; null when that is not known.</summary>
    /// <param name="beside">See <see cref="FactTime.Beside"/>.</param>
    public (DateTimeOffset Earliest, DateTimeOffset Latest)? Span(FactTime? born, FactTime beside)
    {
        if (From is { } from && To is { } to)
        {
            return (from.Beside(beside).Start, to.Beside(beside).End);
        }

        if (Age is { Low: { } youngest, High: { } oldest } && born is { } birth)
        {
            var earliest = birth.Start.AddDays((double)youngest * DaysPerYear);
            var latest = birth.End.AddDays((double)oldest * DaysPerYear);
            return (earliest, latest);
        }

        return null;
    }
}
