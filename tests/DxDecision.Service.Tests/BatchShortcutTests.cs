using System.Text;
using System.Text.Json.Nodes;
using CsCheck;
using DxDecision.Contracts;
using DxDecision.Core.Intake;
using DxDecision.Core.PathwayFiles;
using DxDecision.Fhir;
using DxDecision.Storage;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Events;
using DxDecision.Storage.Pathways;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>A batch reads and assesses as little as it can. What it leaves out must never have mattered.</summary>
public class BatchShortcutTests
{
    private const string Salt = "2951-2";
    private const string Chemistry =
        $"id: chemistry\ntitle: Chemistry\nassays:\n  - {{ id: salt, codes: [loinc|{Salt}], unit: mmol/L }}";
    private const string LabId = "L9^^^LAB^PI";

    private static readonly string DiagnosedUnderLabId =
        V2.Oru(V2.Pid().With((3, LabId)), V2.Obr(), V2.Obx(900))
        + V2.Update(V2.Pid().With((3, LabId)), V2.Pv1(), V2.Dg1());

    // Few ids, so that a step often replaces what an earlier one sent.
    private static readonly Func<string, string, string, JsonObject>[] Happenings =
    [
        (id, patient, time) => Watched(id, patient, time),
        (id, patient, time) => OfSample(Watched(id, patient, time)),
        (id, patient, time) => OfSample(Watched(id, patient, time)).With("status", "corrected"),
        (id, patient, time) => OfSample(Watched(id, patient, time)).With("status", "entered-in-error"),
        (id, patient, time) => Panel(id, patient, Marker(id, patient, 100), Watched(id, patient, time)),
        (id, patient, time) => Panel(id, patient, Marker(id, patient, 900)).With("status", "preliminary"),
        (id, patient, time) => Panel(id, patient, Watched(id, patient, time)),
        (id, patient, time) => Panel(id, patient, Watched(id, patient, time)).With("status", "corrected"),
        (id, patient, time) => Marker(id, patient, 600, time),
        (id, patient, time) => Watched(id, $"{patient[..^1]}0", time),
        (id, patient, time) => Patient(patient, "1940-01-01", "female"),
        (id, patient, time) => Patient(patient).MergedInto($"{patient[..^1]}0"),
    ];

    [Fact]
    public async Task A_correction_that_is_only_watched_takes_back_the_assessed_result_that_it_replaces()
    {
        await using var service = await StartAsync();
        await service.SendAsync(Panel("first", "p", Marker("m", "p", 100), Watched("w", "p", Noon)));
        Assert.Equal(["rule-out"], (await service.AssessmentsAsync("p")).Each("decision"));

        await service.SendAsync(Panel("second", "p", Watched("w", "p", Noon)).With("status", "corrected"));
        Assert.Empty(await service.AssessmentsAsync("p"));
        await service.VerifyAsync();

        (await service.Http.DeleteAsync("/fhir/Observation/second")).EnsureSuccessStatusCode();
        Assert.Equal(["rule-out"], (await service.AssessmentsAsync("p")).Each("decision"));
        await service.VerifyAsync();
    }

    [Fact]
    public async Task After_every_step_of_random_charts_with_reissued_panels_the_store_equals_a_recount()
    {
        const int Steps = 8;
        await using var service = await StartAsync();
        var step = Gen.Select(Gen.Int[0, Happenings.Length - 1], Gen.Int[0, 3], Gen.Int[0, 1]);
        var charts = Seeded.Cases(step.Array[Steps], 200).ToList();

        for (var turn = 0; turn < Steps; turn++)
        {
            var resources = charts.Select(
                (chart, patient) =>
                {
                    var (happening, id, day) = chart[turn];
                    return Happenings[happening]($"r{patient}-{id}", $"p{patient}", Day(day)).Version(turn + 1);
                }
            );
            await service.SendAsync(Lines(resources));
            await service.VerifyAsync();
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_list_of_diagnoses_replaces_the_retired_ids_list_even_in_the_batch_of_the_merge(bool isOneBatch)
    {
        await using var service = await TestService.StartAsync();
        await SendV2Async(service, V2.Marker(900), V2.Update(V2.Pid(), V2.Pv1(), V2.Dg1()));
        Assert.Equal([1, 0, 0, 0, 0, 0, 0], await service.CountsAsync());

        var merge = V2.Merge("123", "456").Later();
        var otherDiagnosis = V2.Update(V2.Pid("456"), V2.Pv1(), V2.Dg1(code: "J18.9^^I10")).Later(2);
        await SendV2Async(service, isOneBatch ? [merge + otherDiagnosis] : [merge, otherDiagnosis]);

        Assert.Equal([0, 0, 0, 0, 1, 0, 0], await service.CountsAsync());
        await service.VerifyAsync();
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_list_of_diagnoses_replaces_that_of_an_identifier_even_in_the_batch_that_links_it(
        bool isOneBatch
    )
    {
        await using var service = await TestService.StartAsync();
        await SendV2Async(service, DiagnosedUnderLabId);

        var link = V2.Update(WithLabId("123")).Later();
        var otherDiagnosis = V2.Update(V2.Pid("123"), V2.Pv1(), V2.Dg1(code: "J18.9^^I10")).Later(2);
        await SendV2Async(service, isOneBatch ? [link + otherDiagnosis] : [link, otherDiagnosis]);

        Assert.Equal([0, 0, 0, 0, 1, 0, 0], await service.CountsAsync());
        await service.VerifyAsync();
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_list_of_diagnoses_leaves_that_of_an_identifier_that_somebody_else_carries_too(bool isOneBatch)
    {
        await using var service = await TestService.StartAsync();
        await SendV2Async(service, V2.Update(WithLabId("456")));

        var otherDiagnosis = V2.Update(WithLabId("123"), V2.Pv1(), V2.Dg1(code: "J18.9^^I10")).Later(2);
        await SendV2Async(
            service,
            isOneBatch ? [DiagnosedUnderLabId + otherDiagnosis] : [DiagnosedUnderLabId, otherDiagnosis]
        );

        Assert.Equal([1, 0, 0, 0, 0, 0, 0], await service.CountsAsync());
        await service.VerifyAsync();
    }

    // The service is not started, since its sweep would soon leave nothing owed.
    [Fact]
    public async Task A_withdrawal_is_news_for_the_episode_that_used_the_result_even_while_a_recompute_is_owed()
    {
        using var folder = new TempFolder();
        await using var database = Database.Sqlite(folder.Path, TimeProvider.System);
        await database.MigrateAsync(upgrade: true, default);
        var catalog = new PathwayCatalog(database);
        await catalog.LoadFolderAsync([PathwayFile.Read(Pathway).Definition], default);
        Task SendAsync(JsonObject resource, bool isImport = false)
        {
            var entries = FhirReader.Read(Encoding.UTF8.GetBytes(Text(resource)), new()).Entries;
            Submission submission = new(ReadSettings.DefaultSource, entries)
            {
                IsBackfill = isImport,
                DeferAssessment = isImport,
            };
            return new BatchWriter(database, catalog).CommitAsync([submission], default);
        }

        await SendAsync(Marker("old", "p", 900));
        await SendAsync(Marker("wrong", "p", 100, Day(200)));
        await SendAsync(Scan("imported", "p", "negative"), isImport: true);
        var log = new EventLog(database);
        var before = await log.HeadAsync(default);

        await SendAsync(Marker("wrong", "p", 100, Day(200)).With("status", "entered-in-error"));

        var page = await log.ReadAsync(before, 10, EventFilter.All, default);
        Assert.Equal(
            [(EventTypes.AssessmentWithdrawn, false), (EventTypes.AssessmentUpdated, true)],
            page.Events.Select(logged => (logged.Event.Type, logged.Event.Backfill))
        );
    }

    private static string WithLabId(string patient) => V2.Pid().With((3, $"{patient}^^^HOSP^MR~{LabId}"));

    private static JsonObject Watched(string id, string patient, string time) =>
        Number(id, patient, Salt, 140, "mmol/L", time);

    private static JsonObject OfSample(JsonObject result) =>
        result.With("{ 'specimen': { 'reference': 'Specimen/one' } }");

    private static JsonObject Panel(string id, string patient, params JsonObject[] results)
    {
        var components = results.Select(result => new JsonObject
        {
            ["code"] = result["code"].DeepClone(),
            ["valueQuantity"] = result["valueQuantity"].DeepClone(),
        });
        return OfSample(Result(id, patient, "urn:example:lab|panel")).With("component", new JsonArray([.. components]));
    }

    private static async Task SendV2Async(TestService service, params string[] bodies)
    {
        foreach (var body in bodies)
        {
            (await service.Http.PostAsync("/hl7", TestService.Body(body, "text/plain"))).EnsureSuccessStatusCode();
        }
    }

    private static async Task<TestService> StartAsync()
    {
        var service = await TestService.StartAsync();
        var file = service.Folder.Write("chemistry.yaml", Chemistry);
        var (code, _, error) = await TestService.CliAsync(["pathways", "activate", file, .. service.StoreOptions]);
        Assert.True(code == 0, error);
        return service;
    }
}
