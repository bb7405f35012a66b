using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>Results that count, but that their lab does not vouch for.</summary>
internal static class LabHolds
{
    /// <summary>They bear on any decision, so they are always told. Not those that a rule makes irrelevant.</summary>
    public static IEnumerable<Warning> Of(Calculation calculation)
    {
        var patient = calculation.Context.Timeline.Patient;
        foreach (var test in calculation.Tests)
        {
            foreach (var result in ReliedOn(test, calculation))
            {
                if (WithdrawnReport(result, patient) is { } withdrawn)
                {
                    yield return withdrawn;
                }

                var doubt = Doubted(result, test) ?? WithdrawnCopy(result, test, patient);
                if (doubt is not null && !calculation.RulesOutWhatever(test))
                {
                    yield return doubt;
                }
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

    // A change has no lab of its own: its samples answer for it, and so does the latest of their series.
    private static IEnumerable<InterpretedResult> ReliedOn(TestEvidence test, Calculation calculation)
    {
        if (test.Test.Change is not null || test.Results.Count == 0)
        {
            return [];
        }

        var samples = calculation.SamplesRead.FindAll(sample => sample.Result.Test == test.Test);
        if (samples.Count == 0)
        {
            return test.Counted is { } counted ? [counted] : [];
        }

        return test.Latest is { } latest ? samples.Append(latest).Distinct() : samples;
    }

    private static Warning Doubt(string title, string cause) =>
        new(WarningCodes.LabDoubts, $"The {title} result is in doubt, and rules nothing out: {cause}.");

    // A clean repeat lifts a doubt. A copy of the doubted result, sent on without what the lab said, does not.
    private static Warning? Doubted(InterpretedResult relied, TestEvidence test)
    {
        // What came after an earlier sample of a series is another sample, and says nothing of that one.
        var isLatest = ReferenceEquals(relied, test.Latest);
        bool Stands(ObservationFact doubted) =>
            doubted.Origin.Source == relied.Fact.Origin.Source
                ? !Holds.IsOlder(doubted, relied.Fact) && (isLatest || Holds.IsSameMoment(doubted, relied.Fact))
                : Holds.IsSameMoment(doubted, relied.Fact);

        var doubted = test.Results.FindLast(result =>
            result is { Result.Doubt: not null, IsMonitoring: false } && Stands(result.Fact)
        );
        return doubted is null ? null : Doubt(test.Test.Title, doubted.Result.Doubt!);
    }

    // The lab took the report back, but not the result in it.
    private static Warning? WithdrawnReport(InterpretedResult relied, PatientRecord patient) =>
        patient.Reports.WithdrawnFrom(relied.Fact) is { } report
            ? new(
                WarningCodes.ReportWithdrawn,
                $"The {relied.Result.Test.Title} result rules nothing out: "
                    + $"the report {Problem.Quote(report.Id)} that held it was withdrawn."
            )
            : null;

    private static Warning? WithdrawnCopy(InterpretedResult relied, TestEvidence test, PatientRecord patient)
    {
        var (_, counted, reading) = relied.Result;
        var reader = test.Test.Reader;
        bool IsCopy(ObservationFact other) =>
            other.Origin.Source != counted.Origin.Source
            && Holds.IsSameMoment(other, counted)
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
}
