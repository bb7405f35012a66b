using System.Text.Json.Serialization;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>A patient described in a few words, for a what-if question or a pathway's example.</summary>
public sealed record DescribedPatient
{
    private const int MaxEntries = 200;
    private const int MaxDays = 50;
    private const int FarthestDay = 36_500;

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

    /// <summary>The assessment, or why there is none. A name that the pathway does not know is an error, never ignored.</summary>
    public (Assessment? Assessment, string? Error) Assess(Pathway pathway)
    {
        if (Mistake(pathway) is { } mistake)
        {
            return (null, mistake);
        }

        var chart = new DescribedChart(this, pathway);
        var patient = chart.ToRecord();
        var hasResults = AllDays.Any(day => day.Results?.Count > 0);
        var episodes = Assessor.Assess(pathway, patient, chart.LastTime);
        var latest =
            episodes.Count > 0 || hasResults
                ? episodes.ElementAtOrDefault(episodes.Count - 1)
                : Assessor.BeforeTesting(pathway, patient, DescribedChart.DayZero);
        if (latest is null)
        {
            return (null, "The pathway does not apply to this patient");
        }

        // Only a story has an outcome to tell of.
        var assessment =
            Days?.Count > 0
                ? latest.Assessment with
                {
                    ReferenceStandard = latest.Truth,
                    Verification = latest.Verification,
                }
                : latest.Assessment;
        return (assessment, null);
    }

    private string? Mistake(Pathway pathway)
    {
        if (Age is < 0 or > 150)
        {
            return "The age must be from 0 to 150";
        }

        if (PretestProbability is <= 0 or >= 1)
        {
            return "The pre-test probability must be above 0 and below 1 (100%)";
        }

        if ((Conditions?.Count ?? 0) + AllDays.Sum(day => day.Observations?.Count ?? 0) > MaxEntries)
        {
            return $"Give at most {MaxEntries} conditions and observations";
        }

        if (Days?.Count > MaxDays || AllDays.Any(day => Math.Abs(day.Day) > FarthestDay))
        {
            return $"Give at most {MaxDays} days, each within {FarthestDay} of day 0";
        }

        if (pathway.Reference.Reader is null && AllDays.Any(day => day.Reference is not null))
        {
            return "The pathway has no reference result";
        }

        return UnknownNames(pathway).Select(name => $"The pathway does not use {Problem.Quote(name)}").FirstOrDefault();
    }

    private IEnumerable<string> UnknownNames(Pathway pathway)
    {
        var tests = AllDays.SelectMany(day => day.Results?.Keys ?? []).Where(id => pathway.Test(id) is null);
        var observations = AllDays
            .SelectMany(day => day.Observations?.Keys ?? [])
            .Where(code => DescribedChart.ContextReader(pathway, code) is null);
        var conditions = (Conditions ?? []).Where(code =>
            !pathway.ConditionCodes.Any(codes => codes.Has(DescribedChart.CodeOf(code)))
        );
        return tests.Concat(observations).Concat(conditions);
    }
}
