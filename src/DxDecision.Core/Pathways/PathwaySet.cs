using DxDecision.Core.Facts;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Pathways;

/// <summary>The pathways in force together, and which facts they use.</summary>
public sealed class PathwaySet
{
    private readonly List<ResultReader> readers;
    private readonly CodeSet observations;
    private readonly CodeSet reports;
    private readonly CodeSet diagnoses;
    private readonly CodeSet contextConditions;

    public PathwaySet(IEnumerable<Pathway> pathways)
    {
        All = [.. pathways.OrderBy(pathway => pathway.Id, StringComparer.Ordinal)];
        readers = [.. All.SelectMany(pathway => pathway.Readers)];
        observations = new(readers.SelectMany(reader => reader.Codes.Codes));
        reports = new(readers.Where(reader => reader.Diagnosis is not null).SelectMany(reader => reader.Codes.Codes));
        diagnoses = new(All.SelectMany(pathway => pathway.Condition.Codes));
        contextConditions = new(
            All.SelectMany(pathway => pathway.ConditionCodes.Skip(1)).SelectMany(codes => codes.Codes)
        );
    }

    public IReadOnlyList<Pathway> All { get; }

    public Pathway? Find(string id) => All.FirstOrDefault(pathway => pathway.Id == id);

    /// <summary>False for a report's list of results, which is kept but is of no use until the report is withdrawn.</summary>
    public bool Uses(Fact fact) =>
        fact switch
        {
            ObservationFact { IsReport: true } report => reports.HasAny(report.Measurements[0].Codes),
            ObservationFact observation => observation.Measurements.Any(measurement =>
                observations.HasAny(measurement.Codes)
            ),
            ConditionFact condition => diagnoses.HasAny(condition.Codes) || contextConditions.HasAny(condition.Codes),
            EstimateFact estimate => estimate.Predictions.Any(prediction => diagnoses.HasAny(prediction.Outcome)),
            ReportFact => false,
            _ => true,
        };

    /// <summary>Some pathway reads the fact to verify episodes, and none reads it for anything else.</summary>
    public bool IsOutcome(Fact fact) =>
        fact switch
        {
            ConditionFact condition => diagnoses.HasAny(condition.Codes) && !contextConditions.HasAny(condition.Codes),
            ObservationFact result => Uses(result)
                && readers.Where(reader => reader.Takes(result)).All(IsReferenceReader),
            _ => false,
        };

    /// <summary>Why a used fact cannot be counted, whoever the patient is; null when all that use it can read it.</summary>
    public Problem? ProblemWith(Fact fact) =>
        fact switch
        {
            ObservationFact observation => readers
                .Where(reader => reader.Takes(observation))
                .Select(reader => ProblemWith(reader, observation))
                .FirstOrDefault(p => p is not null),
            ConditionFact { Problem: null, Verification: Verification.Unconfirmed } condition
                when IsOutcome(condition) => WhyUnconfirmed(condition),
            EstimateFact { StatusCounts: false } => new(
                Reasons.StatusNotFinal,
                "Only a final, amended or corrected estimate counts."
            ),
            EstimateFact estimate => estimate.Problem
                ?? estimate.Predictions.First(prediction => diagnoses.HasAny(prediction.Outcome)).Problem,
            _ => fact.Problem,
        };

    private bool IsReferenceReader(ResultReader reader) =>
        All.Any(pathway => ReferenceEquals(pathway.Reference.Reader, reader));

    private Problem? WhyUnconfirmed(ConditionFact condition)
    {
        if (!condition.HasNoStatus)
        {
            return new(Reasons.NotConfirmed, "The diagnosis is neither confirmed nor refuted, so it verifies nothing.");
        }

        var isTaken = All.Any(pathway =>
            pathway.Condition.HasAny(condition.Codes) && pathway.Reference.ConfirmsWithoutStatus
        );
        return isTaken
            ? null
            : new(
                Reasons.NoVerificationStatus,
                "The diagnosis has no `verificationStatus`, so it verifies nothing. To take it as confirmed, set the pathway's `reference.withoutStatus`."
            );
    }

    // A value outside the intervals, or a bound across them, is known to be unusable only if no variant could use it.
    private Problem? ProblemWith(ResultReader reader, ObservationFact observation)
    {
        var reading = reader.Read(observation);
        if (All.FirstOrDefault(pathway => ReferenceEquals(pathway.Reference.Reader, reader)) is { } verified)
        {
            return verified.Reference.Judge(reading).Problem;
        }

        var test = All.SelectMany(pathway => pathway.Tests)
            .FirstOrDefault(candidate => ReferenceEquals(candidate.Reader, reader));
        if (reading.Problem is not null || test is null)
        {
            return reading.Problem;
        }

        var problems = test
            .Performances.Select(performance => Assessments.Finding.Of(reading, performance, age: null).Problem)
            .ToList();
        return problems.Contains(null) ? null : problems[0];
    }
}
