using System.Net;
using static DxDecision.Service.Tests.Incidents.Chemistry;

namespace DxDecision.Service.Tests.Incidents;

/// <summary>The QA report is true to its period, and a signed one stays as it was.</summary>
public class ReportTests
{
    private const string March = "/report?from=2026-03-01&to=2026-03-31";

    private static string Today =>
        $"/report?from={DateTime.UtcNow.AddDays(-1):yyyy-MM-dd}&to={DateTime.UtcNow.AddDays(1):yyyy-MM-dd}";

    private static void Says(string text, params string[] parts) =>
        Assert.All(parts, part => Assert.Contains(part, text, StringComparison.Ordinal));

    [Fact]
    public async Task A_past_period_keeps_its_incident_its_watch_and_its_verdict_after_a_reopening_and_a_new_baseline()
    {
        var (service, route) = await LowLot.StartAsync();
        await using var owned = service;
        await service.ChangeAsync("POST", $"{route}/close", "'leavePatientsOpen': true");
        await service.ChangeAsync(
            "POST",
            "pathways/example/tests/marker/lots/verdicts",
            "'lot': 'B', 'verdict': 'rejected', 'reason': 'Reads low'"
        );

        service.Clock.Ahead = TimeSpan.FromDays(40);
        await service.ChangeAsync("POST", $"{route}/reopen");
        await service.ChangeAsync("POST", $"{route}/close", "'as': 'new-baseline', 'leavePatientsOpen': true");
        await service.MonitoredAsync();

        Says(await service.TextAsync(March), "Incident: ", "Learning a baseline until 2026-03-22, then watched");
        var handled = await service.TextAsync(Today);
        Says(handled, "lower than lot A", $"0 of {LowLot.Doubted} settled", "Recorded after the period", "Reads low");
        Assert.DoesNotContain("There was no fault", handled, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_false_alarm_is_not_reported_as_a_fault()
    {
        var (service, route) = await LowLot.StartAsync();
        await using var owned = service;
        await service.ChangeAsync("POST", $"{route}/close", "'as': 'false-alarm', 'leavePatientsOpen': true");
        var report = await service.TextAsync(March);
        Says(report, "It was a false alarm");
        Assert.DoesNotContain("lower than lot A", report, StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task A_signed_report_is_kept_once_and_unchanged_with_later_corrections_beside_it(Store store)
    {
        var (service, route) = await LowLot.StartAsync(store);
        await using var owned = service;
        Task<HttpResponseMessage> SignAsync(string more = "") =>
            service.PostFormAsync("/report/sign", $"from=2026-03-01&to=2026-03-31&by=Dr+Ode&form-token=one{more}");

        var answers = await Task.WhenAll(SignAsync(), SignAsync());
        var copy = Assert.Single(answers.Select(answer => $"{answer.Headers.Location}").Distinct());
        Says(await service.TextAsync(copy), "Signed by Dr Ode", "still reads as it did");
        Assert.Equal(HttpStatusCode.Conflict, (await SignAsync("&seen=stale")).StatusCode);

        await service.ChangeAsync("POST", $"{route}/close", "'as': 'false-alarm', 'leavePatientsOpen': true");
        var parts = (await service.TextAsync(copy)).Split("What was watched an assay");
        Says(parts[0], "It now says", "It was a false alarm");
        Says(parts[^1], "lower than lot A");
        Assert.DoesNotContain("false alarm", parts[^1], StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_missed_case_stays_on_the_overview_after_closing_until_it_is_settled()
    {
        var (service, route) = await LowLot.StartAsync();
        await using var owned = service;
        await service.ChangeAsync("POST", $"{route}/close", "'leavePatientsOpen': true");
        Says(await service.TextAsync("/"), "1 missed case not settled");

        var missed = (await service.AssessmentsAsync("missed"))[0]["id"];
        await service.ChangeAsync("PUT", $"{route}/recall/{missed}", "'status': 'retested'");
        Assert.DoesNotContain("not settled", await service.TextAsync("/"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Thousands_of_lots_make_small_pages()
    {
        await using var service = await StartAsync([
            .. Enumerable.Range(0, 3_000).Select(place => Albumin.Results(place, 1, lot: $"LOT-{place}")),
        ]);
        foreach (var path in new[] { "/assays/chemistry/albumin/lots", "/assays/chemistry/albumin", March })
        {
            var size = (await service.Http.GetStringAsync(path)).Length;
            Assert.True(size < 300_000, $"{path} has {size} characters.");
        }

        Says(await service.TextAsync("/assays/chemistry/albumin/lots?skip=2950"), "LOT-0 ");
    }
}
