using System.Text.Json.Nodes;
using DxDecision.Storage;
using DxDecision.Storage.Model;
using DxDecision.Storage.Model.Packing;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Migrations;

namespace DxDecision.Service.Tests;

/// <summary>
/// Opens stores that release 0d5a8df wrote, with its own starters, from <c>tests/stores/charts.ndjson</c>.
/// </summary>
public class UpgradeTests
{
    private const string Release = "0d5a8df";

    public static TheoryData<Store> Stores => [Store.Sqlite, Store.Postgres];

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task A_released_store_opens_whole_and_is_assessed_again_as_backfill(Store store)
    {
        await using var service = await TestService.OnReleasedStoreAsync(store, Release);
        var (code, said, _) = await TestService.CliAsync(["migrate", .. service.StoreOptions]);
        Assert.Equal(0, code);
        Assert.Contains("assess 607 patients again", said, StringComparison.Ordinal);
        Assert.Contains("dxdecision backtest newer/hiv.yaml", said, StringComparison.Ordinal);
        Assert.Equal(0, (await TestService.CliAsync(["verify", .. service.StoreOptions])).Code);

        await service.RestartAsync();
        await service.RecomputedAsync();
        await service.VerifyAsync();
        Assert.Equal(["test", "test", "treat"], await DecisionsAsync(service, "heparin", "known", "child"));
        Assert.Equal(
            [105, 0, 15, 0, 60, 420, 0],
            await service.CountsAsync(assay: "acute-heart-failure/tests/nt-probnp")
        );

        var history = await service.GetAsync(
            $"assessments/{(await service.AssessmentsAsync("heparin"))[0]["id"]}/revisions"
        );
        Assert.Equal(["rule-out", "test"], history["revisions"].Each("assessment.decision"));

        // An alarm that a person has taken up is theirs to end, and keeps what they recorded.
        await service.MonitoredAsync();
        var alarm = Assert.Single((await service.GetAsync("alarms?open=true")).AsArray());
        Assert.Contains("Asked the vendor.", alarm["history"].Each("reason"));
        Assert.StartsWith("An earlier release", $"{alarm["caution"]}", StringComparison.Ordinal);

        var events = await service.EventsAsync();
        var sinceUpgrade = events
            .SkipWhile(found => $"{found["type"]}" != "dxdecision.alarm.acknowledged")
            .Skip(1)
            .ToList();
        Assert.NotEmpty(sinceUpgrade);
        Assert.All(sinceUpgrade, found => Assert.True((bool)found["backfill"]));
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task An_upgrade_that_is_cut_off_at_every_step_loses_nothing_and_is_finished_by_the_next_run(
        Store store
    )
    {
        await using var service = await TestService.OnReleasedStoreAsync(store, Release);
        await using var database = Open(service, store);
        await using var db = database.Open();
        Task CutOffAtAsync(string step)
        {
            void Hear(string line)
            {
                if (line.Contains(step, StringComparison.Ordinal))
                {
                    throw new OperationCanceledException();
                }
            }

            return Assert.ThrowsAsync<OperationCanceledException>(() =>
                database.MigrateAsync(upgrade: true, Hear, default)
            );
        }

        await CutOffAtAsync("step 2");
        await CutOffAtAsync("resource versions");
        var plain = await db.Set<PlainVersionRow>().OrderBy(row => row.Key).ThenBy(row => row.Arrival).ToListAsync();

        // As a kill leaves it: half a table copied.
        await db.Database.ExecuteSqlRawAsync(
            "DELETE FROM versions WHERE key >= (SELECT key FROM versions ORDER BY key LIMIT 1 OFFSET 300)"
        );
        Assert.Contains(
            "Run `dxdecision migrate` first",
            (await TestService.CliAsync(["verify", .. service.StoreOptions])).Error,
            StringComparison.Ordinal
        );
        var (_, said, _) = await TestService.CliAsync(["migrate", .. service.StoreOptions]);

        Assert.Contains($"Packed {plain.Count} of {plain.Count} resource versions", said, StringComparison.Ordinal);
        var packed = await db.Versions.OrderBy(row => row.Key).ThenBy(row => row.Arrival).ToListAsync();
        Assert.Equal(
            plain.Select(row => new VersionContent(
                row.Source,
                row.Type,
                row.ResourceId,
                row.Fingerprint,
                row.Stamp,
                row.Facts
            )),
            packed.Select(row => VersionContent.Unpack(row.Unsealed().Content, row.Patient))
        );
        Assert.Equal(0, (await TestService.CliAsync(["verify", .. service.StoreOptions])).Code);
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task Changes_that_the_monitor_had_not_yet_seen_are_still_owed_after_an_upgrade(Store store)
    {
        await using var service = await TestService.OnReleasedStoreAsync(store, Release);
        await using var database = Open(service, store);
        await using var db = database.Open();
        var from = new DateTimeOffset(2025, 3, 1, 11, 22, 33, TimeSpan.Zero);
        object storedFrom = store == Store.Sqlite ? from.UtcTicks : from;
        await db.Database.ExecuteSqlAsync(
            $"""
            INSERT INTO drift_marks (id, pathway, test, "from", is_live)
            VALUES ('owed', 'example', 'marker', {storedFrom}, {true})
            """
        );

        await database.MigrateAsync(upgrade: true, default);

        var marks = db.Read(await db.DriftNotes.SingleAsync(note => note.Id == "owed"));
        Assert.Equal([new DriftMark("example", "marker", Series.Outcomes, from, IsLive: true)], marks);
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task Flags_become_traits_and_the_equipment_is_noted_from_the_measurements(Store store)
    {
        using var folder = new TempFolder();
        await using var database = await EmptyStore.OpenAsync(store, folder);
        await using var db = database.Open();
        await db.Database.MigrateAsync("CompactRows");
        var first = new DateTimeOffset(2025, 3, 1, 0, 0, 0, TimeSpan.Zero);
        for (var flags = 0; flags < 16; flags++)
        {
            var time = first.AddDays(flags);
            object stored = store == Store.Sqlite ? time.UtcTicks : time;
            bool Has(VersionTraits trait) => ((VersionTraits)flags).HasFlag(trait);
            await db.Database.ExecuteSqlAsync(
                $"""
                INSERT INTO versions
                    (key, arrival, first_received, is_current, has_original, is_report, is_settled, content)
                VALUES ({new byte[16]}, {flags}, {stored}, {Has(VersionTraits.Current)},
                    {Has(VersionTraits.HasOriginal)}, {Has(VersionTraits.Report)}, {Has(VersionTraits.Settled)},
                    {new[] { (byte)flags }})
                """
            );
            await db.Database.ExecuteSqlAsync(
                $"""
                INSERT INTO measurements (assay, time, id, offset_minutes, kind, is_date_only, patient, lot)
                VALUES (7, {stored}, {flags}, 0, 0, {false}, 'p', CASE WHEN {flags >= 3} THEN 'A' END)
                """
            );
        }

        await db.Database.MigrateAsync();

        var versions = await db.Versions.OrderBy(row => row.Arrival).ToListAsync();
        Assert.Equal(Enumerable.Range(0, 16), versions.Select(row => (int)row.Traits));
        Assert.Equal(Enumerable.Range(0, 16), versions.Select(row => (int)row.Content.Single()));
        Assert.Equal(
            [new EquipmentRow(7, "", "", first), new EquipmentRow(7, "A", "", first.AddDays(3))],
            await db.Equipment.OrderBy(row => row.Lot).ToListAsync()
        );
    }

    [Fact]
    public async Task The_lock_that_a_killed_migration_leaves_in_SQLite_does_not_stop_the_next()
    {
        await using var service = await TestService.OnReleasedStoreAsync(Store.Sqlite, Release);
        await using var database = Database.Sqlite(service.StoreOptions[1], TimeProvider.System);
        await using var db = database.Open();
        await db.Database.ExecuteSqlRawAsync("INSERT INTO __EFMigrationsLock VALUES (1, '2026-01-01 00:00:00+00:00')");

        await database.MigrateAsync(upgrade: true, default).WaitAsync(TimeSpan.FromMinutes(1));

        Assert.Empty(await db.Database.GetPendingMigrationsAsync());
    }

    [Fact]
    public async Task Every_SQLite_migration_is_one_transaction()
    {
        using var folder = new TempFolder();
        await using var database = Database.Sqlite(folder.Path, TimeProvider.System);
        await using var db = database.Open();

        var script = db.GetService<IMigrator>().GenerateScript();

        Assert.Equal(db.Database.GetMigrations().Count(), script.Split("BEGIN TRANSACTION").Length - 1);
    }

    [Fact]
    public async Task Replicas_that_start_together_migrate_in_turn()
    {
        var connection = await (await Servers.PostgresAsync()).NewDatabaseAsync();

        var runs = await Task.WhenAll(
            Enumerable
                .Range(0, 4)
                .Select(_ => Task.Run(() => TestService.CliAsync("migrate", "--postgres", connection)))
        );

        Assert.All(runs, run => Assert.Equal((0, ""), (run.Code, run.Error)));
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task Resources_sent_again_bring_their_new_fields_although_the_version_is_the_same(Store store)
    {
        await using var service = await TestService.OnReleasedStoreAsync(store, Release);
        await service.RestartAsync();
        Assert.All((await service.GetAsync("pathways")).Each("newerStarter"), Assert.NotNull);
        Assert.Equal(
            0,
            (
                await TestService.CliAsync([
                    "pathways",
                    "activate",
                    Repository.File("deploy/pathways"),
                    .. service.StoreOptions,
                ])
            ).Code
        );
        await service.RecomputedAsync();
        Assert.All((await service.GetAsync("pathways")).Each("newerStarter"), Assert.Null);
        Assert.Equal(["diseased", "unverified"], await OutcomesAsync(service, "history", "no-status"));
        Assert.Equal(["rule-out"], await DecisionsAsync(service, "report"));

        var feed = await File.ReadAllTextAsync(Repository.File("tests/stores/charts.ndjson"));
        await service.SendAsync(feed);
        Assert.Equal(["disease-free", "diseased"], await OutcomesAsync(service, "history", "no-status"));
        Assert.Equal(["treat"], await DecisionsAsync(service, "report"));

        // A report without an id keeps its identity, so its result is not there twice.
        Assert.Empty((await service.AssessmentsAsync("contained"))[0]["notCounted"].AsArray());
        Assert.Equal(
            $"{feed.Count(c => c == '\n')} duplicate",
            $"{(await service.SendAsync(feed))["issue"][0]["diagnostics"]}"
        );
        await service.VerifyAsync();
    }

    private static Task<List<string>> DecisionsAsync(TestService service, params string[] patients) =>
        FieldAsync(service, "decision", patients);

    private static Task<List<string>> OutcomesAsync(TestService service, params string[] patients) =>
        FieldAsync(service, "referenceStandard", patients);

    private static async Task<List<string>> FieldAsync(TestService service, string field, string[] patients)
    {
        JsonArray[] assessments = await Task.WhenAll(patients.Select(service.AssessmentsAsync));
        return [.. assessments.Select(own => $"{Assert.Single(own)[field]}")];
    }

    private static Database Open(TestService service, Store store) =>
        store == Store.Sqlite
            ? Database.Sqlite(service.StoreOptions[1], TimeProvider.System)
            : Database.Postgres(service.StoreOptions[1], TimeProvider.System);
}
