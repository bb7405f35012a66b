using System.Text.Json.Nodes;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Mending;
using DxDecision.Storage.Model;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests.Damage;

/// <summary>A fact that cannot be read holds up only its own patient.</summary>
public class DamagedFactTests
{
    private const string Sodium = "{ id: chemistry, assays: [{ id: sodium, codes: [loinc|2951-2], unit: mmol/L }] }";
    private static readonly string NewThresholds = Make.Pathway.Replace("0.85", "0.9", StringComparison.Ordinal);

    /// <summary>Cuts one version of a resource short, and gives the row's name.</summary>
    internal static async Task<string> CutAsync(TestStore store, string type, string id, int arrival = 1)
    {
        var key = ResourceVersion.KeyOf("default", type, id);
        var rows = await store.ReadAsync(db => db.Versions.Where(row => row.Key == key && row.Arrival == arrival));
        await store.Database.SaveAsync([rows[0] with { Content = rows[0].Content[..^6] }], OnConflict.Replace, default);
        return $"versions/{key}/{arrival}";
    }

    // As an operator would find it. The service then acts on what verify has listed.
    private static async Task FindAsync(TestStore store)
    {
        Assert.Equal(1, (await store.CliAsync("verify")).Code);
        await store.SettleAsync();
    }

    private static async Task AssertMendedAsync(TestStore store)
    {
        await store.SettleAsync();
        await store.VerifyAsync();
        Assert.Empty(await store.ReadAsync(db => db.Damage));
    }

    private static void AssertHeld(Assessment assessment)
    {
        Assert.Equal(Decision.Test, assessment.Decision);
        Assert.Single(assessment.Warnings, warning => warning.Code == WarningCodes.RecordDamaged);
    }

    [Theory]
    [InlineData(Store.Sqlite)]
    [InlineData(Store.Postgres)]
    public async Task New_thresholds_reach_all_others_and_sending_the_fact_again_ends_the_wait(Store kind)
    {
        await using var store = await TestStore.OpenAsync(kind);
        await store.SendAsync(Lines(Enumerable.Range(0, 60).Select(i => Marker($"o{i}", $"p{i}", 100))));
        var row = await CutAsync(store, "Observation", "o7");

        await store.ActivateAsync(NewThresholds);
        Assert.Equal([row], (await store.SettleAsync()).Select(damage => damage.Name));

        var version = (await store.Catalog.CurrentAsync(default)).Set.All[0].Version;
        var waiting = await store.ReadAsync(db => db.Episodes.Where(episode => episode.PathwayVersion != version));
        Assert.Equal("p7", Assert.Single(waiting).Patient);
        Assert.Equal(60, (await store.ReadAsync(db => db.Results)).Count);
        Assert.Equal(60, (await store.ReadAsync(db => db.Measurements)).Count);
        AssertHeld(await store.OnlyAsync("p7"));
        Assert.Equal("p7", Assert.Single(await new DamageQueries(store.Database).ListAsync(9, default)).Patient);
        var (code, output, _) = await store.CliAsync("verify");
        Assert.Equal(1, code);
        Assert.StartsWith($"{row}: A fact cannot be read", output, StringComparison.Ordinal);
        Assert.Contains("1 differences", output, StringComparison.Ordinal);

        Assert.Equal([IntakeOutcome.Counted], await store.SendAsync(Marker("o7", "p7", 100)));

        Assert.True(await store.OnlyAsync("p7") is { Decision: Decision.RuleOut, Thresholds.Treat: 0.9 });
        await AssertMendedAsync(store);
    }

    [Theory]
    [InlineData(Store.Sqlite, "Observation", "o")]
    [InlineData(Store.Postgres, "Observation", "o")]
    [InlineData(Store.Sqlite, "Patient", "old")]
    public async Task Its_patient_can_be_erased(Store kind, string type, string id)
    {
        await using var store = await TestStore.OpenAsync(kind);
        await store.SendAsync(Marker("o", "p", 100), Patient("old").MergedInto("p"), Marker("other", "q", 100));
        await CutAsync(store, type, id);
        await FindAsync(store);

        Assert.Equal(0, (await store.CliAsync("erase", "p")).Code);

        Assert.Equal(["q"], await store.ReadAsync(db => db.Versions.Select(row => row.Patient)));
        Assert.Empty(await store.ReadAsync(db => db.Links));
        await AssertMendedAsync(store);
    }

    [Fact]
    public async Task The_advice_to_treat_stands_whatever_else_comes()
    {
        await using var store = await TestStore.OpenAsync();
        await store.SendAsync(Marker("high", "p", 3000), Scan("scan", "p", "positive", Day(1)));
        await CutAsync(store, "Observation", "scan");

        await store.SendAsync(Marker("repeat", "p", 100, Day(2)));

        var waiting = await store.OnlyAsync("p");
        Assert.Equal((Decision.Treat, WarningCodes.RecordDamaged), (waiting.Decision, waiting.Warnings[0].Code));
    }

    [Theory]
    [InlineData("positive", Decision.Treat)]
    [InlineData("negative", Decision.Test)]
    public async Task A_new_result_still_counts_but_rules_nothing_out(string answer, Decision decision)
    {
        await using var store = await TestStore.OpenAsync();
        await store.SendAsync(Patient("p"), Marker("o", "p", answer == "positive" ? 3000 : 100));
        await CutAsync(store, "Patient", "p");

        await store.SendAsync(Scan("scan", "p", answer, Day(1)));

        var assessment = await store.OnlyAsync("p");
        Assert.Equal((decision, 2), (assessment.Decision, assessment.Evidence.Count));
        Assert.Contains(assessment.Warnings, warning => warning.Code == WarningCodes.RecordDamaged);
    }

    [Fact]
    public async Task An_episode_that_loses_its_first_result_is_not_counted_twice_and_is_revised_once()
    {
        await using var store = await TestStore.OpenAsync();
        await store.SendAsync(Marker("o", "p", 100), Scan("scan", "p", "negative", Day(1)));
        var before = await store.OnlyAsync("p");
        await CutAsync(store, "Observation", "o");
        await FindAsync(store);

        await store.ActivateAsync(NewThresholds);
        await store.SettleAsync();

        var waiting = await store.OnlyAsync("p");
        AssertHeld(waiting);
        Assert.Equal((before.Id, before.Revision + 1), (waiting.Id, waiting.Revision));
        Assert.Equal(2, (await store.ReadAsync(db => db.Results)).Count);
    }

    [Fact]
    public async Task A_result_that_is_only_watched_holds_rule_outs_too_and_stays_on_its_chart()
    {
        await using var store = await TestStore.OpenAsync(Store.Sqlite, Make.Pathway, Sodium);
        await store.SendAsync(Marker("o", "p", 100), Number("na", "p", "2951-2", 140, "mmol/L"));
        await CutAsync(store, "Observation", "na");
        await FindAsync(store);

        await store.SendAsync(Marker("next", "p", 100, Day(30)));

        Assert.All(await store.AssessmentsAsync("p"), AssertHeld);
        Assert.Equal(1, (await store.StatusAsync("chemistry", "sodium")).Results);
    }

    [Fact]
    public async Task A_replay_of_the_version_that_it_corrected_does_not_take_its_place()
    {
        await using var store = await TestStore.OpenAsync();
        JsonObject first = Marker("o", "p", 100),
            corrected = Marker("o", "p", 900).With("status", "corrected");
        await store.SendAsync(first, corrected);
        await CutAsync(store, "Observation", "o", arrival: 2);
        await FindAsync(store);

        Assert.Equal([IntakeOutcome.Duplicate], await store.SendAsync(first));
        AssertHeld(await store.OnlyAsync("p"));

        await store.SendAsync(corrected);
        Assert.Equal(900, (await store.OnlyAsync("p")).Evidence[0].Value);
        await AssertMendedAsync(store);
    }

    [Fact]
    public async Task A_superseded_version_holds_nothing_and_goes_when_its_resource_comes_again()
    {
        await using var store = await TestStore.OpenAsync();
        await store.SendAsync(Marker("o", "p", 900).Version(1), Marker("o", "p", 100).Version(2));
        await CutAsync(store, "Observation", "o");
        await FindAsync(store);
        Assert.Equal(Decision.RuleOut, (await store.OnlyAsync("p")).Decision);

        Assert.Equal([IntakeOutcome.Duplicate], await store.SendAsync(Marker("o", "p", 100).Version(2)));

        await AssertMendedAsync(store);
    }

    [Fact]
    public async Task It_can_be_withdrawn()
    {
        await using var store = await TestStore.OpenAsync();
        await store.SendAsync(Marker("o", "p", 100));
        await CutAsync(store, "Observation", "o");

        await store.SendAsync(Bundle("batch", Json("{ 'request': { 'method': 'DELETE', 'url': 'Observation/o' } }")));

        Assert.Empty(await store.AssessmentsAsync("p"));
        await AssertMendedAsync(store);
    }

    [Fact]
    public async Task A_device_that_comes_again_gives_its_results_their_lot_back()
    {
        await using var store = await TestStore.OpenAsync();
        await store.SendAsync(Device("d", "L1"), Marker("o", "p", 100).On("d"));
        await CutAsync(store, "Device", "d");
        await store.SendAsync(Marker("later", "q", 100).On("d"));

        await store.SendAsync(Device("d", "L1"));

        Assert.Equal("L1", (await store.OnlyAsync("q")).Evidence[0].Lot);
        await AssertMendedAsync(store);
    }

    [Fact]
    public async Task Messages_of_hl7_v2_that_come_again_mend_a_record_and_keep_its_merge()
    {
        await using var store = await TestStore.OpenAsync();
        string[] messages = [V2.Marker(100, patient: "temp"), V2.Merge("temp", "123"), V2.Marker(90, order: "F2")];
        await store.SendAsync(messages);
        var before = await store.OnlyAsync("HOSP|123");
        await store.ChangeAsync("UPDATE versions SET content = substr(content, 1, 9)");
        await FindAsync(store);
        AssertHeld(await store.OnlyAsync("HOSP|temp"));

        await store.SendAsync(messages);

        var after = await store.OnlyAsync("HOSP|temp");
        Assert.Equal((before.Id, Decision.RuleOut, 1), (after.Id, after.Decision, after.NotCounted.Count));
        await AssertMendedAsync(store);
    }

    [Fact]
    public async Task Another_patients_result_under_the_same_order_number_does_not_take_its_place()
    {
        await using var store = await TestStore.OpenAsync();
        await store.SendAsync(V2.Marker(100));
        await store.ChangeAsync("UPDATE versions SET content = substr(content, 1, 9) WHERE set_key IS NOT NULL");
        await FindAsync(store);

        await store.SendAsync(V2.Marker(200, patient: "456"));

        AssertHeld(await store.OnlyAsync("HOSP|123"));
        Assert.Equal(Decision.RuleOut, (await store.OnlyAsync("HOSP|456")).Decision);
    }

    [Theory]
    [InlineData(Store.Sqlite, "course = 'nonsense'")]
    [InlineData(Store.Postgres, "start = '12026-01-01'")]
    public async Task A_patient_who_fails_for_another_cause_is_set_aside_and_tried_again(Store kind, string damage)
    {
        await using var store = await TestStore.OpenAsync(kind);
        await store.SendAsync(Lines(Enumerable.Range(0, 20).Select(i => Marker($"o{i}", $"p{i}", 100))));
        var sound = await store.ReadAsync(db => db.Episodes.Where(row => row.Patient == "p7"));
        await store.ChangeAsync($"UPDATE episodes SET {damage} WHERE patient = 'p7'");

        await store.ActivateAsync(NewThresholds);
        var failure = Assert.Single(await store.SettleAsync());

        Assert.Equal(1, await new Sweep(store.Database, store.Catalog).OwedAsync(default));
        Assert.DoesNotContain("p7", $"{failure}", StringComparison.Ordinal);
        Assert.Equal("p7", Assert.Single(await new DamageQueries(store.Database).ListAsync(9, default)).Patient);
        Assert.Equal(20, (await store.StatusAsync("example", "marker")).Results);

        await store.Database.SaveAsync(sound, OnConflict.Replace, default);
        store.Clock.Ahead = TimeSpan.FromMinutes(11);
        await AssertMendedAsync(store);
        Assert.Equal(0.9, (await store.OnlyAsync("p7")).Thresholds.Treat);
    }
}
