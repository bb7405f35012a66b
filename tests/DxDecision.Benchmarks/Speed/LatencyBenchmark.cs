using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json.Nodes;
using MathNet.Numerics.Statistics;
using RabbitMQ.Client;
using RabbitMQ.Client.Events;

namespace DxDecision.Benchmarks.Speed;

internal static class LatencyBenchmark
{
    private const int PerSecond = 200;
    private const int WarmUpSeconds = 20;

    public static async Task RunAsync(int seconds)
    {
        var released = await Build.ReleasedAsync();
        var p99 = await Figures.MediansAsync(() => P99Async(released, seconds), () => P99Async(Build.Current, seconds));
        Console.WriteLine(
            $"Result in to event out at {PerSecond} a second, p99: {released.Name} {p99[0]:0} ms; "
                + $"this build {p99[1]:0} ms"
        );
    }

    /// <summary>
    /// From launching the process until it is ready, each time on a new SQLite store with the starters.
    /// </summary>
    public static async Task StartAsync()
    {
        using var published = new TempFolder();
        foreach (var build in new[] { Build.Current, await Build.PrecompiledAsync(published) })
        {
            List<double> times = [];
            for (var run = 0; run < 5; run++)
            {
                using var folder = new TempFolder();
                using var service = new ServiceProcess("--data", folder.Path) { Command = ["dotnet", build.Program] };
                var watch = Stopwatch.StartNew();
                await service.StartAsync();
                times.Add(watch.Elapsed.TotalSeconds);
            }

            Console.WriteLine($"Start to ready, {build.Name}: median {times.Median():0.0} s, most {times.Max():0.0} s");
        }
    }

    /// <summary>
    /// From the moment that a result is due to be published until its event is received. A late sender counts against
    /// the service.
    /// </summary>
    private static async Task<double> P99Async(Build build, int seconds)
    {
        await using var rig = await Rig.StartAsync(new(IsEmbedded: false) { Build = build, IsSubscribed = true });
        ConcurrentDictionary<string, TimeSpan> arrived = [];
        var clock = Stopwatch.StartNew();
        var consumer = new AsyncEventingBasicConsumer(rig.Client.Channel);
        var count = (WarmUpSeconds + seconds) * PerSecond;
        consumer.ReceivedAsync += (_, delivery) =>
            Task.FromResult(
                (string)JsonNode.Parse(delivery.Body.Span)["data"]["patient"] is { } patient
                    && arrived.TryAdd(patient, clock.Elapsed)
            );
        await rig.Client.Channel.BasicConsumeAsync(Rig.EventQueue, autoAck: true, consumer);

        static TimeSpan Due(int index) => TimeSpan.FromSeconds(1 + (index / (double)PerSecond));
        List<Task> sent = [];
        void SendOnTime()
        {
            for (var i = 0; i < count; i++)
            {
                // A timer would wake up to 4 ms late.
                var wait = Math.Ceiling((Due(i) - clock.Elapsed).TotalMilliseconds);
                Thread.Sleep((int)Math.Max(0, wait));
                sent.Add(rig.Client.SendAsync([Workload.Result(i)]));
            }
        }

        await Task.Factory.StartNew(SendOnTime, default, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        await Task.WhenAll(sent);
        await Shell.UntilAsync(() => Task.FromResult(arrived.Count == count), "the events");
        var delays = Enumerable
            .Range(0, count)
            .Skip(WarmUpSeconds * PerSecond)
            .Select(i => (arrived[Workload.Patient(i)] - Due(i)).TotalMilliseconds)
            .ToList();
        Console.WriteLine(
            $"  {build.Name}: median {delays.Median():0} ms, p99 {delays.Percentile(99):0} ms, most {delays.Max():0} ms"
        );
        return delays.Percentile(99);
    }
}
