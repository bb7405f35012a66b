using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>Assesses a patient who is only described.</summary>
public static class WhatIf
{
    private const int MaxEntries = 200;
    private const int MaxDays = 50;
    private const int FarthestDay = 36_500;

    /// <summary>
    /// The assessment, or why there is none. A name that the pathway does not know is an error, never ignored.
    /// </summary>
    public static (Assessment? Assessment, string? Error) Assess(this DescribedPatient described, Pathway pathway)
    {
        if (Mistake(described, pathway) is { } mistake)
        {
            return (null, mistake);
        }

        var chart = new DescribedChart(described, pathway);
        var patient = chart.ToRecord();
        var hasResults = described.AllDays.Any(day => day.Results?.Count > 0);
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
            described.Days?.Count > 0
                ? latest.Assessment with
                {
                    ReferenceStandard = latest.Truth,
                    Verification = latest.Verification,
                }
                : latest.Assessment;
        return (assessment, null);
    }

    private static string? Mistake(DescribedPatient described, Pathway pathway)
    {
        if (described.Age is < 0 or > 150)
        {
            return "The age must be from 0 to 150";
        }

        if (described.PretestProbability is <= 0 or >= 1)
        {
            return "The pre-test probability must be above 0 and below 1 (100%)";
        }

        if (
            (described.Conditions?.Count ?? 0) + described.AllDays.Sum(day => day.Observations?.Count ?? 0)
            > MaxEntries
        )
        {
            return $"Give at most {MaxEntries} conditions and observations";
        }

        var areNear = described.AllDays.All(day => Math.Abs(day.Minutes) <= FarthestDay * TimeSpan.MinutesPerDay);
        if (described.Days?.Count > MaxDays || !areNear)
        {
            return $"Give at most {MaxDays} days, each within {FarthestDay} of day 0";
        }

        if (pathway.Reference.Reader is null && described.AllDays.Any(day => day.Reference is not null))
        {
            return "The pathway has no reference result";
        }

        var named = described.AllDays.SelectMany(day => day.Results?.Keys ?? []).Select(pathway.Test);
        if (named.FirstOrDefault(test => test?.Change is not null) is { Change: { } change } derived)
        {
            return $"{Problem.Quote(derived.Id)} is worked out. Give two results of {Problem.Quote(change.Of.Id)}, "
                + "the later one under `days`";
        }

        return UnknownNames(described, pathway)
            .Select(name => $"The pathway does not use {Problem.Quote(name)}")
            .FirstOrDefault();
    }

    private static IEnumerable<string> UnknownNames(DescribedPatient described, Pathway pathway)
    {
        var byTest = described.AllDays.SelectMany(day => new[] { day.Results, day.Ranges, day.Comments });
        var tests = byTest.SelectMany(values => values?.Keys ?? []).Where(id => pathway.Test(id) is null);
        var observations = described
            .AllDays.SelectMany(day => day.Observations?.Keys ?? [])
            .Where(code => DescribedChart.ContextReader(pathway, code) is null);
        var conditions = (described.Conditions ?? []).Where(code =>
            !pathway.ConditionCodes.Any(codes => codes.Has(DescribedChart.CodeOf(code)))
        );
        return tests.Concat(observations).Concat(conditions);
    }
}
