using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>
/// What keeps a rule-out at <c>test</c>. A rule-out sends a patient home, so any doubt about it holds it.
/// </summary>
internal static class Holds
{
    public static IEnumerable<Warning> OnRuleOut(Calculation calculation)
    {
        var byHistory = calculation.Context.IsBlind ? [] : HistoryHolds.Of(calculation.Context.Episode);
        return [.. DamagedRecord.Hold(calculation.Context.Timeline.Patient), .. byHistory, .. ByResults(calculation)];
    }

    /// <summary>
    /// Known to be older. Between results of one day or one instant, only the time of issue can tell.
    /// </summary>
    public static bool IsOlder(ObservationFact result, ObservationFact? than)
    {
        if (than is null)
        {
            return false;
        }

        return result.When.End < than.When.Start || IsEarlierIssue(result, than);
    }

    /// <summary>Taken at the same time but issued first, as a preliminary value is before its final one.</summary>
    public static bool IsEarlierIssue(ObservationFact result, ObservationFact than) =>
        result.When.End >= than.When.Start && result.When.Start <= than.When.End && result.Issued < than.Issued;

    private static List<Warning> ByResults(Calculation calculation)
    {
        if (calculation.Tests.TrueForAll(test => test.Counted is null))
        {
            return [new(WarningCodes.NoUsableResult, "Not ruled out: no result counts.")];
        }

        List<Warning> holds = [];
        void Note(Warning? hold)
        {
            if (hold is not null)
            {
                holds.Add(hold);
            }
        }

        foreach (var test in calculation.Tests)
        {
            if (test.Results.Count == 0)
            {
                continue;
            }

            Note(UnreadableReport(test) ?? NewestUnusable(test));
            Note(PositiveSetAside(test));
            Note(WithdrawnReport(test, calculation.Context.Timeline.Patient));
        }

        var namesPositive = holds.Exists(hold => hold.Code == WarningCodes.PositiveSetAside);
        if (!namesPositive && SetAsideResults.Hold(calculation) is { } setAside)
        {
            holds.Add(setAside);
        }

        return holds;
    }

    // A report's prose may describe the very disease, however many other results are negative.
    private static Warning? UnreadableReport(TestEvidence test)
    {
        var report = test.Results.Find(IsUnreadableReport);
        return report is null
            ? null
            : new(
                WarningCodes.ReportUnreadable,
                $"Not ruled out: the {test.Test.Title} report {Problem.Quote(report.Fact.Id)} cannot be read here "
                    + $"({report.Finding.Problem?.Reason}). Read it yourself."
            );
    }

    // A report that says it is equivocal, invalid or not yet final has been read, though it gives no result.
    private static bool IsUnreadableReport(InterpretedResult result)
    {
        var saysWhyItHasNoResult =
            result.Finding.Problem?.Reason is null or Reasons.Equivocal or Reasons.Invalid or Reasons.StatusNotFinal;
        return result.Fact.IsReport && !result.IsReadable && !result.IsMonitoring && !saysWhyItHasNoResult;
    }

    // The newest result says how the patient is now. If it cannot be used, an older negative must not speak in its
    // place.
    private static Warning? NewestUnusable(TestEvidence test)
    {
        var newest = test.Results.FindLast(result =>
            result is { IsReadable: false, IsMonitoring: false } && !IsOlder(result.Fact, test.Latest?.Fact)
        );
        return newest is null
            ? null
            : new(
                WarningCodes.NewestUnusable,
                $"Not ruled out: the newest {test.Test.Title} result is unusable ({newest.Finding.Problem?.Reason})."
            );
    }

    // Only one result of a test or a group counts. That must not let a negative repeat cancel a positive.
    private static Warning? PositiveSetAside(TestEvidence test)
    {
        var countsInstead = test.Outranked?.Counted ?? test.Counted;
        if (countsInstead?.Finding.Result == TestResult.Positive)
        {
            return null;
        }

        // A test with no usable result at all is held as NewestUnusable, which says more.
        var hasUsableResult = test.Latest is not null;
        bool ShowsPositive(InterpretedResult result) =>
            ((result.IsReadable || hasUsableResult) && result.Finding.Result == TestResult.Positive)
            || result.Displaced?.Result == TestResult.Positive;

        return test.Results.Exists(ShowsPositive)
            ? new(WarningCodes.PositiveSetAside, $"Not ruled out: a positive {test.Test.Title} result was set aside.")
            : null;
    }

    /// <summary>The lab took the report back, but not the result in it, so nobody vouches for that result.</summary>
    public static Warning? WithdrawnReport(TestEvidence test, PatientRecord patient)
    {
        if (test.Counted is not { } counted || patient.Reports.WithdrawnFrom(counted.Fact) is not { } report)
        {
            return null;
        }

        return new(
            WarningCodes.ReportWithdrawn,
            $"The {test.Test.Title} result rules nothing out: "
                + $"the report {Problem.Quote(report.Id)} that held it was withdrawn."
        );
    }
}
