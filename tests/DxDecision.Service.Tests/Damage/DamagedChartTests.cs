using System.Text.Json.Nodes;
using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Core.Incidents;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Incidents;
using DxDecision.Storage.Model;
using DxDecision.Storage.Monitor;
using Microsoft.EntityFrameworkCore;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests.Damage;

/// <summary>Damage to one assay's charts hides no fault, and holds up no other assay.</summary>
public class DamagedChartTests
{
    private const string Chemistry = """
        id: chemistry
        assays:
          - { id: sodium, codes: [loinc|2951-2], unit: mmol/L }
          - { id: potassium, codes: [loinc|2823-3], unit: mmol/L }
        """;

    private const string SodiumCode = "2951-2";
    private const string PotassiumCode = "2823-3";

    // One result every quarter of an hour, the 800th a minute ago.
    private static string Results(TestStore store, string code, int first, int count, double factor = 1)
    {
        var random = new Random(first);
        JsonObject Result(int i)
        {
            var value = Math.Round((decimal)(factor * (135 + (10 * random.NextDouble()))), 1);
            var time = store.Database.Now.AddMinutes((15 * (i - 800)) - 1);
            return Number($"{code}-{i}", $"p{i}", code, value, "mmol/L", $"{time:O}");
        }

        return Lines(Enumerable.Range(first, count).Select(Result));
    }

    private static async Task<TestStore> WatchedAsync(Store kind = Store.Sqlite)
    {
        var store = await TestStore.OpenAsync(kind, Chemistry);
        await store.SendAsync(Results(store, SodiumCode, 0, 770));
        await store.MonitorAsync();
        Assert.Equal(WatchState.Watched, (await store.StatusAsync("chemistry", "sodium")).State);
        return store;
    }

    private static Task<IReadOnlyList<Alarm>> AlarmsAsync(TestStore store) =>
        new Alarms(store.Database, store.Catalog).ListAsync(open: true, null, 10, default);

    [Theory]
    [InlineData(Store.Sqlite, "UPDATE checkpoints SET state = substr(state, 1, 20)", DamageKind.ChartState)]
    [InlineData(Store.Postgres, "UPDATE checkpoints SET state = substr(state, 1, 20)", DamageKind.ChartState)]
    [InlineData(Store.Sqlite, "UPDATE checkpoints SET last_id = 'nonsense'", DamageKind.Assay)]
    [InlineData(Store.Sqlite, "UPDATE drift_notes SET marks = substr(marks, 1, 20)", DamageKind.ChartNote)]
    public async Task A_bias_that_comes_with_the_damage_raises_its_alarm(Store kind, string damage, DamageKind expected)
    {
        await using var store = await WatchedAsync(kind);
        await store.SendAsync(Results(store, SodiumCode, 770, 30, factor: 1.5));
        await store.ChangeAsync(damage);

        var met = await store.SettleAsync();

        Assert.Equal([expected], met.Select(row => row.Kind).Distinct());
        Assert.Contains(await AlarmsAsync(store), alarm => alarm.Signal == DriftSignal.Values);
        Assert.True(await store.StatusAsync("chemistry", "sodium") is { State: WatchState.Watched, Results: 800 });
        Assert.Empty(await store.ReadAsync(db => db.Damage));
        await store.VerifyAsync();
    }

    [Theory]
    [InlineData("UPDATE checkpoints SET state = substr(state, 1, 20)", "checkpoints/chemistry/sodium/measurements/")]
    [InlineData("UPDATE assays SET progress = substr(progress, 1, 20)", "assays/chemistry/potassium:")]
    public async Task Verify_reads_the_saved_states_and_the_service_then_mends_them(string damage, string row)
    {
        await using var store = await WatchedAsync();
        await store.ChangeAsync(damage);

        var (code, output, _) = await store.CliAsync("verify");
        await store.SettleAsync();

        Assert.Equal(1, code);
        Assert.StartsWith(row, output, StringComparison.Ordinal);
        Assert.True(await store.StatusAsync("chemistry", "sodium") is { State: WatchState.Watched, Results: 770 });
        await store.VerifyAsync();
    }

    [Fact]
    public async Task An_impossible_time_zone_on_a_measurement_does_not_stop_its_charts()
    {
        await using var store = await WatchedAsync();
        await store.SendAsync(Results(store, SodiumCode, 770, 1));
        await store.ChangeAsync("UPDATE measurements SET offset_minutes = 30000");
        await store.SettleAsync();

        Assert.Equal(771, (await store.StatusAsync("chemistry", "sodium")).Results);
    }

    [Fact]
    public async Task An_assay_that_cannot_be_replayed_says_so_while_the_others_are_charted_and_missed()
    {
        await using var store = await WatchedAsync();
        await store.SendAsync(Results(store, SodiumCode, 770, 1));
        await using var db = store.Database.Open();
        await db.Database.ExecuteSqlRawAsync(
            "CREATE TRIGGER no BEFORE INSERT ON assays WHEN NEW.test = 'sodium' BEGIN SELECT json('['); END"
        );

        await store.SendAsync(Results(store, PotassiumCode, 0, 800));
        await store.SettleAsync();
        store.Clock.Ahead = TimeSpan.FromDays(2);
        await new VolumeMonitor(store.Database, store.Catalog).StepAsync(default);

        Assert.Contains(
            "cannot be worked out",
            (await store.StatusAsync("chemistry", "sodium")).Reason,
            StringComparison.Ordinal
        );
        Assert.Equal(800, (await store.StatusAsync("chemistry", "potassium")).Results);
        Assert.Contains(await AlarmsAsync(store), alarm => alarm is { Test: "potassium", Signal: DriftSignal.Volume });
        Assert.Equal(["charts/chemistry/sodium/measurements"], await db.Damage.Select(row => row.Name).ToListAsync());
    }

    [Theory]
    [InlineData("UPDATE alarms SET alarm = substr(alarm, 1, 20)")]
    [InlineData("UPDATE incidents SET history = substr(history, 1, 20)")]
    public async Task An_alarm_or_an_incident_is_restored_with_what_people_did(string damage)
    {
        await using var store = await TestStore.OpenAsync();
        await store.SendAsync(Lines(LowLot.Feed()));
        await store.MonitorAsync();
        var alarm = (await AlarmsAsync(store))[0];
        var incident = (await store.IncidentsAsync()).Single();
        await new IncidentDesk(store.Database, store.Catalog, new()).ActAsync(
            incident.Id,
            new("Kim", "Seen"),
            (own, act) => own.WithAlarmAcknowledged(alarm.Id, act),
            default
        );
        async Task<string> IncidentAsync()
        {
            await using var db = store.Database.Open();
            return DxJson.Write(await IncidentStore.OfAlarmAsync(db, alarm.Id, default));
        }

        var before = await IncidentAsync();
        await store.ChangeAsync(damage);

        Assert.NotEqual(before, await IncidentAsync());
        Assert.Single(await store.AssessmentsAsync("near"));
        await store.SettleAsync();

        Assert.Equal(before, await IncidentAsync());
        Assert.Contains(await AlarmsAsync(store), open => open.State == AlarmState.Acknowledged);
        Assert.True((await store.OnlyAsync("near")).IsDoubted);
        await store.VerifyAsync();
    }

    [Fact]
    public async Task An_alarm_whose_events_are_gone_is_raised_anew()
    {
        await using var store = await TestStore.OpenAsync();
        await store.SendAsync(Lines(LowLot.Feed()));
        await store.MonitorAsync();
        await store.ChangeAsync("DELETE FROM events");
        await store.ChangeAsync("UPDATE alarms SET alarm = ''");

        Assert.False((await store.OnlyAsync("near")).IsDoubted);
        await store.SettleAsync();

        Assert.True((await store.OnlyAsync("near")).IsDoubted);
        await store.VerifyAsync();
    }
}
