using System.Text.Json.Serialization;
using DxDecision.Core.Facts;

namespace DxDecision.Core.Pathways;

/// <summary>A patient described in a few words, for a what-if question or a pathway's example.</summary>
public sealed record DescribedPatient
{
    /// <summary>In completed years, up to 150.</summary>
    public int? Age { get; init; }

    public Sex? Sex { get; init; }

    /// <summary>Each <c>system|code</c>.</summary>
    public IReadOnlyList<string>? Conditions { get; init; }

    /// <summary>Context by <c>system|code</c>. A value without a unit is in the pathway's unit.</summary>
    [JsonConverter(typeof(TypedValues))]
    public IReadOnlyDictionary<string, string>? Observations { get; init; }

    /// <summary>By test id: <c>620</c>, <c>0.62 ug/mL</c>, <c>&lt;500</c> or <c>positive</c>.</summary>
    [JsonConverter(typeof(TypedValues))]
    public IReadOnlyDictionary<string, string>? Results { get; init; }

    /// <summary>The clinician's own estimate, above 0 and below 1.</summary>
    public double? PretestProbability { get; init; }

    /// <summary>What happened before and after. With these, the latest episode is the one assessed.</summary>
    public IReadOnlyList<DescribedDay>? Days { get; init; }

    /// <summary>Day 0, which the patient's own observations and results make up, then the others.</summary>
    internal IEnumerable<DescribedDay> AllDays =>
        (Days ?? []).OfType<DescribedDay>().Prepend(new() { Observations = Observations, Results = Results });
}
