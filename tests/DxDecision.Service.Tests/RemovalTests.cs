using System.Net;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using DxDecision.Core;
using DxDecision.Service.Removal;
using DxDecision.Storage;
using DxDecision.Storage.Model.Packing;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

public class RemovalTests
{
    // Every row of every table, so that a table added later is covered too.
    private static async Task<string> DumpAsync(TestService service)
    {
        await using var db = service.Services.GetRequiredService<Database>().Open();
        var sets = db.GetType()
            .GetProperties()
            .Select(property => property.GetValue(db))
            .OfType<IQueryable<object>>()
            .ToList();
        Assert.Equal(db.Model.GetEntityTypes().Count(type => type.GetTableName() is not null), sets.Count);

        // What is packed must be searched too.
        var revisions = await db.Revisions.ToListAsync();
        var packer = await AssessmentPacker.ForAsync(db, revisions.Select(row => row.PathwayVersion), default);
        var versions = (await db.Versions.ToListAsync()).Select(row => DxJson.Write(row.ToVersion()));
        var unpacked = string.Join(
            '\n',
            versions.Concat(revisions.Select(row => System.Text.Encoding.UTF8.GetString(packer.Unpack(row))))
        );
        return JsonSerializer.Serialize(sets.Select(rows => rows.ToList())) + unpacked;
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task Erasure_leaves_no_trace_of_any_of_a_persons_ids_and_verify_passes(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        var now = $"{DateTime.UtcNow.AddMinutes(-5):s}Z";
        await service.SendAsync(
            Patient("private-old", "1961-07-09").MergedInto("private-new"),
            Marker("a", "private-old", 3000, now),
            Scan("b", "private-new", "positive"),
            Diagnosis("c", "private-new", "confirmed"),
            Marker("moved", "private-new", 111).Version(1),
            Marker("moved", "other", 900).Version(2)
        );
        await service.AssessmentsAsync("private-old");
        await service.Http.PostAsync(
            "/cds-services/dxdecision-patient-view",
            TestService.Body(CdsHooksTests.Call("patient-view", "private-new"), "application/json")
        );
        var cursor = (string)(await service.EventsAsync())[^1]["sequence"];
        Assert.Contains("1961-07-09", await DumpAsync(service), StringComparison.Ordinal);

        Assert.Equal(HttpStatusCode.OK, (await service.Http.DeleteAsync("/api/v1/patients/private-old")).StatusCode);
        Assert.DoesNotMatch("private-|1961-07-09", await DumpAsync(service));
        Assert.Equal([0, 0, 0, 0, 1, 0, 0], await service.CountsAsync());
        Assert.Equal(["dxdecision.assessment.erased"], (await service.EventsAsync(cursor)).Each("type").Distinct());
        Assert.Contains(
            "DELETE /api/v1/patients/{id}",
            (await service.GetAsync("audit?patient=private-old")).Each("action")
        );
        Assert.Equal(
            HttpStatusCode.NotFound,
            (await service.Http.DeleteAsync("/api/v1/patients/private-new")).StatusCode
        );
        await service.VerifyAsync();

        await service.StopAsync();
        Assert.All(store == Store.Sqlite ? Directory.GetFiles(service.StoreOptions[1]) : [], file =>
            Assert.DoesNotContain("private-", File.ReadAllText(file, Encoding.Latin1), StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task A_patient_who_is_sent_again_after_an_erasure_gets_events_with_new_ids()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(Marker("a", "p", 900));
        var first = (await service.EventsAsync()).Each("id").Single();
        await service.Http.DeleteAsync("/api/v1/patients/p");
        await service.SendAsync(Marker("a", "p", 900));
        Assert.Equal(3, (await service.EventsAsync()).Each("id").Append(first).Distinct().Count());
    }

    [Fact]
    public async Task A_correction_that_waits_behind_an_erasure_does_not_write_the_erased_version_back()
    {
        await using var service = await TestService.StartAsync(Store.Postgres);
        await service.SendAsync(Marker("a", "private-p", 900).Version(1));
        await using var db = service.Services.GetRequiredService<Database>().Open();
        Task WaitingAsync(int count) =>
            Shell.UntilAsync(
                async () =>
                    await db
                        .Database.SqlQuery<int>(
                            $"""
                            SELECT count(*)::int AS "Value" FROM pg_locks l JOIN pg_database d ON d.oid = l.database
                            WHERE datname = current_database() AND NOT granted
                            """
                        )
                        .SingleAsync() >= count,
                "them to queue at the gate"
            );

        await db.Database.BeginTransactionAsync();
        await db.Database.ExecuteSqlRawAsync("SELECT pg_advisory_xact_lock(hashtext('dxdecision.gate'))");
        var erasure = service.Http.DeleteAsync("/api/v1/patients/private-p");
        await WaitingAsync(1);
        var correction = service.SendAsync(Marker("a", "other", 900).Version(2));
        await WaitingAsync(2);
        await db.Database.CommitTransactionAsync();
        await Task.WhenAll(erasure, correction);

        Assert.DoesNotContain("private-", await DumpAsync(service), StringComparison.Ordinal);
        await service.VerifyAsync();
    }

    [Fact]
    public async Task The_erase_command_lists_quarantined_messages_that_name_the_patient()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(
            Lines([Marker("a", "p1", 900), Text(Marker("b", "p1", 900))[..^5], Text(Marker("c", "p12", 900))[..^5]])
        );
        var report = JsonNode.Parse((await TestService.CliAsync(["erase", "p1", .. service.StoreOptions])).Output);

        Assert.Contains(
            "Patient/p1\"",
            await service.Http.GetStringAsync(
                $"/api/v1/quarantine/{report["quarantineToReview"].AsArray().Single()}/body"
            ),
            StringComparison.Ordinal
        );
        Assert.Empty(await service.AssessmentsAsync("p1"));
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task Retention_deletes_only_what_is_old_and_tells_a_cursor_that_it_passed(Store store)
    {
        await using var service = await TestService.StartAsync(
            store,
            more:
            [
                "Retention:EventDays=30",
                "Retention:QuarantineDays=30",
                "Retention:AuditDays=30",
                "Retention:PatientDays=30",
            ]
        );
        await service.SendAsync(Lines([Marker("a", "idle", 900), Marker("b", "returns", 100), "{ old"]));
        await service.AssessmentsAsync("returns");
        var log = service.Services.GetRequiredService<Storage.Events.EventLog>();
        await Shell.UntilAsync(
            async () => await log.PositionAsync("relay.memory", CancellationToken.None) == 2,
            "the relay"
        );

        service.Clock.Ahead = TimeSpan.FromDays(40);
        await service.SendAsync(Lines([Scan("c", "returns", "negative"), "{ new"]));
        await service.Services.GetRequiredService<RetentionWorker>().ApplyAsync(CancellationToken.None);

        Assert.Empty((await service.GetAsync("audit")).AsArray());
        Assert.Equal([0, 0, 0, 0, 0, 1, 0], await service.CountsAsync());
        Assert.Single((await service.GetAsync("quarantine")).AsArray());
        Assert.Equal(
            ["dxdecision.assessment.updated", "dxdecision.assessment.erased"],
            (await service.GetAsync("events?backfill=false"))["events"].Each("type")
        );
        Assert.Equal(HttpStatusCode.Gone, await service.StatusAsync("events?after=1"));
        await service.VerifyAsync();
    }

    [Fact]
    public async Task Retention_keeps_the_events_that_a_webhook_has_not_taken()
    {
        await using var down = await LoopbackServer.StartAsync(context =>
        {
            context.Response.StatusCode = 500;
            return Task.CompletedTask;
        });
        await using var service = await TestService.StartAsync(
            more:
            [
                "Retention:EventDays=1",
                $"Webhooks:ward:Url={down.Url}",
                $"Webhooks:ward:Secret=whsec_{new string('A', 32)}",
            ]
        );
        await service.SendAsync(Marker("a", "p", 900));
        await Shell.UntilAsync(
            async () =>
                await service
                    .Services.GetRequiredService<Storage.Events.EventLog>()
                    .PositionAsync("relay.memory", CancellationToken.None) == 1,
            "the relay"
        );
        service.Clock.Ahead = TimeSpan.FromDays(40);
        await service.Services.GetRequiredService<RetentionWorker>().ApplyAsync(CancellationToken.None);
        Assert.Single(await service.EventsAsync());
    }
}
