using System.Text.Json.Nodes;
using CsCheck;
using DxDecision.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>
/// A batch that only adds to a record leaves its settled results unread. That must never change what is stored.
/// </summary>
public class LongRecordTests
{
    private const string Salt = "2951-2";
    private const int Steps = 10;
    private const string Chemistry =
        $"id: chemistry\ntitle: Chemistry\nassays:\n  - {{ id: salt, codes: [loinc|{Salt}], unit: mmol/L }}";

    private static readonly Func<string, string, string, JsonObject>[] Happenings =
    [
        (id, patient, time) => Watched(id, patient, time),
        (id, patient, time) => OfSample(Watched(id, patient, time)),
        (id, patient, time) => OfSample(Watched(id, patient, time)),
        (id, patient, time) => OfSample(Watched(id, patient, time)).With("status", "corrected"),
        (id, patient, time) => OfSample(Watched(id, patient, time)).With("status", "preliminary"),
        (id, patient, time) => Watched($"again-{patient}", patient, time),
        (id, patient, time) => Watched($"again-{patient}", patient, time).With("status", "entered-in-error"),
        (id, patient, time) =>
            Watched(id, patient, time).With($"{{ 'encounter': {{ 'reference': 'Encounter/{patient}' }} }}"),
        (id, patient, time) => Watched(id, patient, time).On(patient),
        (id, patient, time) => Result(id, patient, Salt, time).With("resourceType", "DiagnosticReport"),
        (id, patient, time) => Marker(id, patient, 900, time),
        (id, patient, time) => OfSample(Marker(id, patient, 100, time)).With("status", "corrected"),
        (id, patient, time) => Diagnosis(id, patient, "confirmed", time),
        (id, patient, time) => Patient(patient, "1940-01-01", "female"),
        (id, patient, time) => Patient(patient).MergedInto($"{patient[..^1]}0"),
        (id, patient, time) => Device(patient, $"lot-{id}"),
        (id, patient, time) =>
            Json(
                $"{{ 'resourceType': 'Encounter', 'id': '{patient}', 'class': {{ 'code': 'IMP' }}, 'subject': "
                    + $"{{ 'reference': 'Patient/{patient}' }} }}"
            ),
    ];

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task After_every_step_of_many_random_charts_the_store_equals_a_recount(Store store)
    {
        await using var service = await StartAsync(store);
        var step = Gen.Select(Gen.Int[0, Happenings.Length - 1], Gen.Int[0, 1]);
        var charts = Seeded.Cases(step.Array[Steps], 200).ToList();

        for (var turn = 0; turn < Steps; turn++)
        {
            var resources = charts.Select(
                (chart, patient) =>
                    Happenings[chart[turn].Item1]($"r{patient}-{turn}", $"p{patient}", Day(chart[turn].Item2))
            );
            await service.SendAsync(Lines(resources));
            await service.VerifyAsync();
        }

        Assert.InRange(await SettledAsync(service), 200, 200 * Steps);
    }

    [Fact]
    public async Task A_new_result_is_assessed_without_reading_the_settled_ones()
    {
        await using var service = await StartAsync(Store.Sqlite);
        await service.SendAsync(Patient("p"), Watched("w", "p", Noon));
        await using var db = service.Services.GetRequiredService<Database>().Open();
        Assert.Equal(1, await db.Database.ExecuteSqlRawAsync("UPDATE versions SET content = x'00' WHERE traits >= 8"));

        await service.SendAsync(Marker("o", "p", 100), Watched("w2", "p", Day(1)));

        Assert.Equal(["rule-out"], (await service.AssessmentsAsync("p")).Each("decision"));
        Assert.Equal(3, await db.Measurements.CountAsync());
    }

    [Fact]
    public async Task A_settled_result_counts_once_a_pathway_reads_its_code()
    {
        await using var service = await StartAsync(Store.Sqlite);
        await service.SendAsync(Watched("w", "p", Noon));
        Assert.Equal(1, await SettledAsync(service));

        var withSalt = Pathway.Replace(
            "  - id: scan",
            $"  - {{ id: salt, codes: [loinc|{Salt}], unit: mmol/L, cutoff: {{ from: 100 }}, lrPositive: "
                + $"2, lrNegative: 0.5 }}\n  - id: scan",
            StringComparison.Ordinal
        );
        await ActivateAsync(service, withSalt);
        await service.SendAsync(Marker("o", "p", 900, Day(1)), Scan("s", "p", "negative", Day(2)));

        Assert.Equal(["salt", "marker", "scan"], (await service.AssessmentsAsync("p"))[0]["evidence"].Each("test"));
        Assert.Equal(0, await SettledAsync(service));
    }

    private static JsonObject Watched(string id, string patient, string time) =>
        Number(id, patient, Salt, 140, "mmol/L", time);

    private static JsonObject OfSample(JsonObject result) =>
        result.With("{ 'specimen': { 'reference': 'Specimen/one' } }");

    private static async Task<TestService> StartAsync(Store store)
    {
        var service = await TestService.StartAsync(store);
        await ActivateAsync(service, Chemistry);
        return service;
    }

    private static async Task ActivateAsync(TestService service, string text)
    {
        var file = service.Folder.Write("new.yaml", text);
        var (code, _, error) = await TestService.CliAsync(["pathways", "activate", file, .. service.StoreOptions]);
        Assert.True(code == 0, error);
    }

    private static async Task<int> SettledAsync(TestService service)
    {
        await using var db = service.Services.GetRequiredService<Database>().Open();
        return await db.Versions.CountAsync(row => row.Traits >= Storage.Model.VersionTraits.Settled);
    }
}
