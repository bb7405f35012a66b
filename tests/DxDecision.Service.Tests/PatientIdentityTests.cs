using System.Net;
using System.Text.Json.Nodes;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

public class PatientIdentityTests
{
    private static JsonObject Carrying(string id, string mrn = "7") =>
        Patient(id).With($"{{ 'identifier': [{{ 'system': 'urn:mrn', 'value': '{mrn}' }}] }}");

    private static async Task<string> WarnedAsync(TestService service)
    {
        await service.VerifyAsync();
        var warned = (await service.GetAsync("assessments"))["assessments"]
            .AsArray()
            .Where(assessment => assessment["warnings"].Each("code").Contains("shared-identifier"));
        return string.Join(' ', warned.Select(assessment => $"{assessment["patient"]}").Order());
    }

    private static Task<HttpResponseMessage> ViewAsync(TestService service, string patient) =>
        service.Http.PostAsync(
            "/cds-services/dxdecision-patient-view",
            TestService.Body(CdsHooksTests.Call("patient-view", patient), "application/json")
        );

    [Fact]
    public async Task A_sources_settings_keep_its_patients_from_others_and_join_its_own()
    {
        await using var service = await TestService.StartAsync(
            more: ["Sources:b:PatientNamespace=b", "Sources:b:PatientIdentifierSystem=urn:mrn"]
        );
        await service.SendAsync(Marker("o", "b:77", 100));
        service.Http.DefaultRequestHeaders.Add("X-Source", "b");
        await service.SendAsync(Marker("o", "77", 900));
        await service.SendAsync(Carrying("p"), Marker("m", "p", 100), Carrying("q"), Scan("s", "q", "positive"));

        Assert.Equal(["rule-out"], (await service.AssessmentsAsync("~b:77")).Each("decision"));
        Assert.Equal(["test"], (await service.AssessmentsAsync("b:77")).Each("decision"));
        Assert.Equal(
            ["marker", "scan"],
            (await service.AssessmentsAsync("b:p")).Single()["evidence"].Each("test").Order()
        );
        Assert.Equal("", await WarnedAsync(service));

        service.Http.DefaultRequestHeaders.Remove("X-Source");
        await service.SendAsync(Marker("now", "b:78", 3000, $"{DateTimeOffset.UtcNow:O}"));
        Assert.Contains(
            "id=~b",
            await (await ViewAsync(service, "b:78")).Content.ReadAsStringAsync(),
            StringComparison.Ordinal
        );
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task The_warning_of_a_shared_identifier_comes_and_goes_with_the_other_carrier(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        await service.SendAsync(Carrying("p"), Marker("a", "p", 100), Marker("b", "q", 900), Marker("c", "r", 900));
        Assert.Equal("", await WarnedAsync(service));

        // An Encounter alone would spare its patient a new assessment.
        var stay = Json(
            "{ 'resourceType': 'Encounter', 'id': 'e', 'class': 'IMP', 'subject': { 'reference': 'Patient/p' } }"
        );
        await service.SendAsync(Bundle("batch", Carrying("q"), stay));
        Assert.Equal("p q", await WarnedAsync(service));

        await service.SendAsync(Carrying("q", mrn: "8"));
        Assert.Equal("", await WarnedAsync(service));

        await service.SendAsync(Carrying("q").MergedInto("p"));
        Assert.Equal("", await WarnedAsync(service));

        await service.SendAsync(Carrying("r"));
        Assert.Equal("p r", await WarnedAsync(service));

        (await service.Http.DeleteAsync("/api/v1/patients/r")).EnsureSuccessStatusCode();
        Assert.Equal("", await WarnedAsync(service));

        var crowd = Enumerable.Range(0, 8).Select(i => Lines([Carrying($"x{i}"), Marker($"x{i}", $"x{i}", 100)]));
        await Task.WhenAll(crowd.Select(body => service.SendAsync(body)));
        Assert.Equal("p x0 x1 x2 x3 x4 x5 x6 x7", await WarnedAsync(service));
    }

    [Fact]
    public async Task An_id_too_long_for_the_database_is_the_callers_mistake()
    {
        await using var service = await TestService.StartAsync(Store.Postgres);

        // Random, since PostgreSQL compresses what it indexes.
        var id = string.Concat(Enumerable.Range(0, 190).Select(_ => $"{Guid.NewGuid():N}"));
        HttpResponseMessage[] answers =
        [
            await ViewAsync(service, id),
            await service.Http.GetAsync($"/api/v1/patients/{id}/assessments"),
            await service.Http.GetAsync($"/api/v1/assessments/{id}"),
            await service.Http.GetAsync($"/api/v1/audit?patient={id}"),
            await service.Http.GetAsync($"/fhir/RiskAssessment?patient=a,{id}"),
            await service.Http.GetAsync($"/patient?id={id}"),
            await service.Http.DeleteAsync($"/api/v1/patients/{id}"),
            await service.Http.DeleteAsync($"/fhir/Observation/{id}"),
        ];
        Assert.All(answers, answer => Assert.Equal(HttpStatusCode.BadRequest, answer.StatusCode));

        var widest = string.Concat(Enumerable.Range(0, 800).Select(i => (char)(0x4E00 + (i * 7919 % 20_000))));
        Assert.Equal(HttpStatusCode.OK, (await ViewAsync(service, widest)).StatusCode);
    }
}
