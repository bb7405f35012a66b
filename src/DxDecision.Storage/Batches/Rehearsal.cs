using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Batches;

/// <summary>
/// Says what would become of a table's entries. It writes nothing and takes no lock.
/// </summary>
/// <param name="pathways">Those that would be active by then.</param>
public sealed class Rehearsal(Database database, PathwaySet pathways, bool keepsUnused = false)
{
    private const int PatientsPerQuery = 1_000;

    /// <summary>What <see cref="BatchWriter"/> would answer, were this the only submission.</summary>
    public async Task<IReadOnlyList<EntryOutcome>> TakeAsync(Submission submission, CancellationToken cancel)
    {
        var keys = submission.Entries.SelectMany(entry => entry.Keys).Distinct().ToList();
        var wholeRecords = submission
            .Entries.Select(entry => entry.Amendment?.Set?.Patient)
            .OfType<string>()
            .Distinct()
            .ToList();
        await using var db = database.Open();
        keys.AddRange(
            await db
                .Versions.Where(row => wholeRecords.Contains(row.Patient!))
                .Select(row => row.Key)
                .ToListAsync(cancel)
        );
        var rows = await db.Versions.Where(row => keys.Contains(row.Key)).ToListAsync(cancel);
        var histories = rows.GroupBy(row => row.Key)
            .ToDictionary(
                same => same.Key,
                same => new ResourceHistory(same.OrderBy(row => row.Arrival).Select(row => row.ToVersion()))
            );
        return new Triage(pathways, new(histories, []), database.Now) { KeepsUnused = keepsUnused }.Admit(submission);
    }

    /// <summary>
    /// By resource key, why each of some outcomes would verify nothing; null for one that would verify an episode.
    /// </summary>
    public async Task<Dictionary<string, Problem?>> OutcomeUseAsync(
        IEnumerable<ResourceVersion> outcomes,
        CancellationToken cancel
    )
    {
        var byPatient = outcomes
            .DistinctBy(version => version.Key)
            .ToLookup(version => version.Patient!, version => version with { FirstReceived = database.Now });
        await using var db = database.Open();
        Dictionary<string, Problem?> causes = [];
        foreach (var some in byPatient.Select(own => own.Key).Chunk(PatientsPerQuery))
        {
            var cohort = await Cohort.FindAsync(db, some, cancel);
            var records = await cohort.LoadAsync(db, [.. cohort.Ids.SelectMany(id => byPatient[id])], cancel);
            foreach (var (key, cause) in records.SelectMany(record => OutcomeUse.Of(pathways, record)))
            {
                causes[key] = cause;
            }
        }

        return causes;
    }
}
