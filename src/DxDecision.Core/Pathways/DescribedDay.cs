using System.Text.Json.Serialization;

namespace DxDecision.Core.Pathways;

public enum DescribedDiagnosis
{
    Provisional,
    Confirmed,
    Refuted,

    /// <summary>Confirmed, and over by that day.</summary>
    Resolved,
}

/// <summary>What happened to a described patient at another time.</summary>
public sealed record DescribedDay
{
    /// <summary>Days after the patient's own results; negative for before.</summary>
    public double Day { get; init; }

    /// <summary>Hours, which are added to <see cref="Day"/>.</summary>
    public double Hour { get; init; }

    /// <summary>Minutes, which are added too.</summary>
    public double Minute { get; init; }

    /// <summary>The three together, in whole minutes.</summary>
    internal double Minutes => Math.Round((Day * TimeSpan.MinutesPerDay) + (Hour * TimeSpan.MinutesPerHour) + Minute);

    /// <inheritdoc cref="DescribedPatient.Observations"/>
    [JsonConverter(typeof(TypedValues))]
    public IReadOnlyDictionary<string, string>? Observations { get; init; }

    /// <inheritdoc cref="DescribedPatient.Results"/>
    [JsonConverter(typeof(TypedValues))]
    public IReadOnlyDictionary<string, string>? Results { get; init; }

    /// <summary>By test id, the lab's reference range for that day's result.</summary>
    public IReadOnlyDictionary<string, string>? Ranges { get; init; }

    /// <summary>By test id, the lab's comment on that day's result.</summary>
    public IReadOnlyDictionary<string, string>? Comments { get; init; }

    /// <summary>Any name for the visit that the day belongs to.</summary>
    public string? Visit { get; init; }

    /// <summary>A result of the reference standard, under its first code.</summary>
    public string? Reference { get; init; }

    /// <summary>A Condition with the pathway's own code.</summary>
    public DescribedDiagnosis? Diagnosis { get; init; }
}
