using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>Results that count, but that their lab does not vouch for.</summary>
internal static class LabHolds
{
    // A copy may have lost its seconds on the way.
    private static readonly TimeSpan SameMoment = TimeSpan.FromMinutes(1);

    /// <summary>They bear on any decision, so they are always told. Not those that a rule makes irrelevant.</summary>
    public static IEnumerable<Warning> Of(Calculation calculation)
    {
        var patient = calculation.Context.Timeline.Patient;
        foreach (var test in calculation.Tests.Where(test => test.Counted is not null))
        {
            if (WithdrawnReport(test, patient) is { } withdrawn)
            {
                yield return withdrawn;
            }

            if ((Doubted(test) ?? WithdrawnCopy(test, patient)) is { } doubt && !calculation.RulesOutWhatever(test))
            {
                yield return doubt;
            }
        }

        foreach (var (fact, part) in calculation.Context.Observations)
        {
            if (ResultChecks.Usual.Doubt(fact, part.Reader, patient) is { } cause)
            {
                yield return Doubt(part.Name, cause);
            }
        }
    }

    private static Warning Doubt(string title, string cause) =>
        new(WarningCodes.LabDoubts, $"The {title} result is in doubt, and rules nothing out: {cause}.");

    // A clean repeat lifts a doubt. A copy of the doubted result, sent on without what the lab said, does not.
    private static Warning? Doubted(TestEvidence test)
    {
        var counted = test.Counted!.Fact;
        bool Stands(ObservationFact doubted) =>
            doubted.Origin.Source == counted.Origin.Source
                ? !Holds.IsOlder(doubted, counted)
                : IsSameMoment(doubted, counted);

        var doubted = test.Results.FindLast(result =>
            result is { Result.Doubt: not null, IsMonitoring: false } && Stands(result.Fact)
        );
        return doubted is null ? null : Doubt(test.Test.Title, doubted.Result.Doubt!);
    }

    // The lab took the report back, but not the result in it.
    private static Warning? WithdrawnReport(TestEvidence test, PatientRecord patient) =>
        patient.Reports.WithdrawnFrom(test.Counted!.Fact) is { } report
            ? new(
                WarningCodes.ReportWithdrawn,
                $"The {test.Test.Title} result rules nothing out: "
                    + $"the report {Problem.Quote(report.Id)} that held it was withdrawn."
            )
            : null;

    private static Warning? WithdrawnCopy(TestEvidence test, PatientRecord patient)
    {
        var (_, counted, reading) = test.Counted!.Result;
        var reader = test.Test.Reader;
        bool IsCopy(ObservationFact other) =>
            other.Origin.Source != counted.Origin.Source
            && IsSameMoment(other, counted)
            && reader.Takes(other)
            && reader.Read(other with { Status = "final", Notes = null }) == reading;

        // A source that has sent the same result again took back only a duplicate.
        bool IsSentAgain(ObservationFact withdrawn) =>
            test.Results.Exists(result =>
                result.Fact.Origin.Source == withdrawn.Origin.Source && result.IsReadable && IsCopy(result.Fact)
            );

        return patient.Withdrawn.Any(withdrawn => IsCopy(withdrawn) && !IsSentAgain(withdrawn))
            ? new(
                WarningCodes.CopyWithdrawn,
                $"The {test.Test.Title} result rules nothing out: another source has withdrawn the same result."
            )
            : null;
    }

    private static bool IsSameMoment(Fact one, Fact other) =>
        one.When.Beside(other.When).Start - SameMoment < other.When.Beside(one.When).End
        && other.When.Beside(one.When).Start - SameMoment < one.When.Beside(other.When).End;
}
