using DxDecision.Core.Facts;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Pathways;

/// <summary>The pathways and lists of assays that are in force together, and which facts they use.</summary>
public sealed class PathwaySet
{
    private readonly List<ResultReader> readers;
    private readonly CodeSet observations;
    private readonly CodeSet interferences;
    private readonly bool readsVisits;
    private readonly bool hasSites;
    private readonly CodeSet reports;
    private readonly CodeSet diagnoses;
    private readonly CodeSet contextConditions;

    private readonly Dictionary<long, WatchedAssay> assaysByKey;
    private readonly Dictionary<AssayName, WatchedAssay> assaysByName;
    private readonly Dictionary<Code, WatchedAssay[]> assaysByCode;
    private readonly List<WatchedAssay> assaysByPattern;

    /// <param name="files">The oldest first, since that one names an assay that several list.</param>
    public PathwaySet(IEnumerable<Definition> files, IReadOnlyCollection<LotChange>? lots = null)
    {
        var oldestFirst = files.ToList();
        Assays = WatchedAssay.Of(oldestFirst, lots ?? []);
        hasSites = Assays.Any(assay => assay.Sites is not null);
        assaysByKey = Assays.ToDictionary(assay => assay.Key);
        assaysByName = Assays
            .SelectMany(assay => assay.Listings, (assay, listing) => (listing.Name, assay))
            .DistinctBy(pair => pair.Name)
            .ToDictionary();
        assaysByPattern = [.. Assays.Where(assay => !assay.Reader.Codes.IsLiteral)];
        assaysByCode = Assays
            .Except(assaysByPattern)
            .SelectMany(assay => assay.Reader.Codes.Codes, (assay, code) => (assay, code))
            .GroupBy(pair => pair.code, pair => pair.assay)
            .ToDictionary(same => same.Key, same => same.ToArray());

        Files = [.. oldestFirst.Select(WithLots).OrderBy(file => file.Id, StringComparer.Ordinal)];
        All = [.. Files.OfType<Pathway>()];
        readers = [.. All.SelectMany(pathway => pathway.Readers)];
        observations = new(readers.SelectMany(reader => reader.Codes.Codes));
        interferences = new(readers.Where(reader => reader.IsOfSpecimen).SelectMany(reader => reader.Codes.Codes));
        readsVisits = All.Any(pathway => pathway.EpisodeEndsWithVisit);
        reports = new(readers.Where(reader => reader.Diagnosis is not null).SelectMany(reader => reader.Codes.Codes));
        diagnoses = new(All.SelectMany(pathway => pathway.Condition.Codes));
        contextConditions = new(
            All.SelectMany(pathway => pathway.ConditionCodes.Skip(1)).SelectMany(codes => codes.Codes)
        );
    }

    /// <summary>The pathways and the lists of assays, by id.</summary>
    public IReadOnlyList<Definition> Files { get; }

    /// <summary>The pathways, by id.</summary>
    public IReadOnlyList<Pathway> All { get; }

    public IReadOnlyList<WatchedAssay> Assays { get; }

    public Pathway? Find(string id) => All.FirstOrDefault(pathway => pathway.Id == id);

    public WatchedAssay? FindAssay(AssayName name) => assaysByName.GetValueOrDefault(name);

    /// <param name="key">See <see cref="WatchedAssay.Key"/>.</param>
    public WatchedAssay? AssayWithKey(long key) => assaysByKey.GetValueOrDefault(key);

    /// <summary>The assays that a result belongs to: one, unless it is a panel.</summary>
    public IReadOnlyList<WatchedAssay> AssaysOf(ObservationFact result)
    {
        // The usual result has one code, which says it all.
        if (
            result is { IsReport: false, DescribesSpecimen: false, Measurements: [{ Codes: [var only] }] }
            && assaysByPattern.Count == 0
            && !hasSites
        )
        {
            return AssaysWith(only);
        }

        return AssaysThatTake(result);
    }

    /// <summary>
    /// False for a report's list of results, which is kept but is of no use until the report is withdrawn.
    /// </summary>
    public bool Uses(Fact fact) =>
        IsReadByPathway(fact)
        || fact is EncounterFact
        || (fact is ObservationFact result && AssaysOf(result).Count > 0);

    /// <summary>No assessment can depend on it, so a change to it needs none to be made again.</summary>
    public bool IsOnlyWatched(Fact fact) =>
        fact is EncounterFact or ObservationFact { Subject: null, StatedAge: null } && !IsReadByPathway(fact);

    /// <summary>It is an index that some test lists among its interferences.</summary>
    public bool IsInterference(ObservationFact result) => interferences.HasAnyOf(result);

    private bool IsReadByPathway(Fact fact) =>
        fact switch
        {
            ObservationFact { Control: not null } => false,
            ObservationFact { IsReport: true, Measurements: [var report] } => reports.HasAny(report.Codes)
                || diagnoses.HasAny(report.Answer?.Codes ?? []),
            ObservationFact { DescribesSpecimen: true } index => IsInterference(index),
            ObservationFact observation => observations.HasAnyOf(observation),
            ConditionFact condition => diagnoses.HasAny(condition.Codes) || contextConditions.HasAny(condition.Codes),
            EstimateFact estimate => estimate.Predictions.Any(prediction => diagnoses.HasAny(prediction.Outcome)),
            SpecimenFact specimen => specimen.Notes is not null,
            EncounterFact => readsVisits,
            ReportFact => false,
            _ => true,
        };

    /// <summary>Some pathway reads the fact to verify episodes, and none reads it for anything else.</summary>
    public bool IsOutcome(Fact fact) =>
        fact switch
        {
            ConditionFact condition => diagnoses.HasAny(condition.Codes) && !contextConditions.HasAny(condition.Codes),
            ObservationFact result => IsReadByPathway(result)
                && readers.Where(reader => reader.Takes(result)).All(IsReferenceReader),
            _ => false,
        };

    /// <summary>
    /// Why a used fact cannot be counted, whoever the patient is; null when all that use it can read it.
    /// </summary>
    public Problem? ProblemWith(Fact fact) =>
        fact switch
        {
            ObservationFact result when !IsReadByPathway(result) => AssaysOf(result)
                .Select(assay => assay.Read(result).Problem)
                .FirstOrDefault(problem => problem is not null),
            ObservationFact { IsReport: true, Measurements: [var report] } when !reports.HasAny(report.Codes) => new(
                Reasons.NotConfirmed,
                "The report concludes with the disease, but its code is not that of a test. "
                    + "It holds a rule-out, and verifies nothing."
            ),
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

    private WatchedAssay[] AssaysWith(Code code) => assaysByCode.GetValueOrDefault(code) ?? [];

    private List<WatchedAssay> AssaysThatTake(ObservationFact result)
    {
        var byCode = result.Measurements.SelectMany(measurement => measurement.Codes).SelectMany(AssaysWith);
        var taking = byCode
            .Concat(assaysByPattern)
            .Distinct()
            .Where(assay => assay.Reader.Takes(result) && assay.IsRunAt(result.Site))
            .ToList();

        // A site's own entry stands in place of the one for all sites.
        bool HasOwn(WatchedAssay general) =>
            general.Sites is null
            && taking.Exists(own => own.Sites is not null && own.Reader.Codes.HasAny(general.Reader.Codes.Codes));

        return taking.FindAll(assay => !HasOwn(assay));
    }

    private Definition WithLots(Definition file) =>
        file is Pathway pathway
            ? pathway with
            {
                Lots = pathway.MeasuredTests.ToDictionary(
                    test => test.Id,
                    test => FindAssay(new(file.Id, test.Id))!.Calendar
                ),
            }
            : file;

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
                "The diagnosis has no `verificationStatus`, so it verifies nothing. "
                    + "To take it as confirmed, set the pathway's `reference.withoutStatus`."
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
            .Performances.Select(performance => Finding.Of(reading, performance, age: null).Problem)
            .ToList();
        return problems.Contains(null) ? null : problems[0];
    }
}
