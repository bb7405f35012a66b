using System.Net;
using DxDecision.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using static DxDecision.Testing.V2;

namespace DxDecision.Service.Tests;

/// <summary>Comments, conflicts, moves and copies, on real stores and pages.</summary>
public class LabContextTests
{
    private const string Patient = "HOSP|123";
    private const string Comment = "Clotted <b>tube</b> of Mrs Example";

    private static readonly string Score = Obx(1).With((3, "wells^Wells^urn:example:score"), (6, ""));
    private static readonly string Woman = Pid().With((7, "19960304"), (8, "F"));

    private static async Task SendAsync(TestService service, params string[] messages)
    {
        foreach (var message in messages)
        {
            using var body = new StringContent(message);
            (await service.Http.PostAsync("/hl7", body)).EnsureSuccessStatusCode();
        }
    }

    private static async Task<string> DecisionAsync(TestService service, string patient = Patient) =>
        string.Join(' ', (await service.AssessmentsAsync(patient)).Each("decision"));

    private static async Task<int> MeasuredAsync(TestService service)
    {
        await using var db = service.Services.GetRequiredService<Database>().Open();
        return await db.Measurements.CountAsync();
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task What_the_lab_said_is_shown_with_the_result_and_nowhere_else(Store store)
    {
        await using var service = await TestService.StartAsync(store, pathway: null);
        await SendAsync(
            service,
            Oru(
                Woman,
                Pv1("V77"),
                Obr(),
                Score,
                Obx(380).With((7, "0-500"), (8, "N")),
                $"NTE|1||{Comment}",
                "SPM|1|T55"
            )
        );
        var id = (await service.AssessmentsAsync(Patient))[0]["id"];

        var page = await service.Http.GetStringAsync($"/patient?id={Uri.EscapeDataString(Patient)}");
        Assert.DoesNotContain("<b>tube", page, StringComparison.Ordinal);
        Assert.All(
            [Comment, "0-500", "flag N", "visit V77", "specimen T55", "Wells score", "positive is >=500 ng/mL"],
            text => Assert.Contains(text, WebUtility.HtmlDecode(page), StringComparison.Ordinal)
        );
        Assert.Contains(
            Comment,
            (await service.GetAsync($"assessments/{id}/results"))
                .AsArray()
                .SelectMany(result => result["comments"].AsArray())
                .Select(text => $"{text}")
        );

        var elsewhere =
            $"{await service.EventsAsync()} {await service.GetAsync("intake")} {await service.Http.GetStringAsync("/intake")}";
        Assert.Contains("lab-doubts", elsewhere, StringComparison.Ordinal);
        Assert.All(["Mrs Example", "V77", "T55", "0-500"], text =>
            Assert.DoesNotContain(text, elsewhere, StringComparison.Ordinal)
        );
        await service.VerifyAsync();
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task Intake_lists_a_conflict_and_of_two_people_who_settle_it_one_does(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        await SendAsync(
            service,
            Oru(Woman, Obr(), Obx(100)),
            Oru(Pid(), Obr("F2"), Obx(140).With((3, "2951-2^Na^LN"))).Later()
        );
        Assert.Equal("test", await DecisionAsync(service));

        var conflict = Assert.Single((await service.GetAsync("patient-conflicts")).AsArray());
        Assert.Equal(["1996-03-04", "1980-01-01"], conflict["people"].Each("born"));
        Assert.Contains("SeparateIdKinds", await service.Http.GetStringAsync("/intake"), StringComparison.Ordinal);

        async Task<HttpStatusCode> SettleAsync(string born)
        {
            using var body = TestService.Body(
                $$"""{ "patient": "{{Patient}}", "born": "{{born}}" }""",
                "application/json"
            );
            return (await service.Http.PostAsync("/api/v1/patient-conflicts/settle", body)).StatusCode;
        }

        Assert.Equal(HttpStatusCode.BadRequest, await SettleAsync("1900-01-01"));
        var answers = await Task.WhenAll(SettleAsync("1996-03-04"), SettleAsync("1980-01-01"));
        Assert.Equal([HttpStatusCode.NoContent, HttpStatusCode.Conflict], answers.Order());
        Assert.Equal("rule-out", await DecisionAsync(service));
        Assert.Empty((await service.GetAsync("patient-conflicts")).AsArray());
        await service.VerifyAsync();
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task An_account_takes_its_results_along_and_a_discharge_that_comes_late_parts_two_visits(Store store)
    {
        await using var service = await TestService.StartAsync(store, pathway: null);
        var billed = Pid("1").With((18, "A1"));
        await SendAsync(
            service,
            Oru(billed, Obr(), Score, Obx(300)),
            Message("ADT^A44", Pid().With((18, "A1")), "MRG|1^^^HOSP^MR||A1").Later()
        );
        Assert.Equal(("", "rule-out"), (await DecisionAsync(service, "HOSP|1"), await DecisionAsync(service)));

        await SendAsync(service, Oru(Pid(), Obr("F2").With((7, "20260303120000")), Obx(3000)).Later(50));
        Assert.Equal("test", await DecisionAsync(service));
        await SendAsync(service, Message("ADT^A03", Pid(), Pv1("").With((45, "20260301150000"))).Later(51));
        Assert.Equal("test rule-out", await DecisionAsync(service));
        await service.VerifyAsync();
    }

    [Fact]
    public async Task An_index_that_comes_later_takes_its_specimens_result_off_the_charts()
    {
        var pathway = Make.Pathway.Replace(
            "    unit: ng/mL\n",
            "    unit: ng/mL\n    interferences: [{ codes: [loinc|46424-8], above: 100 }]\n",
            StringComparison.Ordinal
        );
        await using var service = await TestService.StartAsync(pathway: pathway);
        await service.SendAsync(Make.Marker("m", "p", 100));
        Assert.Equal(("rule-out", 1), (await DecisionAsync(service, "p"), await MeasuredAsync(service)));

        await service.SendAsync(Make.Number("h", "p", "46424-8", 300));
        Assert.Equal(("test", 0), (await DecisionAsync(service, "p"), await MeasuredAsync(service)));
        await service.VerifyAsync();
    }

    [Fact]
    public async Task A_DELETE_at_one_source_holds_the_copy_from_another_and_settings_name_words_and_test_patients()
    {
        await using var service = await TestService.StartAsync(
            more: ["DoubtWords=*, geronnen", "Sources:ehr:TestPatients:0=ZZ*"]
        );
        async Task FromEhrAsync(object resource)
        {
            using var body = TestService.Body(resource);
            body.Headers.Add("X-Source", "ehr");
            (await service.Http.PostAsync("/fhir", body)).EnsureSuccessStatusCode();
        }

        await service.SendAsync(
            Make.Marker("m", "p", 100),
            Make.Marker("n", "q", 100).With("{ 'note': [{ 'text': 'Probe geronnen' }] }")
        );
        await FromEhrAsync(Make.Marker("copy", "p", 100));
        await FromEhrAsync(Make.Marker("training", "ZZ1", 100));
        (await service.Http.DeleteAsync("/fhir/Observation/m")).EnsureSuccessStatusCode();

        Assert.Contains("copy-withdrawn", (await service.AssessmentsAsync("p"))[0]["warnings"].Each("code"));
        Assert.Equal(("test", ""), (await DecisionAsync(service, "q"), await DecisionAsync(service, "ZZ1")));
        await service.VerifyAsync();
    }

    [Fact]
    public async Task A_table_carries_flags_ranges_comments_and_visits_and_a_rounded_id_is_refused()
    {
        await using var service = await TestService.StartAsync(pathway: null);
        const string Table = """
            patient,time,code,value,unit,Flag,Reference range,Comments,visit
            a,2026-03-01 12:00,48065-7,380,ng/mL,H,0-243,,
            b,2026-03-01 12:00,48065-7,100,ng/mL,,,"Short draw, please recollect",
            c,2026-03-01 12:00,48065-7,100,ng/mL,,0-500,Phoned,V1
            c,2026-03-03 12:00,48065-7,110,ng/mL,,0-500,,V2
            1.23457E+15,2026-03-01 12:00,48065-7,100,ng/mL,,,,
            """;
        var (_, output, error) = await TestService.CliAsync([
            "import",
            service.Folder.Write("t.csv", Table),
            "--results",
            .. service.StoreOptions,
        ]);
        await service.RecomputedAsync();

        Assert.Contains("has rounded the patient's id", output + error, StringComparison.Ordinal);
        Assert.Contains("lab-doubts", (await service.AssessmentsAsync("a"))[0]["warnings"].Each("code"));
        Assert.Equal(
            ("test", "rule-out rule-out"),
            (await DecisionAsync(service, "b"), await DecisionAsync(service, "c"))
        );
    }

    [Fact]
    public async Task Pathways_check_lists_a_stores_near_misses()
    {
        await using var service = await TestService.StartAsync(pathway: null);
        await SendAsync(
            service,
            Oru(
                Pid(),
                Obr(),
                Obx(1).With((3, "DDQ^D-Dimer quantitative^L")),
                Obx(2).With((3, "2276-4^^L")),
                Obx(3).With((3, "2951-2^Sodium^LN"))
            ),
            Update(
                Pid(),
                Pv1(),
                Dg1(code: "I27.82^Chronic pulmonary embolism^I10"),
                Dg1(code: "J02.9^^I10"),
                Dg1(code: "I27.0^Pulmonary hypertension^I10")
            )
        );

        var (code, output, _) = await TestService.CliAsync([
            "pathways",
            "check",
            Repository.File("deploy/pathways"),
            .. service.StoreOptions,
        ]);

        Assert.Equal(0, code);
        Assert.All(
            ["DDQ 'D-Dimer quantitative' may belong to D-dimer", "2276-4 may belong to Ferritin", "I27.82", "J02.9"],
            text => Assert.Contains(text, output, StringComparison.Ordinal)
        );
        Assert.All(["2951-2", "I27.0"], text => Assert.DoesNotContain(text, output, StringComparison.Ordinal));
    }
}
