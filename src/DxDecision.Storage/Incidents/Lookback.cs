using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Queries;

namespace DxDecision.Storage.Incidents;

/// <summary>The patients whom some of an assay's results touched, and what their decisions would be without those.</summary>
public sealed class Lookback(Database database)
{
    /// <summary>Whether the assay has ever had a result from the filter's lot and device.</summary>
    public Task<bool> KnowsAsync(WatchedAssay assay, QualityFilter filter, CancellationToken cancel) =>
        database.SnapshotAsync(
            async db =>
                (
                    await Measurements.LatestAsync(
                        db,
                        assay,
                        new(filter.Pathway, Lot: filter.Lot, Device: filter.Device),
                        1,
                        cancel
                    )
                ).Count > 0,
            cancel
        );

    /// <summary>
    /// Those whose decision would change first: rule-outs that nobody has verified, then the rest. Null past
    /// <see cref="DoubtedResults.MaxRows"/>.
    /// </summary>
    /// <param name="listings">Those of the assay's to look through.</param>
    public async Task<List<LookbackRow>?> ReadAsync(
        WatchedAssay assay,
        IReadOnlyList<AssayListing> listings,
        IReadOnlyList<QualityFilter> filters,
        CancellationToken cancel
    )
    {
        if (
            await database.SnapshotAsync(db => DoubtedResults.ReadAsync(db, assay, listings, filters, cancel), cancel)
            is not { } touched
        )
        {
            return null;
        }

        var without = await ReassessAsync(
            touched,
            (patient, listing, isDoubted) =>
            {
                var pathway = (Pathway)listing.File;
                return Assessor.DecisionsIf(pathway, patient, pathway.Test(listing.Assay.Id)!, isDoubted);
            },
            cancel
        );
        var numbers = await new PatientNumbers(database).OfAsync(touched.Select(row => row.Patient), cancel);
        var rows = touched.Select(row =>
            row with
            {
                DecisionNow = row.Assessment is null
                    ? null
                    : without.GetValueOrDefault(row.Assessment, (Decision.Test, 0)).Decision,
                Identifier = numbers.GetValueOrDefault(row.Patient),
            }
        );
        return
        [
            .. rows.OrderBy(row =>
                (
                    row.Decision == row.DecisionNow,
                    row.Assessment is null,
                    row.ReferenceStandard != Truth.Unverified,
                    row.Decision != Decision.RuleOut,
                    row.Time
                )
            ),
        ];
    }

    /// <summary>Asks a question of the record of each row's patient, and gathers the answers by assessment id.</summary>
    /// <param name="ask">It is told which of the patient's results the rows stand for.</param>
    internal Task<Dictionary<string, T>> ReassessAsync<T>(
        IEnumerable<LookbackRow> rows,
        Func<PatientRecord, AssayListing, Func<ObservationFact, bool>, Dictionary<string, T>> ask,
        CancellationToken cancel
    ) =>
        database.SnapshotAsync(
            async db =>
            {
                var byPatient = rows.Where(row => row.Assessment is not null).ToLookup(row => row.Patient);
                Dictionary<string, T> answers = [];
                foreach (var patients in byPatient.Select(own => own.Key).Chunk(1_000))
                {
                    var cohort = await Cohort.FindAsync(db, patients, cancel);
                    var found =
                        from record in await cohort.LoadAsync(db, cancel)
                        let doubted = byPatient[record.Id].SelectMany(row => row.ResultIds).ToHashSet()
                        from listing in byPatient[record.Id]
                            .Select(row => row.Listing)
                            .DistinctBy(listing => listing.Name)
                        from answer in ask(record, listing, fact => doubted.Contains(fact.NumberFor(record.Id)))
                        select answer;
                    foreach (var (assessment, answer) in found)
                    {
                        answers[assessment] = answer;
                    }
                }

                return answers;
            },
            cancel
        );
}
