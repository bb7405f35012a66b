using System.Net;
using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>Grades, titres, flags and dates, through HL7 v2, tables and the what-if form.</summary>
public class WrittenInputTests
{
    private const string Scales = """
        id: scales
        condition: [snomed|1]
        episode: 7d
        pretest: { rules: [{ probability: 0.2 }] }
        thresholds: { test: 0.03, treat: 0.85 }
        tests:
          - { id: marker, codes: [loinc|48065-7], unit: ng/mL, cutoff: { from: 500 }, lrPositive: 4, lrNegative: 0.1 }
          - { id: protein, codes: [loinc|20454-5], unit: grade, cutoff: { from: 2 }, lrPositive: 4, lrNegative: 0.1 }
          - { id: ana, codes: [loinc|5048-4], unit: titer, cutoff: { from: 80 }, lrPositive: 4, lrNegative: 0.1 }
          - { id: pcr, codes: [loinc|94745-7], unit: Ct, cutoff: { below: 38 }, lrPositive: 4, lrNegative: 0.1 }
        """;

    private static Task<(int Code, string Output, string Error)> ImportAsync(
        TestService service,
        string table,
        string options
    ) =>
        TestService.CliAsync([
            "import",
            service.Folder.Write("table.csv", table),
            .. options.Split(' '),
            .. service.StoreOptions,
        ]);

    [Fact]
    public async Task A_v2_feed_and_the_what_if_form_read_them_alike()
    {
        await using var service = await TestService.StartAsync(pathway: Scales);
        static string Obx(string code, string type, string value) =>
            V2.Obx(value).With((2, type), (3, $"{code}^^LN"), (6, ""));

        var message = V2.Oru(
            V2.Pid(),
            V2.Obr(),
            V2.Obx("512 H"),
            Obx("20454-5", "SN", "^2^+"),
            Obx("5048-4", "SN", "<^1^:^40"),
            Obx("94745-7", "NM", "Undetermined")
        );
        using var body = new StringContent(message);
        (await service.Http.PostAsync("/hl7", body)).EnsureSuccessStatusCode();
        var fed = (await service.GetAsync("assessments?pathway=scales")).ToJsonString();
        var typed = WebUtility.HtmlDecode(
            await service.Http.GetStringAsync(
                "/what-if?test.marker=512+H&test.protein=%2B%2B&test.ana=%3C1:40&test.pcr=Undetermined"
            )
        );

        Assert.All(["512 ng/mL", "2 grade", "40 titer", "40 Ct"], value =>
        {
            Assert.Contains(value, fed, StringComparison.Ordinal);
            Assert.Contains(value, typed, StringComparison.Ordinal);
        });
    }

    [Fact]
    public async Task The_what_if_form_asks_at_the_field_and_takes_a_decimal_comma()
    {
        await using var service = await TestService.StartAsync();
        async Task<string> PageAsync(string query) =>
            WebUtility.HtmlDecode(await service.Http.GetStringAsync($"/what-if?{query}"));

        foreach (var typed in new[] { "1,200", "1.200" })
        {
            var page = await PageAsync($"test.marker={typed}");
            Assert.Matches(
                $"(?s)name=\"test.marker\"[^>]*aria-invalid.{{0,200}}'{typed}' .* Write 1200 or 1.2\\.",
                page
            );
            Assert.Contains("Nothing is calculated", page, StringComparison.Ordinal);
        }

        Assert.Contains("needs a number, not 'lots'", await PageAsync("test.marker=lots"), StringComparison.Ordinal);
        var answered = await PageAsync("estimate=2,5&test.marker=0,450+ug/mL");
        Assert.Contains("2.5%", answered, StringComparison.Ordinal);
        Assert.Contains("450 ng/mL", answered, StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_export_with_grades_titres_flags_and_codes_is_watched_as_it_is()
    {
        await using var service = await TestService.StartAsync();
        const string Table = """
            patient,time,code,value,unit
            a,2026-03-01,UPRO,2+,
            a,2026-03-02,UPRO,neg,
            a,2026-03-03,ANA,1:160,
            a,2026-03-04,FLU-CT,Undetermined,
            a,2026-03-05,K,2.9 L,mmol/L
            a,2026-03-06,K,-999,mmol/L
            """;
        var unnamed = await ImportAsync(service, Table, "--results");
        Assert.Contains("'-999' on line 7 looks like a code", unnamed.Output, StringComparison.Ordinal);

        await ImportAsync(service, Table, "--results --watch --missing -999");
        await using var db = service.Services.GetRequiredService<Database>().Open();
        var rows = await db.Measurements.OrderBy(row => row.Time).ToListAsync();
        var measured = rows.ConvertAll(row => row.ToMeasured(LotCalendar.Empty));
        Assert.Equal(
            [
                ResultKind.Positive,
                ResultKind.Negative,
                ResultKind.Number,
                ResultKind.AboveLimit,
                ResultKind.Number,
                ResultKind.Unusable,
            ],
            measured.Select(result => result.Kind)
        );
        Assert.Equal((160, 2.9), (measured[2].Value, measured[4].Value));
    }

    [Fact]
    public async Task Outcomes_take_dates_as_people_write_them_and_are_not_called_counted()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(
            Marker("a", "a", 900),
            Marker("b", "b", 900),
            Marker("c", "c", 100),
            Marker("d", "d", 100)
        );
        const string Table =
            "patient,date,outcome\na,4 Mar 2026,Y\nb,2026/03/04,yes\nc,46085,N\nd,2026-03-04,pending\n";

        Assert.Contains(
            ":5: The column 'outcome' holds 'pending'",
            (await ImportAsync(service, Table, "--pathway example")).Error,
            StringComparison.Ordinal
        );
        var (_, output, _) = await ImportAsync(service, Table, "--pathway example --unverified pending");
        Assert.Contains("3 of 3 verified an episode", output, StringComparison.Ordinal);
        await service.RecomputedAsync();
        Assert.Equal([2, 0, 0, 1, 0, 1, 0], await service.CountsAsync());

        var again = await ImportAsync(service, "patient,date,outcome\nc,2026-03-04,refuted\n", "--pathway example");
        Assert.Contains("1  duplicate", again.Output, StringComparison.Ordinal);

        var strangers = await ImportAsync(
            service,
            "patient,date,outcome\nz,2026-03-04,yes\nd,2026-11-04,yes\n",
            "--pathway example"
        );
        Assert.Contains("0 of 2 verified an episode", strangers.Output, StringComparison.Ordinal);
        Assert.DoesNotContain("counted", strangers.Output, StringComparison.Ordinal);
        Assert.Matches("(?s)line 2: no-episode.*line 3: outside-window", strangers.Error);
    }
}
