using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Lots;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Model;

namespace DxDecision.Storage.Lots;

/// <summary>Counts the decisions that would be other than they are without the bias of a lot or analyser.</summary>
public sealed class LotDecisions(Database database)
{
    /// <summary>
    /// One entry for each pathway that uses the assay; null when the comparison found no bias to remove.
    /// </summary>
    /// <param name="subject">The results whose bias <paramref name="comparison"/> gives.</param>
    public async Task<List<ChangedDecisions>?> CountAsync(
        WatchedAssay assay,
        ResultGroup subject,
        Comparison comparison,
        CancellationToken cancel
    )
    {
        if (comparison.Correction is not { } correction)
        {
            return null;
        }

        var since = subject.Results.Min(result => result.Time);
        bool IsBiased(ObservationFact fact) =>
            StoredTime.Of(fact.When.Start) >= since
            && (comparison.Device is null || fact.Device == comparison.Device)
            && (
                comparison.Lot is null
                || (fact.Lot ?? assay.Calendar.LotAt(fact.When.End, fact.Device)) == comparison.Lot
            );

        var patients = subject.Results.Select(result => result.Patient).Distinct().ToList();
        List<ChangedDecisions> counts = [];
        foreach (var listing in assay.Listings)
        {
            if (listing.File is Pathway pathway && correction.InUnitOf(listing, assay) is { } own)
            {
                var question = new Question(pathway, pathway.Test(listing.Assay.Id)!, IsBiased, own);
                counts.Add(await database.SnapshotAsync(db => CountAsync(db, question, patients, cancel), cancel));
            }
        }

        return counts;
    }

    private static async Task<ChangedDecisions> CountAsync(
        DxContext db,
        Question question,
        List<string> patients,
        CancellationToken cancel
    )
    {
        List<(Decision From, Decision To)> changed = [];
        foreach (var some in patients.Chunk(1_000))
        {
            var cohort = await Cohort.FindAsync(db, some, cancel);
            changed.AddRange((await cohort.LoadAsync(db, cancel)).SelectMany(question.ChangesFor));
        }

        var changes = changed
            .Order()
            .CountBy(change => change)
            .Select(kind => new DecisionMove(kind.Key.From, kind.Key.To, kind.Value));
        return new(question.Pathway.Id, question.Test.Id, changed.Count, [.. changes]);
    }

    private sealed record Question(
        Pathway Pathway,
        TestDefinition Test,
        Func<ObservationFact, bool> IsBiased,
        Correction Correction
    )
    {
        public IEnumerable<(Decision From, Decision To)> ChangesFor(PatientRecord patient)
        {
            var actual = Assessor.DecisionsIf(Pathway, patient, Test, IsBiased, value => value);
            var mended = Assessor.DecisionsIf(Pathway, patient, Test, IsBiased, Correction.Mend);
            return actual
                .Select(decision => (From: decision.Value.Decision, To: mended[decision.Key].Decision))
                .Where(change => change.From != change.To);
        }
    }
}
