using DxDecision.Core.Drift;
using DxDecision.Core.Incidents;
using DxDecision.Service.Lots;

namespace DxDecision.Service.Incidents;

/// <summary>Incidents in the lab's words. The alarms' own summaries give the statistics.</summary>
internal static class IncidentWords
{
    /// <summary>What each kind of alarm has seen, the most telling first.</summary>
    public static string WhatAlarmed(Incident incident)
    {
        var alarms = incident.Evidence.OrderBy(alarm => alarm != incident.Lead).ThenBy(alarm => alarm.Signal);
        return string.Join(' ', alarms.Select(Sign).Distinct());
    }

    /// <summary>Null when no bias could be shown.</summary>
    public static string? Bias(FaultEffect? effect) =>
        effect?.Bias is { } bias ? $"It {ComparisonWords.Reads(bias, bias.Against)}." : null;

    public static string Progress(Incident incident, RecallProgress? progress) =>
        progress switch
        {
            null => "The patients cannot be counted: the assay is no longer listed, or they are too many for one list.",
            _ when !incident.Recalled.Any() => "No recall: the results that were reported are not in doubt.",
            _ => $"{progress.Settled:N0} of {progress.All:N0} settled: "
                + $"{progress.Retested:N0} retested, {progress.NoAction:N0} needing no action. "
                + $"{progress.Contacted:N0} contacted, {progress.Unreachable:N0} unreachable, "
                + $"{progress.Open:N0} open."
                + Missed(progress)
                + (incident.CastsDoubt ? "" : " No recall is needed, since its alarms no longer stand."),
        };

    /// <summary>A sentence to append, with its leading space. Empty when no case is known to be missed.</summary>
    public static string Missed(RecallProgress progress) =>
        progress.Missed is { } missed ? $" Missed cases: {missed.All:N0}, with {missed.Settled:N0} settled." : "";

    private static string Sign(Alarm alarm) =>
        (alarm.Signal, alarm.Trend == Trend.Rising) switch
        {
            (DriftSignal.Values, true) => "Values read high.",
            (DriftSignal.Values, false) => "Values read low.",
            (DriftSignal.Positivity, true) => "More results are positive than usual.",
            (DriftSignal.Positivity, false) => "Fewer results are positive than usual.",
            (DriftSignal.Sensitivity, false) => "More cases are missed.",
            (DriftSignal.Specificity, false) => "More positive results are false.",
            (DriftSignal.Spread, _) => "Results scatter more than usual.",
            (DriftSignal.Unusable, _) => "More results are invalid or unreadable.",
            (DriftSignal.Volume, _) => "Results have stopped coming.",
            _ => alarm.Summary,
        };
}
