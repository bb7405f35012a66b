using DxDecision.Core.Drift;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Service.Lots;
using DxDecision.Service.Views;

namespace DxDecision.Service.Incidents;

/// <summary>Incidents in the lab's words. The alarms' own summaries give the statistics.</summary>
internal static class IncidentWords
{
    /// <summary>What each kind of alarm has seen, the most telling first.</summary>
    public static string WhatAlarmed(Incident incident)
    {
        var signs = incident
            .Evidence.OrderBy(alarm => alarm != incident.Lead)
            .ThenBy(alarm => alarm.Signal)
            .Select(Sign);
        var opening = incident.OpenedFor is null
            ? []
            : new[] { $"{incident.History[0].By} opened it: {incident.Summary.TrimEnd('.')}." };
        return string.Join(' ', opening.Concat(signs).Distinct());
    }

    public static string Title(Incident incident, WatchedAssay? assay) =>
        $"{assay?.Title ?? incident.Test}: {incident.Where}";

    /// <summary>One figure for all its periods would be wrong where they differ. Null when no bias could be shown.</summary>
    public static string? Bias(Incident incident, WatchedAssay? assay)
    {
        var sizes = incident
            .Periods.Where(period => !period.Tolerable)
            .Select(period => period.BiasOf(null))
            .OfType<FaultSize>()
            .ToList();
        var (least, most) = (sizes.MinBy(size => size.Estimate), sizes.MaxBy(size => size.Estimate));
        string Size(FaultSize size) => ComparisonWords.Size(size.Estimate, size.IsRelative, assay?.Unit);

        return least?.Upper < most?.Lower
            ? $"Its bias is not constant: its periods read from {Size(least)} to {Size(most)}."
            : Bias(incident.Bias, assay);
    }

    /// <summary>Null when no bias could be shown.</summary>
    public static string? Bias(FaultSize? bias, WatchedAssay? assay) =>
        bias switch
        {
            { Against: null } =>
                $"A person has put its bias at {ComparisonWords.Size(bias.Estimate, bias.IsRelative, assay?.Unit)}.",
            { IsShown: true } =>
                $"It {ComparisonWords.Reads(new(bias.Estimate, bias.Lower, bias.Upper), bias.IsRelative, assay?.Unit, bias.Against)}.",
            _ => null,
        };

    public static string Period(FaultPeriod period, TimeZoneInfo zone)
    {
        var start = period.FromFirstResult
            ? $"its first result, {Show.Time(period.Since, zone)}"
            : Show.Time(period.Since, zone);
        var end = period.Until is { } until ? $"to {Show.Time(until, zone)}" : "onwards";
        return $"Results of {period.Where}, from {start} {end}";
    }

    /// <summary>What it turned out to be; null while it is taken for a fault.</summary>
    public static string? Finding(Incident incident) =>
        incident.Finding switch
        {
            IncidentFinding.FalseAlarm => "It was a false alarm: there was no fault.",
            IncidentFinding.NewBaseline => "There was no fault: the new level is the true one.",
            IncidentFinding.Corrected => "The results, as they now stand after corrections, no longer show a fault.",
            _ when incident.Tolerable => "The shift lies within the allowable bias, so nobody is recalled or warned.",
            _ when incident.Estimate.HasFaded =>
                "As they now stand after corrections, the results no longer show the fault.",
            _ => null,
        };

    public static string Progress(Incident incident, RecallProgress? progress) =>
        progress switch
        {
            null => "The patients cannot be counted: the assay is no longer listed, or they are too many for one list.",
            _ when incident.Recalled.Count == 0 => "No recall: the results that were reported are not in doubt.",
            _ => $"{progress.Settled:N0} of {progress.All:N0} settled: "
                + $"{progress.Retested:N0} retested, {progress.NoAction:N0} needing no action. "
                + $"{progress.Contacted:N0} contacted, {progress.Unreachable:N0} unreachable, "
                + $"{progress.Open:N0} open."
                + progress.MissedInWords
                + (incident.CastsDoubt ? "" : " No recall is needed, since there was no fault."),
        };

    /// <summary>One step of a recall, under its own author.</summary>
    public static string Step(RecallStep step) =>
        $"{step.By}, {Show.Time(step.At)}: {Show.Words(step.Status)}"
        + (step.Owner is null ? "" : $", assigned to {step.Owner}")
        + (step.Note is null ? "" : $". {step.Note}");

    private static string Sign(Alarm alarm) =>
        (alarm.Signal, alarm.Trend == Trend.Rising) switch
        {
            _ when alarm is { Ward: not null } or { Signal: DriftSignal.LotStep } => $"{alarm.Summary} {alarm.Caution}",
            _ when alarm.Detail is not null => alarm.Summary,
            (DriftSignal.Values, true) => "Values read high.",
            (DriftSignal.Values, false) => "Values read low.",
            (DriftSignal.Positivity, true) => "More results are positive than usual.",
            (DriftSignal.Positivity, false) => "Fewer results are positive than usual.",
            (DriftSignal.Sensitivity, false) => "More cases are missed.",
            (DriftSignal.Specificity, false) => "More positive results are false.",
            (DriftSignal.Spread, _) => "Results scatter more than usual.",
            (DriftSignal.Unusable, _) => "More results are invalid, haemolysed or unreadable.",
            (DriftSignal.Volume, _) => "Results have stopped coming.",
            _ => alarm.Summary,
        };
}
