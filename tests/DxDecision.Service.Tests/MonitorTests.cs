using System.Text.Json.Nodes;
using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Service.Drift;
using DxDecision.Storage;
using DxDecision.Storage.Assessments;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Lots;
using DxDecision.Storage.Model;
using DxDecision.Storage.Monitor;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Removal;
using Microsoft.EntityFrameworkCore;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>The drift monitor on a store with no service, so that a test decides when it takes a step.</summary>
public sealed class MonitorTests : IAsyncDisposable
{
    private const string Chemistry = """
        id: chemistry
        title: Routine chemistry
        assays:
          - { id: sodium, codes: [loinc|2951-2], unit: mmol/L }
          - { id: potassium, codes: [loinc|2823-3], unit: mmol/L }
        """;

    private const string SecondList = """
        id: ward
        title: Ward
        assays:
          - { id: na, codes: [loinc|2951-2], unit: mmol/L }
        """;

    private static readonly AssayName Sodium = new("chemistry", "sodium");
    private static readonly DateTimeOffset Then = DateTimeOffset.UnixEpoch;

    private TestStore store;
    private Database database;
    private PathwayCatalog catalog;

    public ValueTask DisposeAsync() => store?.DisposeAsync() ?? ValueTask.CompletedTask;

    private static JsonObject Result(
        int number,
        double day,
        string lot = "A",
        string device = "one",
        int value = 140,
        string code = "2951-2"
    ) =>
        Number($"{code}-{number}", $"p{number}", code, value + (number % 7), "mmol/L", Day(day))
            .With(
                $$"""
                { 'device': { 'reference': '#d' },
                  'contained': [{ 'resourceType': 'Device', 'id': 'd', 'identifier': [{ 'value': '{{device}}' }], 'lotNumber': '{{lot}}' }] }
                """
            );

    private static IEnumerable<JsonObject> Hourly(int first, int count, int value = 140, string code = "2951-2") =>
        Enumerable.Range(first, count).Select(number => Result(number, number / 24.0, value: value, code: code));

    private async Task OpenAsync(Store kind = Store.Sqlite, params string[] moreFiles)
    {
        store = await TestStore.OpenAsync(kind, [Chemistry, .. moreFiles]);
        (database, catalog) = (store.Database, store.Catalog);
    }

    private async Task SendAsync(params IEnumerable<JsonObject> results) =>
        await store.SendAsync(Bundle("collection", results));

    private Task<bool> StepAsync() => store.MonitorAsync();

    private async Task<WatchedAssay> SodiumAsync() => (await catalog.CurrentAsync(default)).Set.FindAssay(Sodium);

    private async Task<long> ChartedAsync() => (await store.StatusAsync("chemistry", "sodium")).Results;

    private Task MarkAsync(AssayName name, DateTimeOffset from) =>
        database.WriteAsync(
            transaction =>
            {
                transaction.MarkChanged(name, Series.Measurements, from, isLive: true);
                return Task.CompletedTask;
            },
            default
        );

    private async Task AssertEquipmentAsync()
    {
        await using var db = database.Open();
        var rows = await db.Measurements.ToListAsync();
        var (lots, devices) = await new LotResults(database).EquipmentAsync([await SodiumAsync()], null, default);
        var inOrder = rows.OrderBy(row => row.Time).ThenBy(row => row.Lot, StringComparer.Ordinal);
        Assert.Equal(inOrder.Select(row => row.Lot).Distinct(), lots);
        Assert.Equal(rows.Select(row => row.Device).Distinct().Order(StringComparer.Ordinal), devices);
    }

    [Theory]
    [InlineData(Store.Sqlite)]
    [InlineData(Store.Postgres)]
    public async Task The_lots_and_analysers_are_those_of_the_results_whether_or_not_the_monitor_has_been(Store kind)
    {
        await OpenAsync(kind);
        await SendAsync(Hourly(100, 800));
        var random = new Random(1);
        for (var version = 1; version <= 60; version++)
        {
            // Eight results keep moving between times, lots and analysers, before and after the checkpoints.
            var moved = Result(random.Next(8), random.Next(40), $"L{random.Next(6)}", $"d{random.Next(6)}")
                .Version(version);
            await SendAsync(random.Next(5) == 0 ? moved.With("status", "entered-in-error") : moved);
            await AssertEquipmentAsync();
            if (random.Next(2) == 0)
            {
                await StepAsync();
                await AssertEquipmentAsync();
            }
        }
    }

    [Theory]
    [InlineData(Store.Sqlite)]
    [InlineData(Store.Postgres)]
    public async Task Retention_takes_lots_off_the_list_and_changes_their_order(Store kind)
    {
        await OpenAsync(kind);
        await SendAsync(Result(1, 0, "gone"), Result(2, 1, "A"), Result(3, 2, "B"), Result(4, 3, "A"));
        await StepAsync();
        await using var db = database.Open();
        var longAgo = database.Now.AddDays(-40);
        await db
            .Versions.Where(row => row.Patient == "p1" || row.Patient == "p2")
            .ExecuteUpdateAsync(set => set.SetProperty(row => row.FirstReceived, longAgo));

        await new Retention(database, catalog, new() { PatientDays = 30 }).ApplyAsync(0, default);

        Assert.Equal(["B", "A"], await new LotResults(database).LotsAsync(await SodiumAsync(), null, default));
    }

    [Fact]
    public async Task Assays_of_one_step_keep_their_own_alarms_and_checkpoints()
    {
        await OpenAsync();
        await SendAsync([.. Hourly(0, 700), .. Hourly(0, 700, code: "2823-3")]);
        await StepAsync();

        await SendAsync([.. Hourly(700, 60), .. Hourly(700, 60, value: 146, code: "2823-3")]);
        await StepAsync();

        await using var db = database.Open();
        Assert.Equal(["potassium"], await db.Alarms.Select(row => row.Test).Distinct().ToListAsync());
        Assert.Equal(
            ["potassium", "sodium"],
            await db.Checkpoints.Where(row => row.Block == 3).Select(row => row.Test).Order().ToListAsync()
        );
        Assert.Equal(760, await ChartedAsync());
        Assert.False(await StepAsync());
    }

    [Theory]
    [InlineData(Store.Sqlite, 4_000)]
    [InlineData(Store.Postgres, 4_300)]
    public async Task A_replay_of_several_pages_ends_alike_from_any_checkpoint(Store kind, int count)
    {
        await OpenAsync(kind);
        JsonObject Repeat(int number) =>
            Number($"r{number}", $"p{number % 37}", "2951-2", 135 + (number % 11), "mmol/L", Day(number / 240.0));
        await SendAsync([.. Enumerable.Range(0, count).Select(Repeat)]);
        await StepAsync();

        await using var db = database.Open();
        var checkpoints = await db.Checkpoints.OrderBy(row => row.Block).ToListAsync();
        var last = count / ChartMonitor.BlockSize;
        Assert.Equal([8, last - 1, last], checkpoints.Select(row => row.Block));

        var series = new MeasurementSeries(await SodiumAsync(), new());
        var whole = await series.ReplayAsync(db, new(Then), default);
        Assert.Equal(count, ((ValueMonitor)whole.Monitor).Results);
        foreach (var checkpoint in checkpoints)
        {
            var resumed = await series.ReplayAsync(db, new(checkpoint.Time.AddSeconds(1)), default);
            Assert.Equal((checkpoint.Block, whole.Monitor.Save()), (resumed.Start.Block, resumed.Monitor.Save()));
        }
    }

    [Fact]
    public async Task A_replay_that_fails_leaves_no_read_under_way()
    {
        await OpenAsync(Store.Postgres);
        await SendAsync([.. Hourly(0, 2 * Replay.PageSize)]);
        var series = new MeasurementSeries(await SodiumAsync(), new());
        var failing = new ReplayOptions(Then, Trace: _ => throw new ArithmeticException());
        await using var db = database.Open();

        await Assert.ThrowsAsync<ArithmeticException>(() => series.ReplayAsync(db, failing, default));

        Assert.Equal(2 * Replay.PageSize, await db.Measurements.CountAsync());
    }

    [Fact]
    public async Task A_checkpoint_goes_when_too_few_results_are_left_for_it()
    {
        await OpenAsync();
        await SendAsync(Hourly(0, 260));
        await StepAsync();
        await SendAsync(Hourly(0, 20).Select(result => result.Version(2).With("status", "entered-in-error")));
        await StepAsync();

        await SendAsync(Hourly(260, 1));
        await StepAsync();

        Assert.Equal(241, await ChartedAsync());
    }

    [Fact]
    public async Task The_last_result_is_not_one_that_is_dated_in_the_future()
    {
        await OpenAsync();
        await SendAsync(Result(1, 0), Result(2, 100 * 365));

        await StepAsync();

        await using var db = database.Open();
        var visited = await db.Assays.SingleAsync(row => row.Test == "sodium");
        Assert.Equal(await db.Measurements.Select(row => row.Time).Order().FirstAsync(), visited.LastResult);
    }

    [Fact]
    public async Task An_assay_is_replayed_under_whichever_of_its_names_it_is_marked()
    {
        await OpenAsync(Store.Sqlite, SecondList);
        await SendAsync(Hourly(0, 5));
        await using var db = database.Open();
        await db.DriftNotes.ExecuteDeleteAsync();
        await MarkAsync((await SodiumAsync()).Names.Last(), Then);

        await StepAsync();

        Assert.Equal(5, await ChartedAsync());
        Assert.Empty(await db.DriftNotes.ToListAsync());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_save_keeps_a_mark_that_came_during_a_replay_whether_or_not_that_was_settled(bool isCommitted)
    {
        await OpenAsync();
        await using var db = database.Open();
        await db.DriftNotes.ExecuteDeleteAsync();
        await MarkAsync(Sodium, Then);
        await MarkAsync(Sodium, Then);
        var waiting = new WaitingMarks(database, db, default);
        waiting.Update([], await waiting.ReadNewsAsync());
        var replayed = waiting.Marks.All;

        await MarkAsync(Sodium, Then.AddDays(1));
        var news = await waiting.ReadNewsAsync();
        if (isCommitted)
        {
            waiting.Update(replayed, news);
        }

        await waiting.SaveAsync();

        var left = (await db.DriftNotes.ToListAsync()).SelectMany(note =>
            Core.DxJson.Read<List<DriftMark>>(note.Marks)
        );
        Assert.Equal(isCommitted ? [Then.AddDays(1)] : [Then, Then.AddDays(1)], left.Select(mark => mark.From).Order());
    }

    [Theory]
    [InlineData("LOCK TABLE checkpoints", 6)]
    [InlineData("LOCK TABLE assays", 5)]
    public async Task A_result_that_comes_during_a_step_is_charted_once_whether_or_not_the_replay_saw_it(
        string holdTheStepUp,
        int chartedByThatStep
    )
    {
        await OpenAsync(Store.Postgres);
        await SendAsync(Hourly(0, 5));
        await using var holder = database.Open();
        await using var onlooker = database.Open();
        await holder.Database.BeginTransactionAsync();
        await holder.Database.ExecuteSqlRawAsync(holdTheStepUp);
        var waiters = onlooker.Database.SqlQuery<int>(
            $"SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'relation'"
        );

        var step = StepAsync();
        await Shell.UntilAsync(async () => (await waiters.ToListAsync()).Count > 0, "the step to be held up");
        await SendAsync(Hourly(5, 1));
        await holder.Database.RollbackTransactionAsync();
        await step;

        Assert.Equal(chartedByThatStep, await ChartedAsync());
        Assert.True(await StepAsync());
        Assert.Equal(6, await ChartedAsync());
        Assert.False(await StepAsync());
    }

    [Fact]
    public async Task The_mark_of_an_assay_that_is_no_longer_watched_is_dropped()
    {
        await OpenAsync();
        await MarkAsync(new("chemistry", "retired"), Then);

        Assert.True(await StepAsync());

        Assert.False(await StepAsync());
    }

    [Fact]
    public async Task A_visit_to_history_takes_an_alarm_for_news_once_it_has_a_live_mark_before_it()
    {
        await OpenAsync();
        var series = new MeasurementSeries(await SodiumAsync(), new());
        var visit = new Visit(
            series,
            null,
            Then,
            [new("chemistry", "sodium", Series.Measurements, Then, IsLive: false)],
            IsWhole: true
        );
        var cameMeanwhile = new DriftMarks();
        cameMeanwhile.Add(Sodium, Series.Measurements, Then.AddDays(5), isLive: true);
        static Alarm DetectedOn(int day) =>
            new()
            {
                Id = "",
                Pathway = "",
                Test = "",
                Signal = default,
                Trend = default,
                RaisedAt = default,
                DetectedAt = Then.AddDays(day).UtcDateTime,
            };

        Assert.True(visit.IsHistory(DetectedOn(6), AlarmNews.Raised));
        Assert.False(visit.With(cameMeanwhile).IsHistory(DetectedOn(6), AlarmNews.Raised));
        Assert.True(visit.With(cameMeanwhile).IsHistory(DetectedOn(4), AlarmNews.Raised));
    }

    [Fact]
    public async Task A_measurement_that_is_stored_twice_is_mended_when_its_record_is_next_read_whole()
    {
        await OpenAsync();
        var later = Number("later", "p1", "2951-2", 141, "mmol/L", Day(3));
        await SendAsync(Result(1, 0), later);
        await using var db = database.Open();
        await db.Database.ExecuteSqlRawAsync("INSERT INTO measurements SELECT * FROM measurements");

        await SendAsync(Number("later", "p1", "2951-2", 142, "mmol/L", Day(3)).Version(2));

        Assert.Equal(2, await db.Measurements.CountAsync());
        Assert.Empty((await Recount.RunAsync(database, default)).Examples);
    }

    [Theory]
    [InlineData(0.1, 0, 0.3)]
    [InlineData(1.5, 200, 2)]
    [InlineData(1.5, 5_000, 4.5)]
    [InlineData(5, 5_000, 10)]
    [InlineData(60, 0, 30)]
    [InlineData(60, 5_000, 60)]
    public void The_monitor_rests_longer_in_a_flood(double step, double intakePerSecond, double rest) =>
        Assert.Equal(rest, MonitorPace.RestAfter(TimeSpan.FromSeconds(step), intakePerSecond).TotalSeconds, 3);
}
