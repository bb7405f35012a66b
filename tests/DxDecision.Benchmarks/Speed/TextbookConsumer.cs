using System.Text;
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
using DxDecision.Storage.Model;
using MassTransit;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Benchmarks.Speed;

/// <summary>
/// One message, one EF transaction, one publish, with the service's own reader, assessor and tables. It has a plain
/// connection, with none of the service's settings or batching. It does only what this workload needs: it has no locks,
/// merges or drift monitor, so the comparison errs in its favour.
/// </summary>
internal sealed class TextbookConsumer(string connection, PathwaySet pathways)
{
    private readonly DbContextOptions<PostgresContext> options = new DbContextOptionsBuilder<PostgresContext>()
        .UseNpgsql(connection)
        .UseSnakeCaseNamingConvention()
        .Options;

    private long position;

    public async Task ConsumeAsync(ConsumeContext<FhirDelivery> context)
    {
        var submission = new Submission(
            ReadSettings.DefaultSource,
            FhirReader.Read(context.Message.Body, new()).Entries
        );
        await using var db = new PostgresContext(options);
        await using var transaction = await db.Database.BeginTransactionAsync();
        var happened = await StoreAsync(db, submission);
        await transaction.CommitAsync();
        await context.Publish(happened);
    }

    // In this workload every result is unverified.
    private static Task<int> TallyAsync(PostgresContext db, ResultRow row)
    {
        var counts = Counts.Of(row.Result, row.Truth, 1);
        return db.Database.ExecuteSqlAsync(
            $"""
            INSERT INTO tallies (pathway, test, day, lot, device, site, sex, age_band, pretest_band, severity, tp, fp, fn, tn,
                unverified_positive, unverified_negative, indeterminate, indeterminate_diseased, indeterminate_disease_free)
            VALUES ({row.Pathway}, {row.Test}, {row.Day}, {row.Lot}, {row.Device}, {row.Site}, {row.Sex}, {row.AgeBand},
                {row.PretestBand}, {row.Severity}, 0, 0, 0, 0, {counts.UnverifiedPositive}, {counts.UnverifiedNegative}, 0, 0, 0)
            ON CONFLICT ON CONSTRAINT pk_tallies DO UPDATE SET
                unverified_positive = tallies.unverified_positive + excluded.unverified_positive,
                unverified_negative = tallies.unverified_negative + excluded.unverified_negative
            """
        );
    }

    private async Task<DxEvent> StoreAsync(PostgresContext db, Submission submission)
    {
        var now = StoredTime.Of(DateTimeOffset.UtcNow);
        var incoming = submission.Entries[0].Version;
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
            new RevisionRow(
                result.EpisodeId,
                revision,
                episode.Assessment.PathwayVersion,
                now,
                Encoding.UTF8.GetBytes(json),
                incoming.Key
            ),
            result,
            logged
        );
        await db.SaveChangesAsync();

        await TallyAsync(db, result);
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
