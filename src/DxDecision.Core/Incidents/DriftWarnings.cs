using DxDecision.Core.Assessments;

namespace DxDecision.Core.Incidents;

/// <summary>The warning on an assessment whose patient is on a recall list, and not settled.</summary>
public static class DriftWarnings
{
    /// <param name="doubting">Each test of which the episode has a doubted result, with an incident that doubts it.</param>
    public static Assessment Warned(this Assessment assessment, IEnumerable<(string Test, Incident Incident)> doubting)
    {
        var warnings = doubting
            .GroupBy(doubt => doubt.Test, doubt => doubt.Incident)
            .Select(test => WarningOf(TitleOf(test.Key, assessment), [.. test]))
            .ToList();
        if (warnings.Count == 0)
        {
            return assessment;
        }

        var diagnosisFirst = warnings
            .Concat(assessment.Warnings)
            .OrderByDescending(warning => WarningCodes.TellsOfDiagnosis(warning.Code));
        return assessment with { Warnings = [.. diagnosisFirst] };
    }

    private static string TitleOf(string test, Assessment assessment) =>
        assessment.UsedResults.FirstOrDefault(result => result.Test == test)?.Title
        ?? assessment.NotCounted.FirstOrDefault(result => result.Test == test)?.Title
        ?? test;

    private static Warning WarningOf(string title, List<Incident> incidents)
    {
        var alarms = incidents
            .SelectMany(incident => incident.Witnesses)
            .OrderBy(alarm => alarm.Id, StringComparer.Ordinal)
            .ToList();
        var cause = alarms.Exists(alarm => alarm.IsOpen)
            ? "lab QA has an open alarm"
            : "lab QA found a fault, and has not settled this patient's recall";
        var summaries = string.Join(' ', alarms.Select(alarm => alarm.Summary));
        return new(WarningCodes.AssayDrift, $"The {title} result may be wrong: {cause}. {summaries}".TrimEnd());
    }
}
