using Firely.Fhir.Validation;
using Hl7.Fhir.Serialization;
using Hl7.Fhir.Specification.Source;
using Hl7.Fhir.Specification.Terminology;
using static DxDecision.Testing.Make;
using Model = Hl7.Fhir.Model;

namespace DxDecision.Service.Tests;

public class FhirOutputTests
{
    [Fact]
    public async Task The_firely_validator_accepts_what_the_service_says()
    {
        await using var service = await TestService.StartAsync();
        var reply = await service.SendAsync(
            Bundle(
                "batch",
                Marker("o", "p", 3100),
                Scan(new string('x', 80), "p", "positive"),
                Number("w", "p", "urn:example:score|wells", 7),
                Marker("bad", "p", 1).With("{ 'subject': null }")
            )
        );
        var found = await service.GetAsync("/fhir/RiskAssessment?patient=Patient/p");
        var definitions = new CachedResolver(ZipSource.CreateValidationSource());
        var validator = new Validator(definitions, new LocalTerminologyService(definitions));
        IEnumerable<string> Errors(System.Text.Json.Nodes.JsonNode json) =>
            validator
                .Validate(FhirJsonDeserializer.SYNTAXONLY.Deserialize<Model.Resource>(json.ToJsonString()))
                .Issue.Where(issue => issue.Severity <= Model.OperationOutcome.IssueSeverity.Error)
                .Select(issue => $"{issue}");

        Assert.Empty(new[] { found, reply, await service.GetAsync("/fhir/metadata") }.SelectMany(Errors));

        var prediction = found["entry"][0]["resource"]["prediction"][0];
        Assert.Equal(99.007, (double)prediction["probabilityDecimal"], 3);
        Assert.Contains("99%", (string)prediction["rationale"], StringComparison.Ordinal);
        prediction["probabilityDecimal"] = 101;
        Assert.NotEmpty(Errors(found));
    }

    [Fact]
    public async Task The_intake_report_lists_a_code_that_is_only_text()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(Marker("o", "p", 900).With("{ 'code': { 'text': 'D-Dimer, FEU' } }"));
        Assert.Equal(["text|d-dimer, feu"], (await service.GetAsync("intake"))["unmappedCodes"].Each("code"));
    }

    [Fact]
    public async Task OpenApi_describes_the_routes_and_has_a_page()
    {
        await using var service = await TestService.StartAsync();
        var document = await service.GetAsync("/openapi/v1.json");
        var required = document["paths"]["/api/v1/patients/{id}/assessments"]["get"]["security"].AsArray();
        Assert.Equal(["bearer", "apiKey"], required.Select(scheme => scheme.AsObject().Single().Key));
        Assert.Equal("X-Api-Key", $"{document["components"]["securitySchemes"]["apiKey"]["name"]}");
        Assert.Equal("bearer", $"{document["components"]["securitySchemes"]["bearer"]["scheme"]}");
        Assert.Null(document["paths"]["/fhir/metadata"]["get"]["security"]);
        Assert.Contains("openapi/v1.json", await service.Http.GetStringAsync("/docs/"), StringComparison.Ordinal);
    }
}
