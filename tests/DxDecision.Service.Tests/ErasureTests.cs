using System.Net;
using System.Text.Json.Nodes;
using DxDecision.Service.Removal;
using DxDecision.Storage;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>An erased patient is gone under every identifier that they ever had, and nobody else is touched.</summary>
public class ErasureTests
{
    public static TheoryData<Store> Stores => [Store.Sqlite, Store.Postgres];

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task A_v2_patient_goes_with_their_national_number_their_searches_and_their_messages(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        var pid = V2.Pid().With((3, "Mrn-Kept^^^HOSP^MR~Nhs-943476^^^NHS^NH"), (5, "Quixote^Alonso"));
        await service.Http.GetStringAsync("/patient?id=nhs-943476");
        await SendHl7Async(
            service,
            V2.Oru(pid, V2.Obr("F1"), V2.Obx(900)),
            V2.Marker(300, patient: "Mrn-Retired", order: "F2"),
            V2.Message("ADT^A40", pid, "MRG|Mrn-Retired^^^HOSP^MR"),
            V2.Message("ADT^A40", pid),
            V2.Marker(700, patient: "Mrn-Other", order: "F3")
        );
        await service.AssessmentsAsync("NHS|Nhs-943476");
        await service.AssessmentsAsync("Mrn-Kept");
        await service.GetAsync("/fhir/RiskAssessment?patient.identifier=NHS|Nhs-943476");
        await service.Http.GetStringAsync("/patients?mrn=MRN-RETIRED");
        await service.GetAsync("audit?who=Mrn-Kept");
        var other = (await service.AssessmentsAsync("HOSP|Mrn-Other")).ToJsonString();
        string[] numbers = ["Mrn-Kept", "Mrn-Retired", "Nhs-943476"];
        Assert.Equal([.. numbers, "Quixote"], await service.FindInStoreAsync([.. numbers, "Quixote"]));

        var report = await EraseAsync(service, "NHS|Nhs-943476");

        // To look for them does not bring a number back.
        foreach (var number in numbers)
        {
            Assert.Empty((await service.GetAsync($"patients?id={number}")).AsArray());
            Assert.Empty(await service.AssessmentsAsync($"HOSP|{number}"));
            await service.Http.GetStringAsync($"/patient?id={number}");
        }

        Assert.Equal(["Mrn-Other"], await service.FindInStoreAsync([.. numbers, "Quixote", "Mrn-Other"]));
        Assert.True((bool)report["wiped"]);
        Assert.Equal((await service.GetAsync("quarantine")).Each("id"), Texts(report["quarantineToReview"]));
        Assert.Equal(other, (await service.AssessmentsAsync("HOSP|Mrn-Other")).ToJsonString());
        Assert.Contains(
            "GET /fhir/RiskAssessment",
            (await service.GetAsync("audit?patient=HOSP|Mrn-Kept")).Each("action")
        );
        await service.VerifyAsync();
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task Identifiers_that_only_earlier_versions_had_go_too(Store store)
    {
        await using var service = await TestService.StartAsync(
            store,
            more: "Sources:default:PatientIdentifierSystem=urn:nat"
        );
        await service.SendAsync(
            Carrying("fhir-id", "urn:mrn|mrn-first", "urn:nat|nat-mistyped").Version(1),
            Marker("a", "fhir-id", 900),
            Carrying("fhir-id", "urn:mrn|mrn-second", "urn:nat|nat-right").Version(2),
            Lines([Marker(new string('x', 2_000), "fhir-id", 100), Marker("b", "bystander", 900)])
        );
        Assert.Single((await service.GetAsync("quarantine")).AsArray());
        string[] ids = ["fhir-id", "mrn-first", "mrn-second", "nat-mistyped", "nat-right"];
        Assert.Equal(ids, await service.FindInStoreAsync(ids));

        var (code, report, _) = await TestService.CliAsync(["erase", "fhir-id", .. service.StoreOptions]);

        Assert.Equal(0, code);
        Assert.Empty(JsonNode.Parse(report)["idsToReview"].AsArray());
        Assert.Equal(["bystander"], await service.FindInStoreAsync([.. ids, "bystander"]));
        await service.VerifyAsync();
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task A_merge_that_was_undone_leaves_no_id_in_the_other_patients_history(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        await service.SendAsync(
            Marker("a", "fhir-gone", 900),
            Marker("b", "stays", 100),
            Patient("stays").MergedInto("fhir-gone").Version(1),
            Patient("stays").Version(2)
        );
        await SendHl7Async(
            service,
            V2.Marker(900, patient: "V2-GONE", order: "F1"),
            V2.Marker(100, patient: "V2-STAYS", order: "F2"),
            V2.Merge("V2-GONE", "V2-STAYS")
        );
        await service.Http.DeleteAsync($"/fhir/Patient/{Uri.EscapeDataString("HOSP|V2-GONE+HOSP|V2-STAYS")}");
        async Task<string> OthersAsync() =>
            $"{(await service.AssessmentsAsync("stays")).Single()}"
            + $"{(await service.AssessmentsAsync("HOSP|V2-STAYS")).Single()}";
        var before = await OthersAsync();

        await EraseAsync(service, "fhir-gone");
        await EraseAsync(service, "HOSP|V2-GONE");

        Assert.Empty(await service.FindInStoreAsync("fhir-gone", "V2-GONE"));
        Assert.Equal(before, await OthersAsync());
        await service.VerifyAsync();
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task What_is_also_someone_elses_stays_and_is_listed(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        var underFormer = Marker("b", "-", 900)
            .With("{ 'subject': { 'identifier': { 'system': 'urn:mrn', 'value': 'former' } } }");
        await service.SendAsync(
            Carrying("p", "urn:mrn|former").Version(1),
            Carrying("p", "urn:mrn|shared", "urn:mrn|77").Version(2),
            Carrying("q", "urn:mrn|shared"),
            Lines([Marker("a", "q", 900), underFormer, Marker("c", "77", 900)])
        );
        await service.AssessmentsAsync("77");

        var report = await EraseAsync(service, "p");

        Assert.Equal(["urn:mrn|former", "urn:mrn|shared"], Texts(report["idsToReview"]));
        Assert.Equal(["q"], (await service.GetAsync("patients?id=shared")).Each("patient"));
        Assert.Single(await service.AssessmentsAsync("urn:mrn|former"));
        Assert.Equal(["77"], Texts((await service.GetAsync("audit?patient=77")).AsArray().Single()["patients"]));
        Assert.Equal(["77"], (await service.GetAsync("patients?id=77")).Each("patient"));
        await service.VerifyAsync();
    }

    [Fact]
    public async Task A_quarantined_message_that_may_hold_someone_else_is_kept_whole_until_it_is_discarded()
    {
        await using var service = await TestService.StartAsync(more: "Sources:north:PatientNamespace=north");
        var own = V2.Pid("Mrn-1");
        string[] doubtful =
        [
            V2.Message("ADT^A40", own, V2.Pid("Mrn-2")),
            V2.Message("ADT^A40", own.With((3, "Mrn-1^^^CLINIC^MR"))),
            V2.Oru(V2.Obr(), V2.Obx(100), own),
        ];
        await SendHl7Async(
            service,
            [V2.Marker(900, patient: "Mrn-1"), V2.Message("ADT^A40", V2.Pid("Mrn-12")), .. doubtful]
        );
        service.Http.DefaultRequestHeaders.Add("X-Source", "north");
        await SendHl7Async(service, V2.Marker(900, patient: "Mrn-1"), V2.Message("ADT^A40", own));

        // The command does not know of the namespace.
        var (_, report, _) = await TestService.CliAsync(["erase", "HOSP|Mrn-1", .. service.StoreOptions]);

        var listed = Texts(JsonNode.Parse(report)["quarantineToReview"]);
        var bodies = await Task.WhenAll(
            listed.Select(id => service.Http.GetStringAsync($"/api/v1/quarantine/{id}/body"))
        );
        Assert.Equivalent(doubtful.Append(V2.Message("ADT^A40", own)), bodies, strict: true);

        await Task.WhenAll(listed.Select(id => service.Http.DeleteAsync($"/api/v1/quarantine/{id}")));
        Assert.Equal(["Mrn-12"], await service.FindInStoreAsync("Mrn-1^", "Mrn-12"));
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task Identifiers_are_found_although_the_version_that_states_them_has_lost_its_content(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        await service.SendAsync(Carrying("own-id", "urn:mrn|own-number").MergedInto("own-survivor"));
        var database = service.Services.GetRequiredService<Database>();
        await using var db = database.Open();
        var row = await db.Versions.SingleAsync();
        var emptied = VersionRow.Of(row.ToVersion() with { Facts = [] }, isCurrent: true, hasOriginal: true);
        await database.SaveAsync([emptied], OnConflict.Replace, default);

        await EraseAsync(service, "own-id");

        Assert.Empty(await service.FindInStoreAsync("own-id", "own-number", "own-survivor"));
        await service.VerifyAsync();
    }

    [Fact]
    public async Task No_copy_stays_in_the_unused_space_of_the_SQLite_file()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(Marker("a", "own-id", 900));

        // A page that is split leaves such a copy for only one row in some hundreds, so these are made on purpose.
        await using var db = service.Services.GetRequiredService<Database>().Open();
        await db.Database.ExecuteSqlRawAsync(
            """
            PRAGMA secure_delete = OFF;
            CREATE TABLE copies AS SELECT replace(hex(zeroblob(100000)), '00', id) FROM patients;
            DROP TABLE copies
            """
        );

        await EraseAsync(service, "own-id");

        Assert.Empty(await service.FindInStoreAsync("own-id"));
    }

    [Fact]
    public async Task A_wipe_that_a_long_read_holds_up_is_reported_and_is_ended_by_the_hourly_job()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(Marker("a", "own-id", 900));

        var report = await service
            .Services.GetRequiredService<Database>()
            .SnapshotAsync(
                async backup =>
                {
                    await backup.Patients.CountAsync();
                    return await EraseAsync(service, "own-id");
                },
                default
            );

        Assert.False((bool)report["wiped"]);
        Assert.Single(await service.FindInStoreAsync("own-id"));
        await service.Services.GetRequiredService<RetentionWorker>().ApplyAsync(default);
        Assert.Empty(await service.FindInStoreAsync("own-id"));
    }

    [Theory]
    [MemberData(nameof(Stores))]
    public async Task A_patient_who_expires_goes_with_all_their_identifiers(Store store)
    {
        await using var service = await TestService.StartAsync(store, more: "Retention:PatientDays=30");
        await service.SendAsync(
            Carrying("own-id", "urn:mrn|own-first").Version(1),
            Carrying("own-id", "urn:mrn|own-second").Version(2)
        );
        service.Clock.Ahead = TimeSpan.FromDays(40);

        await service.Services.GetRequiredService<RetentionWorker>().ApplyAsync(default);

        Assert.Empty(await service.FindInStoreAsync("own-id", "own-first", "own-second"));
    }

    internal static async Task SendHl7Async(TestService service, params string[] messages) =>
        (
            await service.Http.PostAsync("/hl7", TestService.Body(string.Concat(messages), "text/plain"))
        ).EnsureSuccessStatusCode();

    internal static async Task<JsonNode> EraseAsync(TestService service, string id)
    {
        using var answer = await service.Http.DeleteAsync($"/api/v1/patients/{Uri.EscapeDataString(id)}");
        Assert.Equal(HttpStatusCode.OK, answer.StatusCode);
        return JsonNode.Parse(await answer.Content.ReadAsStringAsync());
    }

    /// <param name="identifiers">Each <c>system|value</c>.</param>
    private static JsonObject Carrying(string id, params string[] identifiers)
    {
        var written = identifiers
            .Select(identifier => identifier.Split('|'))
            .Select(parts => new JsonObject { ["system"] = parts[0], ["value"] = parts[1] });
        return Patient(id).With("identifier", new JsonArray([.. written]));
    }

    private static List<string> Texts(JsonNode list) => [.. list.AsArray().Select(item => (string)item)];
}
