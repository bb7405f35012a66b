using System.Net;
using System.Text.Json.Nodes;
using static DxDecision.Testing.V2;

namespace DxDecision.Service.Tests;

/// <summary>HL7 v2 through each door, and beside FHIR.</summary>
public class Hl7DoorTests
{
    private static async Task<string> PostAsync(TestService service, string message)
    {
        var response = await service.Http.PostAsync("/hl7", TestService.Body(message, "text/plain"));
        Assert.Equal(HttpStatusCode.OK, response.StatusCode);
        return await response.Content.ReadAsStringAsync();
    }

    private static async Task<List<string>> ConclusionsAsync(TestService service, params string[] patients)
    {
        List<string> conclusions = [];
        foreach (var patient in patients)
        {
            conclusions.AddRange(
                (await service.AssessmentsAsync(patient)).Select(assessment =>
                    $"{assessment["decision"]} {assessment["probability"]} {assessment["referenceStandard"]} "
                    + $"{string.Join(',', assessment["evidence"].Each("display"))}"
                )
            );
        }

        return conclusions;
    }

    [Theory]
    [InlineData(Store.Sqlite)]
    [InlineData(Store.Postgres)]
    public async Task A_story_from_another_partys_client_ends_as_the_same_story_in_FHIR_does(Store store)
    {
        var client = Shell.Find("mllp_send")
            ?? throw new MissingException("This test needs mllp_send, from python3-hl7.");
        var port = Shell.FreePort();
        await using var v2 = await TestService.StartAsync(store, more: $"Mllp:lis:Listen=localhost:{port}");
        await using var fhir = await TestService.StartAsync();
        string[] story =
        [
            Marker(300, patient: "a", order: "1"),
            Marker(3000, "C", "a", "1").Later(),
            Marker(900, patient: "b", order: "2"),
            Marker("", "D", "b", "2").Later(),
            Marker(200, patient: "old", order: "3"),
            Update(Pid("a"), Pv1(), Dg1()),
            Update(Pid("new"), Pv1(), Dg1()),
            Merge("old", "new").Later(),
        ];
        var file = v2.Folder.Write("story.hl7", string.Concat(story));
        var answers = await Shell.RunAsync(client, "--loose", "--file", file, "--port", $"{port}", "127.0.0.1");
        Assert.Equal(story.Length, answers.Split("MSA|AA|M1").Length - 1);

        await fhir.SendAsync(
            Make.Lines("a b old new".Split(' ').Select(id => Make.Patient(id))),
            Make.Marker("1", "a", 300),
            Make.Marker("1", "a", 3000).With("status", "corrected"),
            Make.Marker("2", "b", 900),
            Make.Marker("2", "b", 900).With("status", "entered-in-error"),
            Make.Marker("3", "old", 200),
            Make.Diagnosis("c1", "a", "confirmed"),
            Make.Diagnosis("c2", "new", "confirmed"),
            Make.Patient("old").MergedInto("new")
        );
        Assert.Equal(
            await ConclusionsAsync(fhir, "a", "b", "old", "new"),
            await ConclusionsAsync(v2, "HOSP|a", "HOSP|b", "HOSP|old", "HOSP|new")
        );
        Assert.Equal([1, 0, 1, 0, 0, 0, 0], await fhir.CountsAsync());
        Assert.Equal(await fhir.CountsAsync(), await v2.CountsAsync());
        await v2.VerifyAsync();
    }

    [Fact]
    public async Task Results_by_v2_and_diagnoses_by_FHIR_are_one_persons()
    {
        await using var service = await TestService.StartAsync(
            more: "Sources:default:Hl7:Authorities:HOSP=urn:example:mrn"
        );
        await PostAsync(service, Marker(900));
        await service.SendAsync(
            Make.Patient("p").With("{ 'identifier': [{ 'system': 'urn:example:mrn', 'value': '123' }] }"),
            Make.Diagnosis("c", "p", "refuted")
        );

        Assert.Equal([0, 1, 0, 0, 0, 0, 0], await service.CountsAsync());
        Assert.Equal(["p"], (await service.AssessmentsAsync("urn:example:mrn|123")).Each("patient"));
        Assert.Equal(["p"], (await service.AssessmentsAsync("HOSP|123")).Each("patient"));
        await service.VerifyAsync();
    }

    [Theory]
    [InlineData(Store.Sqlite)]
    [InlineData(Store.Postgres)]
    public async Task What_a_message_leaves_out_is_found_in_the_store_also_after_a_merge(Store store)
    {
        await using var service = await TestService.StartAsync(store, more: "Sources:default:Hl7:Results=Snapshot");
        await PostAsync(
            service,
            Oru(Pid(), Obr(), Obx(900, "P"), Obx(300).With((4, "2"))) + Update(Pid(), Pv1(), Dg1())
        );
        await PostAsync(service, Merge("123", "456"));

        var answer = await PostAsync(service, Marker("", "U", "456").Later());
        Assert.Equal("1 duplicate, 1 counted, 1 withdrawn", answer.Field("MSA", 3));
        Assert.Equal([1, 0, 0, 0, 0, 0, 0], await service.CountsAsync());

        await PostAsync(service, Update(Pid("456"), Pv1(), Dg1(code: "J18.9^^I10")).Later());
        Assert.Equal([0, 0, 0, 0, 1, 0, 0], await service.CountsAsync());
        await service.VerifyAsync();
    }

    [Fact]
    public async Task The_sample_gets_its_decision_in_one_request()
    {
        await using var service = await TestService.StartAsync(pathway: null);
        var sample = await File.ReadAllTextAsync(Repository.File("samples/d-dimer.hl7"));
        var response = await service.Http.PostAsync(
            "/hl7?return=assessments",
            TestService.Body(sample, "application/x-www-form-urlencoded")
        );
        var assessment = JsonNode.Parse(await response.Content.ReadAsStringAsync()).AsArray().Single();
        Assert.Equal(("HOSP|1001", "rule-out"), ((string)assessment["patient"], (string)assessment["decision"]));
    }

    [Fact]
    public async Task A_message_without_a_patient_waits_in_quarantine_until_it_is_mended()
    {
        await using var service = await TestService.StartAsync();
        var answer = await PostAsync(service, Oru("PID|1", Obr(), Obx(900), Obx(1).With((4, 2))));
        Assert.Equal("AE", answer.Field("MSA", 1));

        var kept = Assert.Single((await service.GetAsync("quarantine")).AsArray());
        var replay = await service.Http.PostAsync(
            $"/api/v1/quarantine/{kept["id"]}/replay",
            TestService.Body(Marker(900).Replace('\r', '\n'))
        );
        Assert.Equal(HttpStatusCode.OK, replay.StatusCode);
        Assert.Single(await service.AssessmentsAsync("HOSP|123"));
        Assert.Empty((await service.GetAsync("quarantine")).AsArray());
    }

    [Fact]
    public async Task Erasure_removes_a_v2_patient_and_points_to_their_quarantined_messages()
    {
        await using var service = await TestService.StartAsync();
        await PostAsync(service, Marker(900) + Message("ADT^A40", Pid()) + Message("ADT^A40", Pid("1234")));
        var erased = JsonNode.Parse(
            await (await service.Http.DeleteAsync("/api/v1/patients/HOSP%7C123")).Content.ReadAsStringAsync()
        );

        Assert.Single(erased["quarantineToReview"].AsArray());
        Assert.Empty(await service.AssessmentsAsync("HOSP|123"));
    }

    [Fact]
    public async Task The_HTTP_door_needs_the_right_to_send_and_takes_the_keys_source()
    {
        await using var service = await TestService.StartAsync(more: "Sources:lis:PatientNamespace=north");
        var (reader, sender) = (
            await service.KeyAsync("reader", "read-patients"),
            await service.KeyAsync("lis", "send", "--source", "lis")
        );
        async Task<HttpStatusCode> StatusAsync(string key, string route) =>
            (await service.As(key).Http.PostAsync(route, TestService.Body(Marker(900)))).StatusCode;

        Assert.Equal(HttpStatusCode.Unauthorized, await StatusAsync(null, "/hl7"));
        Assert.Equal(HttpStatusCode.Forbidden, await StatusAsync(reader, "/hl7"));
        Assert.Equal(HttpStatusCode.Forbidden, await StatusAsync(sender, "/hl7?return=assessments"));
        Assert.Equal(HttpStatusCode.OK, await StatusAsync(sender, "/hl7"));
        Assert.Single(await service.As(reader).AssessmentsAsync("north:HOSP|123"));
    }

    [Fact]
    public async Task Assess_says_why_a_v2_result_is_unused()
    {
        using var folder = new TempFolder();
        var file = folder.Write(
            "trial.hl7",
            Marker(900).With((11, "T")) + Oru(Pid(), Obr(), Obx(900).With((3, "DD^^L")))
        );
        var assessed = await TestService.CliAsync(["assess", file]);
        Assert.Contains("1 unused: not-production", assessed.Error, StringComparison.Ordinal);
        Assert.Contains("1 unused: No pathway lists the code 'L|DD'", assessed.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_deletion_without_a_time_finds_its_own_patients_result_in_the_store()
    {
        await using var service = await TestService.StartAsync();
        await PostAsync(service, Marker(300) + Oru(Pid("456"), Obr().With((7, "202603021200")), Obx(900)));
        await PostAsync(service, Oru(Pid("456"), Obr().With((7, "")), Obx("", "D")).Later());

        Assert.Single(await service.AssessmentsAsync("HOSP|123"));
        Assert.Empty(await service.AssessmentsAsync("HOSP|456"));
        await service.VerifyAsync();
    }

    [Fact]
    public async Task Import_and_assess_read_v2_files_beside_FHIR_ones()
    {
        await using var service = await TestService.StartAsync();
        var folder = Path.GetDirectoryName(
            service.Folder.Write(
                "feed/results.hl7",
                Marker(900, "P") + Marker("", "U").Later() + Update(Pid(), Pv1(), Dg1())
            )
        );
        service.Folder.Write("feed/other.json", Make.Text(Make.Marker("o", "p", 300)));
        string[] pathways = ["--pathways", Path.Combine(service.Folder.Path, "pathways")];

        var assessed = await TestService.CliAsync(["assess", folder, "--json", .. pathways]);
        Assert.Equal(["HOSP|123", "p"], JsonNode.Parse(assessed.Output).Each("patient"));

        Assert.Equal(0, (await TestService.CliAsync(["import", folder, .. pathways, .. service.StoreOptions])).Code);
        Assert.Equal([1, 0, 0, 0, 0, 1, 0], await service.CountsAsync());
    }
}
