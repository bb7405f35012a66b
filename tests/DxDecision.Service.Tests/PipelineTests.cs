using System.Net;
using System.Text.Json.Nodes;
using CsCheck;
using DxDecision.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>The same behaviour on both stores.</summary>
public class PipelineTests
{
    public static TheoryData<Store> Stores => [Store.Sqlite, Store.Postgres];

    internal static async Task AssertLaparotomyAsync(TestService service)
    {
        var expected = JsonNode.Parse(
            await File.ReadAllTextAsync(Repository.Shared("expected/laparotomy-pathway.json"))
        );
        foreach (var (test, counts) in expected["counts"].AsObject())
        {
            Assert.Equal(
                [(long)counts["tp"], (long)counts["fp"], (long)counts["fn"], (long)counts["tn"], 0, 0, 0],
                await service.CountsAsync(assay: $"laparotomy/tests/{test}")
            );
        }

        var decisions = (await service.GetAsync("assessments?limit=1000"))["assessments"]
            .Each("decision")
            .CountBy(decision => decision);
        Assert.Equal(
            expected["decisions"].AsObject().Select(pair => (pair.Key, (int)pair.Value)).Order(),
            decisions.Select(pair => (pair.Key, pair.Value)).Order()
        );
        await service.VerifyAsync();
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task The_laparotomy_cohort_gives_the_reference_counts_and_decisions_also_after_a_restart(Store store)
    {
        await using var service = await TestService.StartAsync(
            store,
            await File.ReadAllTextAsync(Repository.Shared("pathways/laparotomy.yaml"))
        );
        await Task.WhenAll(Laparotomy().Chunk(25).Select(some => service.SendAsync(some)));
        await AssertLaparotomyAsync(service);

        // The cohort raises a true alarm, whose warning is attached to the events as they are read.
        await AlarmTests.SettledAsync(service);
        var events = (await service.EventsAsync()).ToJsonString();
        await service.RestartAsync();
        await service.SendAsync(Lines(Laparotomy()));
        await AssertLaparotomyAsync(service);
        Assert.Equal(events, (await service.EventsAsync()).ToJsonString());
    }

    [Fact]
    public async Task The_synthea_bundle_gives_its_d_dimer_assessments_and_assess_agrees()
    {
        var file = Repository.Shared("data/fhir/synthea/patient-bundle.json");
        await using var service = await TestService.StartAsync(pathway: null);
        Assert.Equal(1269, (await service.SendAsync(await File.ReadAllTextAsync(file)))["entry"].AsArray().Count);

        var served = await service.AssessmentsAsync("10bf6da8-ffa1-6913-a119-726634be754c");
        Assert.Equal(
            [(699m, "ng/mL", 0.25, "diseased"), (412.7m, "ng/mL", 0.125, "diseased")],
            served
                .Where(a => (string)a["pathway"] == "pulmonary-embolism")
                .Select(a =>
                    (
                        (decimal)a["evidence"][0]["value"],
                        (string)a["evidence"][0]["unit"],
                        (double)a["evidence"][0]["likelihoodRatio"],
                        (string)a["referenceStandard"]
                    )
                )
        );
        Assert.True(
            JsonNode.DeepEquals(served, JsonNode.Parse((await TestService.CliAsync("assess", file, "--json")).Output))
        );
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task Any_order_duplication_and_batching_gives_the_same_assessments_and_tallies(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        await using var replica = store == Store.Postgres ? await service.ReplicaAsync() : null;
        var (round, assessed) = (0, 0);
        foreach (var seed in Seeded.Cases(Gen.Int, 20))
        {
            List<string> outcomes = [];
            for (var order = 0; order < 3; order++)
            {
                // The same facts under other names, so that one store can hold every round.
                var name = $"r{round++:000}";
                var facts = RandomFacts(new Random(seed), name);
                var random = new Random(seed ^ order);
                var sent =
                    order == 0
                        ? facts
                        : [.. facts.Concat(facts.Where(_ => random.Next(3) == 0)).OrderBy(_ => random.Next())];
                var batches = sent.Chunk(order == 0 ? sent.Count : random.Next(1, 8)).Select(Lines).ToList();
                await (
                    order == 2
                        ? (Task)
                            Task.WhenAll(
                                batches.Select(
                                    (batch, i) => (i % 2 == 0 ? service : replica ?? service).SendAsync(batch)
                                )
                            )
                        : service.SendAsync([.. batches])
                );

                var assessments = (
                    await Task.WhenAll(Enumerable.Range(0, 4).Select(i => service.AssessmentsAsync($"{name}p{i}")))
                )
                    .SelectMany(found => found)
                    .ToList();
                var tallies = await Task.WhenAll(
                    new[] { "", "&lot=A", "&lot=B", "&sex=female" }.Select(filter =>
                        service.CountsAsync($"site={name}{filter}")
                    )
                );
                assessed += assessments.Count;
                outcomes.Add(
                    (
                        Lines(assessments.Select(a => a.AsObject().With("{ 'id': null, 'revision': null }")))
                        + string.Join(' ', tallies.SelectMany(counts => counts))
                    ).Replace(name, "", StringComparison.Ordinal)
                );
            }

            Assert.Equal(outcomes[0], outcomes[1]);
            Assert.Equal(outcomes[0], outcomes[2]);
        }

        Assert.True(assessed > 200);
        await service.VerifyAsync();
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task Each_change_is_one_event_and_one_kept_revision(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        await service.SendAsync(
            Marker("o", "p", 100).Version(1),
            Marker("o", "p", 100).Version(1),
            Marker("o", "p", 100).Version(2),
            Diagnosis("c", "p", "refuted")
        );
        Assert.Equal([0, 0, 0, 1, 0, 0, 0], await service.CountsAsync());
        await service.SendAsync(Marker("o", "p", 3000).Version(3));
        Assert.Equal([0, 1, 0, 0, 0, 0, 0], await service.CountsAsync());
        Assert.Equal(HttpStatusCode.OK, (await service.Http.DeleteAsync("/fhir/Observation/o")).StatusCode);

        var events = await service.EventsAsync();
        Assert.Equal(
            ["dxdecision.assessment.updated", "dxdecision.assessment.updated", "dxdecision.assessment.withdrawn"],
            events.Each("type")
        );
        Assert.Equal(["rule-out", "test", "test"], events.Each("data.decision"));
        Assert.Equal([null, "rule-out", "test"], events.Each("data.previousDecision"));
        Assert.Equal(["false", "false", "false"], events.Each("backfill"));
        Assert.Equal(
            events.Each("id").Skip(1),
            (await service.EventsAsync((string)(await service.GetAsync("events?limit=1"))["cursor"])).Each("id")
        );

        var revisions = (await service.GetAsync($"assessments/{events[0]["subject"]}/revisions"))["revisions"]
            .AsArray();
        Assert.Equal(
            [1, 3],
            revisions.Select(revision =>
                (int)
                    revision["facts"].AsArray().Single(fact => (string)fact["type"] == "Observation")["version"][
                        "versionId"
                    ]
            )
        );
        Assert.Empty(await service.AssessmentsAsync("p"));
        Assert.Equal(new long[7], await service.CountsAsync());
        await service.VerifyAsync();
    }

    [Fact]
    public async Task An_earlier_result_hands_the_episode_over_to_a_new_assessment()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(Marker("b", "p", 100), Scan("a", "p", "positive", Day(-1)));
        var events = await service.EventsAsync();
        Assert.Equal(
            ((string)events[2]["subject"], "rule-out"),
            ((string)events[1]["data"]["replacedBy"], (string)events[2]["data"]["previousDecision"])
        );
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task Tallies_are_split_by_day_lot_device_site_and_sex(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        await service.SendAsync(
            Marker("a", "p", 900).On("d1").With("{ 'performer': [{ 'reference': 'Organization/north' }] }"),
            Marker("b", "q", 100, Day(1)).On("d2"),
            Patient("p", sex: "female"),
            Device("d1", "L1"),
            Device("d2", "L2")
        );
        foreach (
            var filter in new[]
            {
                "lot=L1",
                "device=d1",
                "site=north",
                "sex=female",
                "to=2026-03-01",
                "to=2026-03-02T11:59:59Z",
                "from=2026-03-01T12:00Z&to=2026-03-01",
            }
        )
        {
            Assert.Equal([0, 0, 0, 0, 1, 0, 0], await service.CountsAsync(filter));
        }

        Assert.Equal([0, 0, 0, 0, 0, 1, 0], await service.CountsAsync("from=2026-03-02&site=unknown"));
        Assert.Equal(
            HttpStatusCode.BadRequest,
            await service.StatusAsync("pathways/example/tests/marker/accuracy?lots=L1")
        );
    }

    [Theory]
    [InlineData("UPDATE tallies SET fn = fn + 1")]
    [InlineData("UPDATE episodes SET blind_probability = 0.5")]
    [InlineData("INSERT INTO measurements SELECT * FROM measurements")]
    [InlineData("UPDATE revisions SET content = (SELECT content FROM revisions ORDER BY episode_id LIMIT 1)")]
    [InlineData("UPDATE revisions SET content = substr(content, 1, 40)")]
    [InlineData("UPDATE versions SET content = substr(content, 1, 40)")]
    [InlineData("UPDATE versions SET traits = traits | 8")]
    [InlineData("UPDATE versions SET set_key = 1")]
    [InlineData("UPDATE versions SET traits = traits & ~1")]
    [InlineData("DELETE FROM results")]
    [InlineData("DELETE FROM links")]
    [InlineData("DELETE FROM patients")]
    public async Task Verify_fails_on_any_damage(string damage)
    {
        await using var store = await TestStore.OpenAsync();
        await store.SendAsync(Marker("o", "p", 100), Marker("high", "r", 3000), Patient("q").MergedInto("z"));
        Assert.Equal(0, (await store.CliAsync("verify")).Code);

        await store.ChangeAsync(damage);

        Assert.Equal(1, (await store.CliAsync("verify")).Code);
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task The_migrations_match_the_model_and_a_newer_store_is_refused(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        await using var db = service.Services.GetRequiredService<Database>().Open();
        Assert.False(db.Database.HasPendingModelChanges());

        await db.Database.ExecuteSqlRawAsync(
            "INSERT INTO \"__EFMigrationsHistory\" VALUES ('29990101000000_Future', '99')"
        );
        Assert.Contains(
            "newer release",
            (await TestService.CliAsync(["migrate", .. service.StoreOptions])).Error,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task A_cursor_misses_nothing_while_two_replicas_write()
    {
        await using var service = await TestService.StartAsync(Store.Postgres);
        await using var replica = await service.ReplicaAsync();
        var writing = Task.WhenAll(
            Enumerable
                .Range(0, 8)
                .Select(lane =>
                    (lane % 2 == 0 ? service : replica).SendAsync([
                        .. Enumerable.Range(0, 40).Select(i => Marker($"{lane}-{i}", $"{lane}-{i}", 100)),
                    ])
                )
        );
        var (seen, cursor) = (new List<string>(), "");
        for (var done = false; !done; )
        {
            done = writing.IsCompleted;
            var page = await service.GetAsync($"events?limit=1000&after={cursor}");
            seen.AddRange(page["events"].Each("data.patient"));
            cursor = (string)page["cursor"];
        }

        await writing;
        Assert.Equal((320, 320), (seen.Count, seen.Distinct().Count()));
    }

    // Versioned results that move between patients, codes and times; withdrawals, diagnoses, merges, identifiers and
    // devices.
    private static List<JsonObject> RandomFacts(Random random, string name)
    {
        string Who() => $"{name}p{random.Next(4)}";
        string When() => Day(random.Next(20));
        T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];
        IEnumerable<JsonObject> Versions(int count, Func<int, JsonObject> make) =>
            Enumerable
                .Range(0, count)
                .SelectMany(i => Enumerable.Range(1, random.Next(1, 4)).Select(version => make(i).Version(version)));
        string Mrn() => $"{{ 'system': 'urn:mrn', 'value': '{name}{random.Next(2)}' }}";

        return
        [
            .. Versions(12, i =>
                Pick(
                        Marker($"{name}o{i}", Who(), Pick(100, 300, 600, 3000), When()),
                        Marker($"{name}o{i}", Who(), 500, When()),
                        Scan($"{name}o{i}", Who(), Pick("positive", "negative", "equivocal"), When()),
                        Number($"{name}o{i}", Who(), Pick("urn:example:score|wells", "1-8"), 7, time: When())
                    )
                    .With("status", Pick("final", "final", "final", "corrected", "preliminary", "entered-in-error"))
                    .On($"{name}d{random.Next(2)}")
                    .With($"{{ 'performer': [{{ 'reference': 'Organization/{name}' }}] }}")
                    .With(random.Next(5) == 0 ? $"{{ 'subject': {{ 'identifier': {Mrn()} }} }}" : "{}")
            ),
            .. Versions(4, i =>
                Diagnosis($"{name}c{i}", Who(), Pick("confirmed", "refuted", "provisional", "entered-in-error"), When())
            ),
            .. Versions(4, i =>
                (
                    Patient($"{name}p{i}", Pick("1940-01-01", "1990-01-01"), Pick("female", "male")) is var p
                    && random.Next(4) == 0
                        ? p.MergedInto(Who())
                        : p
                ).With(random.Next(3) == 0 ? $"{{ 'identifier': [{Mrn()}] }}" : "{}")
            ),
            .. Versions(2, i => Device($"{name}d{i}", Pick("A", "B"))),
        ];
    }
}
