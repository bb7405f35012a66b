using System.Net;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

public class FhirSearchTests
{
    private const string Search = "/fhir/RiskAssessment?";

    [Fact]
    public async Task Patients_and_dates_are_matched_as_R4_says()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(
            Patient("a").With("{ 'identifier': [{ 'system': 'https://ehr.example/Patient/mrn', 'value': '1,2' }] }"),
            Marker("march", "a", 100, "2026-03-01T12:00:30Z"),
            Marker("may", "a", 100, "2026-05-01T00:00:00Z"),
            Marker("other", "b", 100, "2026-04-01T12:00:00Z")
        );
        (string Query, string Found)[] searches =
        [
            ("patient=a,b", "may other march"),
            ("patient=a&subject=b", ""),
            ("patient=a,b&patient=Patient/b", "other"),
            ("subject:Patient=b&date=", "other"),
            ($"patient={service.Http.BaseAddress}fhir/Patient/b", "other"),
            ("patient=https://ehr.example/fhir/Patient/b/_history/2", "other"),
            ("subject=Group/b", ""),
            (@"patient=https://ehr.example/Patient/mrn|1\,2", "may march"),
            (@"patient:identifier=https://ehr.example/Patient/mrn|1\,2", "may march"),
            ("patient=a&date=lt2000", ""),
            ("patient=a&date=2026", "may march"),
            ("patient=a&date=ne2026-03", "may"),
            ("patient=a&date=le2026-04", "march"),
            ("patient=a&date=gt2026-03-01", "may"),
            ("patient=a&date=ge2026-05-01", "may"),
            ("patient=a&date=eb2026-05-01", "march"),
            ("patient=a&date=2026-03-01T14:00+02:00", "march"),
            ("patient=a&date=sa2026-03-01T12:00:00Z", "may march"),
            ("patient=a&date=ap2026-03-01", "march"),
            ("patient=a,b&date=2026-03,2026-05", "may march"),
            ("patient=a,b&date=gt2026-03&date=lt2026-05", "other"),
        ];
        foreach (var (query, expected) in searches)
        {
            // `ap` widens with the time that has passed.
            service.Clock.Ahead = new DateTimeOffset(2026, 6, 1, 0, 0, 0, TimeSpan.Zero) - DateTimeOffset.UtcNow;
            var entries = (await service.GetAsync(Search + query))["entry"]?.AsArray() ?? [];
            var results = entries.Select(entry => $"{entry["resource"]["basis"][0]["reference"]}".Split('/')[1]);
            Assert.Equal((query, expected), (query, string.Join(' ', results)));
        }

        Assert.DoesNotContain(
            "mrn",
            string.Concat((await service.GetAsync("audit")).Each("target")),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task What_is_not_supported_is_left_out_of_self_or_refused()
    {
        await using var service = await TestService.StartAsync();
        const string Unsupported = $"{Search}patient=a&risk=high&date=lt2000";
        var self = (await service.GetAsync(Unsupported))["link"][0]["url"];
        Assert.Equal($"{service.Http.BaseAddress}fhir/RiskAssessment?patient=a&date=lt2000", $"{self}");

        string[] wrong =
        [
            "date=2026",
            "patient=,",
            "patient=a&date=soon",
            "patient=a&date:missing=true",
            "patient:identifier=7",
        ];
        foreach (var query in wrong)
        {
            Assert.Equal((query, HttpStatusCode.BadRequest), (query, await service.StatusAsync(Search + query)));
        }

        service.Http.DefaultRequestHeaders.Add("Prefer", "return=minimal, handling=strict");
        Assert.Equal(HttpStatusCode.BadRequest, await service.StatusAsync(Unsupported));
        Assert.Equal(HttpStatusCode.OK, await service.StatusAsync($"{Search}patient=a&_format=json"));
    }
}
