using System.Text.Json;
using DxDecision.Contracts;
using DxDecision.Core;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Fhir;
using DxDecision.Service.Intake;
using DxDecision.Storage;
using DxDecision.Storage.Model;
using DxDecision.Storage.Providers;
using MassTransit;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Benchmarks.Speed;

/// <summary>
/// One message, one EF transaction, one publish, with the service's own reader, assessor and tables. It does only what this
/// workload needs: it has no locks, merges or drift monitor, so the comparison errs in its favour.
/// </summary>
internal sealed class TextbookConsumer(Database database, PathwaySet pathways)
{
    private long position;

    public async Task ConsumeAsync(ConsumeContext<FhirDelivery> context)
    {
        var submission = new Submission(
            ReadSettings.DefaultSource,
            FhirReader.Read(context.Message.Body, new()).Entries
        );
        await context.Publish(
            await database.WriteAsync(transaction => StoreAsync(transaction, submission), context.CancellationToken)
        );
    }

    private async Task<DxEvent> StoreAsync(Transaction transaction, Submission submission)
    {
        var (db, now, incoming) = (transaction.Db, transaction.Now, submission.Entries[0].Version);
        var known = await db.Versions.Where(row => row.Patient == incoming.Patient).ToListAsync();
        var histories = known
            .GroupBy(row => row.Key)
            .ToDictionary(rows => rows.Key, rows => new ResourceHistory(rows.Select(row => row.ToVersion())));
        new Triage(pathways, new(histories, []), now).Admit(submission);
        var episode = Assessor.Assess(pathways, Population.Of(histories.Values).Single(), now).Single();
        var (json, result) = (DxJson.Write(episode.Assessment), ResultRow.Of(episode).Single());
        var revision =
            1
            + await db
                .Episodes.Where(row => row.Id == result.EpisodeId)
                .Select(row => row.Revision)
                .FirstOrDefaultAsync();
        var logged = new EventRow
        {
            Position = Interlocked.Increment(ref position),
            Type = EventTypes.AssessmentUpdated,
            Time = now,
            Pathway = result.Pathway,
            Subject = result.EpisodeId,
            Revision = revision,
        };
        await db.AddRangeAsync(
            VersionRow.Of(histories[incoming.Key].Current, isCurrent: true, hasOriginal: true),
            new PatientRow(incoming.Patient, 1, null),
            EpisodeRow.Of(episode, StableId.Of(json), revision, now),
            new RevisionRow(result.EpisodeId, revision, episode.Assessment.PathwayVersion, now, json, incoming.Key),
            result,
            logged
        );
        await db.SaveChangesAsync();

        await transaction.WriteAsync(
            [TallyRow.StratumOf(result).With(Counts.Of(result.Result, result.Truth, 1))],
            OnConflict.Add
        );
        return new()
        {
            Id = logged.Subject,
            Type = logged.Type,
            Subject = logged.Subject,
            Time = now.UtcDateTime,
            Sequence = $"{logged.Position}",
            Pathway = logged.Pathway,
            Data = JsonElement.Parse(json),
        };
    }
}
