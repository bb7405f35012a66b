using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>
/// What keeps a rule-out at <c>test</c>. A rule-out sends a patient home, so any doubt about it holds it.
/// </summary>
internal static class Holds
{
    // A copy may have lost its seconds on the way.
    private static readonly TimeSpan SameMoment = TimeSpan.FromMinutes(1);

    public static IEnumerable<Warning> OnRuleOut(Calculation calculation)
    {
        var byHistory = calculation.Context.IsBlind ? [] : HistoryHolds.Of(calculation.Context.Episode);
        Warning?[] holds =
        [
            .. PatientHolds.Of(calculation.Context),
            .. byHistory,
            .. ByResults(calculation),
            .. LabHolds.Of(calculation),
            .. SeriesHolds.Overtaken(calculation),
            .. SeriesHolds.Of(calculation),
            EarlierPositive(calculation),
            ByEstimate(calculation),
            ByLastDay(calculation),
        ];
        return holds.OfType<Warning>();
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

    public static bool IsSameMoment(Fact one, Fact other) =>
        one.When.Beside(other.When).Start - SameMoment < other.When.Beside(one.When).End
        && other.When.Beside(one.When).Start - SameMoment < one.When.Beside(other.When).End;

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

            Note(UnreadableReport(test) ?? NewestUnusable(test, calculation));
            Note(PositiveSetAside(test, calculation));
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
    private static Warning? NewestUnusable(TestEvidence test, Calculation calculation)
    {
        var newest = test.Results.FindLast(result =>
            result is { IsReadable: false, IsMonitoring: false } && !IsOlder(result.Fact, test.Latest?.Fact)
        );
        var isNotNeeded =
            newest?.Finding.Problem?.Reason == Reasons.SpecimenRejected && calculation.RulesOutWhatever(test);
        return newest is null || isNotNeeded
            ? null
            : new(
                WarningCodes.NewestUnusable,
                $"Not ruled out: the newest {test.Test.Title} result is unusable ({newest.Finding.Problem?.Reason})."
            );
    }

    // Only one result of a test or a group counts. That must not let a negative repeat cancel a positive.
    private static Warning? PositiveSetAside(TestEvidence test, Calculation calculation)
    {
        var countsInstead = test.Outranked?.Counted ?? test.Counted;
        if (countsInstead?.Finding.Result == TestResult.Positive)
        {
            return null;
        }

        // A test with no usable result at all is held as NewestUnusable, which says more.
        var hasUsableResult = test.Latest is not null;
        bool ShowsPositive(InterpretedResult result) =>
            (
                (result.IsReadable || hasUsableResult)
                && result.Finding.Result == TestResult.Positive
                && !calculation.Reads(result)
            )
            || result.Displaced?.Result == TestResult.Positive;

        return test.Results.Exists(ShowsPositive)
            ? new(WarningCodes.PositiveSetAside, $"Not ruled out: a positive {test.Test.Title} result was set aside.")
            : null;
    }

    // A new visit must not wipe out a positive that was never followed up.
    private static Warning? EarlierPositive(Calculation calculation)
    {
        bool StillMatters(EpisodeResult positive) =>
            !calculation.RulesOutWhatever(calculation.Tests.First(test => test.Test == positive.Test));

        return calculation.Context.Episode.EarlierPositives.LastOrDefault(StillMatters) is { } earlier
            ? new(
                WarningCodes.PositiveSetAside,
                $"Not ruled out: {earlier.Test.Title} was positive on {Wording.Day(earlier.Fact.When.Day)}, "
                    + "in an earlier visit, and nothing has settled that."
            )
            : null;
    }

    // A rule was validated on patients like its own prior. A clinician who expects more has seen something else.
    private static Warning? ByEstimate(Calculation calculation)
    {
        var isEstimated = calculation.Pretest.Prior.Basis == PriorBasis.Clinician;
        if (!isEstimated || calculation.Rule is null || !calculation.Odds.Reaches(calculation.Test))
        {
            return null;
        }

        var own = PretestOdds.OfPathway(calculation.Choices.Again());
        return !own.Odds.Reaches(calculation.Pretest.Odds.Probability)
            ? new(
                WarningCodes.EstimateDisagrees,
                "Not ruled out: the clinician's estimate is above the pathway's own, "
                    + "and leaves the probability at or above the test threshold."
            )
            : null;
    }

    // A new visit number must not send home a patient who was thought likely to have the disease only hours ago.
    private static Warning? ByLastDay(Calculation calculation)
    {
        var context = calculation.Context;
        if (!context.PassedOver.Exists(passed => passed.IsOtherVisit) && context.OtherVisitsEstimate is null)
        {
            return null;
        }

        var then = calculation.WithLastDay();
        return then.Leaning != Decision.RuleOut || ByEstimate(then) is not null
            ? new(
                WarningCodes.ResultSetAside,
                "Not ruled out: a score or an estimate from another visit, less than a day before, would give another decision."
            )
            : null;
    }
}
