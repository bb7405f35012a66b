using DxDecision.Core.Accuracy;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Service.Common;
using DxDecision.Service.Pathways;
using DxDecision.Storage;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Quality;

/// <summary>Brings stored counts and samples to the statistics in Core, for the API and the console alike.</summary>
internal sealed class QualityReports(
    Database database,
    PathwayCatalog catalog,
    TallyQueries tallies,
    SampleQueries samples,
    ReviewBook reviews
)
{
    public async Task<(Pathway Pathway, TestDefinition Test)> AssayAsync(
        string pathway,
        string test,
        CancellationToken cancel
    )
    {
        var found = await catalog.RequireAsync(pathway, cancel);
        return (
            found,
            found.Test(test) ?? throw ApiException.NotFound($"such test in this pathway: {Problem.Quote(test)}")
        );
    }

    public async Task<AccuracyReport> AccuracyAsync(
        QualityFilter filter,
        string test,
        StratifyBy? by,
        AccuracyOptions options,
        CancellationToken cancel
    )
    {
        var (pathway, assay) = await AssayAsync(filter.Pathway, test, cancel);
        var cells = await tallies.ReadAsync(filter, test, by, FirstMaturingDay(filter, pathway), cancel);
        var report = AccuracyReport.Of(
            cells,
            Asked(options, pathway, assay) with
            {
                Stratified = by is not null,
                BySeverity = by == StratifyBy.Severity,
            }
        );
        var reviewed = await reviews.ResultsAsync(filter, test, cancel);
        report = reviewed is null ? report : report.With(reviewed, options.Confidence);
        return report with { Warnings = [.. report.Warnings, .. Caveats(pathway, assay)] };
    }

    public async Task<RocReport> RocAsync(
        QualityFilter filter,
        string test,
        string? compare,
        bool weighted,
        RocOptions options,
        CancellationToken cancel
    )
    {
        var (pathway, assay) = await AssayAsync(filter.Pathway, test, cancel);
        var firstMaturingDay = FirstMaturingDay(filter, pathway);
        var cells = await tallies.ReadAsync(filter, test, null, firstMaturingDay, cancel);
        var verification = new VerificationModel(cells);
        var sample = new AssaySample(assay, verification, weighted);

        // Like the raw figures, an unweighted curve takes every verified result.
        var before = weighted ? firstMaturingDay : null;
        var withUnverified = weighted && !verification.IsComplete;
        var (verified, unverified) = sample.ReadsResults
            ? await samples.ResultsAsync(filter, test, before, withUnverified, cancel)
            : ([], []);
        var report = sample.Report(verified, unverified, DirectionOf(sample), options);
        report = report with
        {
            Warnings = [.. report.Warnings, .. Caveats(pathway, assay)],
            Advice = AccuracyReport.Of(cells, new() { Reference = pathway.Reference }).Advice,
        };
        if (compare is null)
        {
            return report;
        }

        // Both curves take the weights of the first test, so that they stay curves of the same patients.
        var other = new AssaySample(
            (await AssayAsync(filter.Pathway, compare, cancel)).Test,
            verification,
            weighted: false
        );
        var both = sample.ReadsResults ? await samples.PairsAsync(filter, test, compare, before, cancel) : [];
        var pairs = both.Select(pair => (First: sample.Score(pair.First), Second: other.Score(pair.Second)))
            .Where(pair => pair is { First: not null, Second: not null })
            .Select(pair =>
                (First: pair.First!.Value, Second: pair.First.Value with { Score = pair.Second!.Value.Score })
            )
            .ToList();
        var curve = new RocCurve([.. pairs.Select(pair => pair.First)], report.Direction);
        return report with
        {
            Comparison = curve.Compare(
                new([.. pairs.Select(pair => pair.Second)], DirectionOf(other)),
                options.Confidence
            ),
        };
    }

    public async Task<Predictions> PredictionsAsync(QualityFilter filter, bool weighted, CancellationToken cancel)
    {
        var pathway = await catalog.RequireAsync(filter.Pathway, cancel);
        return new(
            await samples.PredictionsAsync(filter, FirstMaturingDay(filter, pathway), cancel),
            weighted,
            pathway.Reference
        );
    }

    private static AccuracyOptions Asked(AccuracyOptions options, Pathway pathway, TestDefinition test) =>
        options with
        {
            ImperfectComparator = pathway.Reference.IsImperfect,
            Reference = pathway.Reference,
            Claims = Claimed.Of(pathway, test),
        };

    private DateOnly? FirstMaturingDay(QualityFilter filter, Pathway pathway) =>
        filter.FirstMaturingDay(pathway.Reference, database.Now);

    private static Direction DirectionOf(AssaySample sample) =>
        sample.Direction
        ?? throw new ApiException(
            StatusCodes.Status422UnprocessableEntity,
            "The test's cutoff has two ends, so its values have no one direction for a ROC curve."
        );

    private static IEnumerable<Warning> Caveats(Pathway pathway, TestDefinition test)
    {
        if (pathway.IsReference(test))
        {
            yield return new(
                "self-verified",
                "This test is itself the reference standard, so it agrees with it by definition."
            );
        }

        if (pathway.Reference.DiseaseFreeAfter is { } followUp)
        {
            yield return new(
                "follow-up-rule",
                $"{followUp.TotalDays} days without a diagnosis count as disease-free. "
                    + "That holds only if every later diagnosis reaches this service. "
                    + "In the raw figures, the diseased are over-represented among younger episodes."
            );
        }
    }
}
