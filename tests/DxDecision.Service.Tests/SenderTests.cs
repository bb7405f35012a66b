using System.Net;
using System.Text.Json.Nodes;
using Hl7.Fhir.Rest;
using static DxDecision.Testing.Make;
using Model = Hl7.Fhir.Model;

namespace DxDecision.Service.Tests;

public class SenderTests
{
    [Theory]
    [InlineData(ResourceFormat.Json)]
    [InlineData(ResourceFormat.Xml)]
    public async Task Firelys_client_creates_updates_and_deletes(ResourceFormat format)
    {
        await using var service = await TestService.StartAsync();
        using var client = new FhirClient(
            new Uri(service.Http.BaseAddress, "fhir"),
            new FhirClientSettings { PreferredFormat = format, VerifyFhirVersion = true }
        );
        var patient = await client.CreateAsync(
            new Model.Patient { Gender = Model.AdministrativeGender.Female, BirthDate = "1940-01-01" }
        );
        var result = await client.CreateAsync(
            new Model.Observation
            {
                Status = Model.ObservationStatus.Final,
                Code = new("http://loinc.org", "48065-7"),
                Subject = new($"Patient/{patient.Id}"),
                Effective = new Model.FhirDateTime(Noon),
                Value = new Model.Quantity(100, "ng/mL"),
            }
        );
        Assert.Equal(["rule-out"], (await service.AssessmentsAsync(patient.Id)).Each("decision"));

        result.Value = new Model.Quantity(3, "mg/L");
        await client.UpdateAsync(result);
        var risk = (Model.RiskAssessment)
            (await client.SearchAsync<Model.RiskAssessment>([$"patient={patient.Id}"])).Entry.Single().Resource;
        Assert.Equal(56.962m, Math.Round(((Model.FhirDecimal)risk.Prediction[0].Probability).Value.Value, 3));

        await client.DeleteAsync(result);
        Assert.Empty(await service.AssessmentsAsync(patient.Id));
        var refused = await Assert.ThrowsAsync<FhirOperationException>(() =>
            client.CreateAsync(new Model.Observation { Status = Model.ObservationStatus.Final, Code = result.Code })
        );
        Assert.Equal("no-patient", refused.Outcome.Issue[0].Details.Coding[0].Code);
    }

    [Fact]
    public async Task Hapi_gets_its_resource_echoed_whatever_its_if_match_and_medplum_deletes_by_header()
    {
        await using var service = await TestService.StartAsync();
        var sent = Marker("o", "p", 100).Version(4);
        var put = await service.Http.SendAsync(
            new(HttpMethod.Put, "/fhir/Observation/o")
            {
                Content = TestService.Body(sent),
                Headers = { { "If-Match", "W/\"4\"" } },
            }
        );
        Assert.Equal((HttpStatusCode.Created, Text(sent)), (put.StatusCode, await put.Content.ReadAsStringAsync()));
        Assert.Equal(
            HttpStatusCode.BadRequest,
            (await service.Http.PutAsync("/fhir/Observation/other", TestService.Body(sent))).StatusCode
        );

        var delete = await service.Http.SendAsync(
            new(HttpMethod.Post, "/fhir")
            {
                Content = TestService.Body("{}"),
                Headers = { { "X-Medplum-Deleted-Resource", "Observation/o" } },
            }
        );
        Assert.Equal(HttpStatusCode.OK, delete.StatusCode);
        Assert.Empty(await service.AssessmentsAsync("p"));
    }

    [Fact]
    public async Task A_batch_answers_each_entry_in_order_and_a_failed_transaction_leaves_nothing()
    {
        await using var service = await TestService.StartAsync();
        JsonObject[] entries =
        [
            Marker("a", "p", 100),
            Marker("b", "p", 1).With("{ 'subject': null }"),
            Number("c", "p", "1-8", 1),
            Json("{ 'resource': { 'id': 'x' } }"),
        ];

        Assert.Equal(
            HttpStatusCode.UnprocessableEntity,
            (await service.Http.PostAsync("/fhir", TestService.Body(Bundle("transaction", entries)))).StatusCode
        );
        Assert.Empty(await service.EventsAsync());
        Assert.Empty((await service.GetAsync("quarantine")).AsArray());

        Assert.Equal(
            ["201", "422", "200", "400"],
            (await service.SendAsync(Bundle("batch", entries)))["entry"]
                .Each("response.status")
                .Select(status => status[..3])
        );
        Assert.Equal(["no-patient", "unparsable"], (await service.GetAsync("quarantine")).Each("reason").Order());
    }

    [Theory]
    [InlineData("POST", "/fhir", "{", 400, "OperationOutcome")]
    [InlineData("POST", "/fhir", "", 422, "could not be used")]
    [InlineData("POST", "/fhir/Nonsense", "{}", 404, "OperationOutcome")]
    [InlineData("GET", "/fhir/Observation/o", null, 405, "OperationOutcome")]
    [InlineData("GET", "/api/v1/nothing", null, 404, "\"status\":404")]
    [InlineData("GET", "/api/v1/events?after=x", null, 400, "not a cursor")]
    [InlineData("GET", "/api/v1/events?limit=x", null, 400, "limit")]
    [InlineData("GET", "/api/v1/pathways/example/tests/none/accuracy", null, 404, "no such test")]
    [InlineData("GET", "/api/v1/pathways/example/tests/marker/accuracy?from=01/02/2026", null, 400, "ISO 8601")]
    [InlineData("POST", "/api/v1/pathways/example/what-if", "{\"agee\":3}", 400, "agee")]
    [InlineData("POST", "/api/v1/pathways/example/what-if", "{\"results\":{\"markr\":\"3\"}}", 422, "markr")]
    public async Task An_error_names_its_cause_in_the_form_of_its_route(
        string method,
        string route,
        string body,
        int status,
        string text
    )
    {
        await using var service = await TestService.StartAsync();
        var response = await service.Http.SendAsync(
            new(new(method), route) { Content = body is null ? null : TestService.Body(body, "application/json") }
        );
        Assert.Equal(status, (int)response.StatusCode);
        Assert.Contains(text, await response.Content.ReadAsStringAsync(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_body_of_40_megabytes_is_taken_and_one_over_the_limit_is_refused()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(
            Bundle(
                "collection",
                Json("{ 'resourceType': 'Binary' }").With("data", new string('x', 40 << 20)),
                Marker("o", "p", 1)
            )
        );
        Assert.Single(await service.AssessmentsAsync("p"));

        var response = await service.Http.SendAsync(
            new(HttpMethod.Post, "/fhir")
            {
                Content = new ByteArrayContent(new byte[65 << 20]),
                Headers = { ExpectContinue = true },
            }
        );
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, response.StatusCode);
        Assert.Contains("too-large", await response.Content.ReadAsStringAsync(), StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task Odd_text_is_stored_and_found_as_text(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        var subject = new JsonObject
        {
            ["identifier"] = new JsonObject { ["system"] = "http://mrn.example/ids", ["value"] = "'; -- <b>é😀" },
        };
        await service.SendAsync(
            Marker("o\0x", "p", 900).With("subject", subject).On("d"),
            Device("d", $"\0{new string('語', 3000)}")
        );
        Assert.Single(await service.AssessmentsAsync("http://mrn.example/ids|'; -- <b>é😀"));
        await service.SendAsync(Patient("p").With("identifier", new JsonArray(subject["identifier"].DeepClone())));
        Assert.Equal(["p"], (await service.AssessmentsAsync("http://mrn.example/ids|'; -- <b>é😀")).Each("patient"));
        await service.VerifyAsync();
    }

    [Fact]
    public async Task The_intake_report_shows_what_to_map_and_quarantine_can_be_replayed_or_discarded()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(
            Lines([
                Number("a", "p", "urn:lab|DD", 1, "mg/L"),
                Number("b", "q", "urn:lab|DD", 2, "mg/L"),
                Number("c", "p", "48065-7", 1, "nmol/L"),
                Marker("d", "p", 100).With("{ 'subject': null }"),
                "oops",
            ])
        );

        var report = await service.GetAsync("intake");
        Assert.True(
            JsonNode.DeepEquals(
                Json("{ 'code': 'urn:lab|DD', 'unit': 'mg/L', 'count': 2 }"),
                report["unmappedCodes"][0]
            )
        );
        Assert.True(
            JsonNode.DeepEquals(
                Json("{ 'code': 'http://loinc.org|48065-7', 'unit': 'nmol/L', 'reason': 'unit-mismatch', 'count': 1 }"),
                report["unmappedUnits"][0]
            )
        );
        Assert.Equal(
            ["no-patient", "unit-mismatch", "unparsable"],
            report["outcomes"].Each("reason").OfType<string>().Order()
        );

        var ids = (await service.GetAsync("quarantine"))
            .AsArray()
            .ToDictionary(kept => (string)kept["reason"], kept => $"/api/v1/quarantine/{kept["id"]}");
        Assert.Equal("oops", await service.Http.GetStringAsync($"{ids["unparsable"]}/body"));
        Assert.Equal(
            HttpStatusCode.UnprocessableEntity,
            (await service.Http.PostAsync($"{ids["no-patient"]}/replay", null)).StatusCode
        );
        Assert.Equal(
            HttpStatusCode.OK,
            (
                await service.Http.PostAsync($"{ids["no-patient"]}/replay", TestService.Body(Marker("d", "z", 100)))
            ).StatusCode
        );
        Assert.Equal(HttpStatusCode.NoContent, (await service.Http.DeleteAsync(ids["unparsable"])).StatusCode);
        Assert.Empty((await service.GetAsync("quarantine")).AsArray());
        Assert.Single(await service.AssessmentsAsync("z"));
    }

    [Fact]
    public async Task Every_published_example_is_accepted_and_each_observation_accounted_for()
    {
        var files = Directory
            .GetFiles(Repository.Shared("data/fhir"), "*", SearchOption.AllDirectories)
            .Order()
            .ToList();
        var read = files.ToDictionary(file => file, file => Fhir.FhirReader.Read(File.ReadAllBytes(file), new()));
        var measurements = read
            .Values.SelectMany(message => message.Entries)
            .SelectMany(entry => entry.Version?.Facts ?? [])
            .OfType<Core.Facts.ObservationFact>()
            .Where(o => !o.IsReport)
            .SelectMany(o => o.Measurements);

        // A test for each code, in the unit that its first result has.
        var tests = measurements
            .Where(m => m.Codes.Count > 0)
            .DistinctBy(m => m.Codes[0])
            .Select(
                (m, i) =>
                    $"  - {{ id: t{i}, codes: [{JsonValue.Create($"{m.Codes[0]}").ToJsonString()}], lrPositive: "
                    + "2, lrNegative: 0.5"
                    + (m.Amount is null ? "" : ", cutoff: { from: 5 }")
                    + (m.Amount is not null && (m.UnitCode ?? m.Unit) is { } unit ? $", unit: \"{unit}\" }}" : " }")
            );
        await using var service = await TestService.StartAsync(
            pathway: $"id: all\ncondition: [snomed|1]\nepisode: 1d\npretest: {{ rules: [{{ probability: 0.1 }}] }}\nthresholds: {{ test: 0.01, treat: 0.9 }}\ntests:\n{string.Join('\n', tests)}"
        );

        foreach (var (index, file) in files.Index())
        {
            var response = await service.Http.SendAsync(
                new(HttpMethod.Post, "/fhir")
                {
                    Content = new ByteArrayContent(await File.ReadAllBytesAsync(file)),
                    Headers = { { "X-Source", $"s{index}" } },
                }
            );
            var answer = await response.Content.ReadAsStringAsync();
            var loneWithoutPatient =
                read[file].Shape == Fhir.Resources.MessageShape.Resource
                && answer.Contains("no-patient", StringComparison.Ordinal);
            Assert.True(
                response.IsSuccessStatusCode
                    || loneWithoutPatient
                    || (file.Contains("microsoft-server", StringComparison.Ordinal) && (int)response.StatusCode < 500),
                $"{file}: {answer}"
            );

            var text = await File.ReadAllTextAsync(file);
            var observations = System.Text.RegularExpressions.Regex.Count(
                text,
                "\"resourceType\"\\s*:\\s*\"Observation\"|<Observation[ >]"
            );
            var contained = read[file]
                .Entries.Where(entry => entry.Type == "DiagnosticReport")
                .Sum(entry =>
                    entry.Version.Facts.Count(fact => fact is Core.Facts.ObservationFact { IsReport: false })
                );
            var reported = (await service.GetAsync($"intake?source=s{index}"))["outcomes"]
                .AsArray()
                .Where(row => (string)row["type"] == "Observation")
                .Sum(row => (int)row["count"]);
            Assert.True(
                observations == reported + contained,
                $"{file}: {observations} Observations, {reported + contained} accounted for"
            );
        }

        var outcomes = (await service.GetAsync("intake"))["outcomes"]
            .AsArray()
            .Where(row => (string)row["type"] == "Observation")
            .ToLookup(row => (string)row["outcome"], row => (int)row["count"]);
        Assert.True(
            outcomes["counted"].Sum() > 2_000,
            string.Join(", ", outcomes.Select(outcome => $"{outcome.Key} {outcome.Sum()}"))
        );
        await service.VerifyAsync();
    }
}
