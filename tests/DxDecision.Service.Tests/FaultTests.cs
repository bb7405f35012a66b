using DxDecision.Testing.Faults;

namespace DxDecision.Service.Tests;

/// <summary>The short form. The benchmarks' <c>faults</c> command runs the same with 50,000 results.</summary>
public class FaultTests
{
    [Fact]
    public async Task Two_replicas_lose_nothing_while_they_and_their_servers_are_killed() =>
        Check(await FaultRun.ReplicatedAsync(3_000), 3_000);

    [Fact]
    public async Task A_killed_process_on_sqlite_loses_nothing() =>
        Check(await FaultRun.EmbeddedAsync(1_500, kills: 1), 1_500);

    private static void Check(FaultReport report, int results)
    {
        Assert.True(report.Problems.Count == 0, string.Join('\n', report.Problems));
        Assert.InRange(report.Events, results, results * 1.15);
        Assert.True(report.Retries > 0, "No fault met a message on its way.");
    }
}
