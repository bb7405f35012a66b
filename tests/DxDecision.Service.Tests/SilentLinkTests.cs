using DxDecision.Testing.Faults;

namespace DxDecision.Service.Tests;

/// <summary>
/// The short form. The benchmarks' <c>faults</c> command also cuts each link alone, with the default timeouts.
/// </summary>
[Collection(nameof(RabbitServer))]
public class SilentLinkTests(ITestOutputHelper output)
{
    [Fact]
    public async Task A_replica_whose_links_fall_silent_says_so_blocks_nobody_and_recovers()
    {
        var (database, broker) = (await Servers.PostgresAsync(), await Servers.RabbitAsync());
        var report = await FaultRun.SilentAsync(database, broker, 600, impatient: true, Silence.Both);

        output.WriteLine(string.Join('\n', report.Seconds.OrderBy(time => time.Key)));
        Assert.True(report.Problems.Count == 0, string.Join('\n', report.Problems));
    }
}
