using System.Collections.Concurrent;
using System.Text;
using System.Text.RegularExpressions;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>In a process of its own, since services in one process share their meters.</summary>
public partial class TelemetryTests
{
    [GeneratedRegex(@"\b(dxdecision|http_server|dotnet)_[a-z_]+")]
    private static partial Regex MetricName();

    [Fact]
    public async Task Metrics_and_traces_tell_what_happened_and_neither_they_nor_the_log_name_a_patient()
    {
        ConcurrentQueue<string> exports = [];
        await using var collector = await LoopbackServer.StartAsync(async context =>
            exports.Enqueue(await new StreamReader(context.Request.Body, Encoding.Latin1).ReadToEndAsync())
        );
        using var folder = new TempFolder();
        using var service = await new ServiceProcess(
            "--data",
            folder.Path,
            "--pathways",
            folder.Write("example.yaml", AlarmTests.Claiming)
        )
        {
            Variables = new Dictionary<string, string>
            {
                ["DxDecision__OtlpEndpoint"] = $"{collector.Url}/v1/traces",
                ["Logging__LogLevel__Default"] = "Trace",
            },
        }.StartAsync();
        await service.SendAsync(Lines([.. AlarmTests.BadLot(prefix: "private-"), "{ private-0"]));
        await service.GetAsync("patients/private-1/assessments");
        await service.Http.GetAsync("/patient?id=private-2");
        await service.Http.GetAsync("/private-3");
        await Shell.UntilAsync(async () => (await service.GetAsync("alarms")).AsArray().Count > 0, "the alarm");

        var metrics = await service.Http.GetStringAsync("/metrics");
        Assert.Matches("""dxdecision_assay_results{.*cell="fn".*test="scan".*} 37\b""", metrics);
        Assert.Matches("""dxdecision_alarms_open{.*signal="sensitivity",state="raised",test="scan".*} 1\b""", metrics);
        Assert.Matches(
            """dxdecision_intake_entries_total{.*outcome="quarantined",reason="unparsable".*} 1\b""",
            metrics
        );

        var watched =
            await File.ReadAllTextAsync(Repository.File("deploy/monitoring/alerts.yml"))
            + await File.ReadAllTextAsync(Repository.File("deploy/monitoring/grafana-dashboard.json"));
        Assert.Subset(
            MetricName().Matches(metrics).Select(name => name.Value).ToHashSet(),
            MetricName().Matches(watched).Select(name => name.Value).ToHashSet()
        );

        Assert.Equal(0, await service.TerminateAsync());
        var traces = string.Concat(exports);
        Assert.Contains("commit batch", traces, StringComparison.Ordinal);
        Assert.Contains("/api/v1/patients/{id}/assessments", traces, StringComparison.Ordinal);
        Assert.All([metrics, traces, service.Log], text =>
            Assert.DoesNotContain("private-", text, StringComparison.Ordinal)
        );
    }
}
