using DxDecision.Core.Facts;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Pathways;

/// <summary>The pathways in force together, and which facts they use.</summary>
public sealed class PathwaySet
{
    private readonly List<ResultReader> readers;
    private readonly CodeSet observations;
    private readonly CodeSet conditions;
    private readonly CodeSet diagnoses;

    public PathwaySet(IEnumerable<Pathway> pathways)
    {
        All = [.. pathways.OrderBy(pathway => pathway.Id, StringComparer.Ordinal)];
        readers = [.. All.SelectMany(pathway => pathway.Readers)];
        observations = new(readers.SelectMany(reader => reader.Codes.Codes));
        conditions = new(All.SelectMany(pathway => pathway.ConditionCodes).SelectMany(codes => codes.Codes));
        diagnoses = new(All.SelectMany(pathway => pathway.Condition.Codes));
    }

    public IReadOnlyList<Pathway> All { get; }

    public Pathway? Find(string id) => All.FirstOrDefault(pathway => pathway.Id == id);

    public bool Uses(Fact fact) =>
        fact switch
        {
            ObservationFact observation => observation.Measurements.Any(measurement =>
                observations.HasAny(measurement.Codes)
            ),
            ConditionFact condition => conditions.HasAny(condition.Codes),
            EstimateFact estimate => estimate.Predictions.Any(prediction => diagnoses.HasAny(prediction.Outcome)),
            _ => true,
        };

    /// <summary>Why a used fact cannot be counted, whoever the patient is; null when all that use it can read it.</summary>
    public Problem? ProblemWith(Fact fact) =>
        fact switch
        {
            ObservationFact observation => readers
                .Where(reader => reader.Takes(observation))
                .Select(reader => ProblemWith(reader, observation))
                .FirstOrDefault(p => p is not null),
            EstimateFact { StatusCounts: false } => new(
                Reasons.StatusNotFinal,
                "Only a final, amended or corrected estimate counts."
            ),
            EstimateFact estimate => estimate.Problem
                ?? estimate.Predictions.First(prediction => diagnoses.HasAny(prediction.Outcome)).Problem,
            _ => fact.Problem,
        };

    // A value outside the intervals, or a bound across them, is known to be unusable only if no variant could use it.
    private Problem? ProblemWith(ResultReader reader, ObservationFact observation)
    {
        var reading = reader.Read(observation);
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
