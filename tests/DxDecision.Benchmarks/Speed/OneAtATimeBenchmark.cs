using MathNet.Numerics.Statistics;

namespace DxDecision.Benchmarks.Speed;

/// <summary>
/// A sender that waits for each answer before it sends the next message, as a rest-hook or an MLLP feed does.
/// </summary>
internal static class OneAtATimeBenchmark
{
    // The runtime is still compiling until about then.
    private const int WarmUp = 2_000;

    // A turn lasts a second or more, so that most of the background work which it causes falls within it.
    private const int MessagesPerTurn = 400;

    public static async Task RunAsync(int count)
    {
        var released = await Build.ReleasedAsync();
        foreach (var options in new RigOptions[] { new(IsEmbedded: false), new(IsEmbedded: true) })
        {
            var times = await Figures.MediansAsync(() => MillisecondsAsync(options, released, count));
            Console.WriteLine(
                $"{options.Store}: {released.Name} {times[0]:0.00} ms over HTTP; this build {times[1]:0.00} ms "
                    + $"({times[1] / times[0]:0%}), and {times[2]:0.00} ms ({times[2] / times[0]:0%}) over MLLP"
            );
        }

        var counted = new RigOptions(IsEmbedded: false) { CountsRoundTrips = true };
        Console.WriteLine(
            "Round trips a message, background jobs included: "
                + $"{released.Name} {await RoundTripsAsync(counted with { Build = released }):0.0}; "
                + $"this build {await RoundTripsAsync(counted):0.0}, "
                + $"and {await RoundTripsAsync(counted with { ListensForMllp = true }):0.0} over MLLP"
        );
    }

    // The three run side by side and take turns, so that a slow spell falls on all alike. It gives their means, since
    // that is what a backlog is worked off at.
    private static async Task<List<double>> MillisecondsAsync(RigOptions options, Build released, int count)
    {
        await using var before = await Rig.StartAsync(options with { Build = released });
        await using var http = await Rig.StartAsync(options);
        await using var mllp = await Rig.StartAsync(options with { ListensForMllp = true });
        List<Rig> order = [before, http, mllp];
        var times = order.ToDictionary(rig => rig, _ => new List<double>());
        foreach (var rig in order)
        {
            await SendAsync(rig, 0, WarmUp);
        }

        for (var sent = 0; sent < count; sent += MessagesPerTurn)
        {
            foreach (var rig in order)
            {
                times[rig].AddRange(await SendAsync(rig, WarmUp + sent, Math.Min(MessagesPerTurn, count - sent)));
            }

            // Some background work falls into the next turn, so the order alternates.
            order.Reverse(1, 2);
        }

        return [times[before].Mean(), times[http].Mean(), times[mllp].Mean()];
    }

    private static async Task<double> RoundTripsAsync(RigOptions options)
    {
        const int Count = 500;
        await using var rig = await Rig.StartAsync(options);
        await SendAsync(rig, 0, Count);
        var before = rig.RoundTrips.Count;
        await SendAsync(rig, Count, Count);
        return (rig.RoundTrips.Count - before) / (double)Count;
    }

    private static async Task<List<double>> SendAsync(Rig rig, int first, int count)
    {
        using var mllp = rig.Service.MllpPort == 0 ? null : await MllpClient.ConnectAsync(rig.Service.MllpPort);
        var messages = Enumerable
            .Range(first, count)
            .Select(index => mllp is null ? Workload.Result(index) : Workload.Hl7Result(index))
            .ToList();
        Task SendOneAsync(int index) => mllp is null ? rig.SendAsync(messages[index]) : mllp.SendAsync(messages[index]);

        var times = await Figures.TimesAsync(0, count, SendOneAsync);
        return await rig.TalliedAsync() == first + count
            ? times
            : throw new InvalidOperationException("Some results were not tallied.");
    }
}
