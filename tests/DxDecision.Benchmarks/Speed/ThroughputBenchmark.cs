using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;
using DxDecision.Service.Intake;
using DxDecision.Storage;
using MassTransit;
using Microsoft.Extensions.DependencyInjection;

namespace DxDecision.Benchmarks.Speed;

/// <summary>
/// The service beside a textbook consumer and one that does nothing, each draining the same messages from the same
/// quorum queue.
/// </summary>
internal static class ThroughputBenchmark
{
    public static async Task RunAsync(int size)
    {
        var released = await Build.ReleasedAsync();
        var onServers = new RigOptions(IsEmbedded: false);
        var rates = await Figures.MediansAsync(
            () => ServiceAsync(onServers with { Build = released }, size),
            () => ServiceAsync(onServers, size),
            () => TextbookAsync(size / 10),
            () => ConsumerAsync(Workload.WarmUp, size, 1_500, _ => Task.CompletedTask)
        );
        Console.WriteLine(
            $"{onServers.Store}, results a second: {released.Name} {rates[0]:N0}; this build {rates[1]:N0}; "
                + $"textbook consumer {rates[2]:N0}; consumer that does nothing {rates[3]:N0}"
        );

        var embedded = new RigOptions(IsEmbedded: true);
        rates = await Figures.MediansAsync(
            () => ServiceAsync(embedded with { Build = released }, size),
            () => ServiceAsync(embedded, size)
        );
        Console.WriteLine(
            $"{embedded.Store}, results a second: {released.Name} {rates[0]:N0}; this build {rates[1]:N0}"
        );
    }

    private static async Task<double> ServiceAsync(RigOptions options, int size)
    {
        await using var rig = await Rig.StartAsync(options);
        return await rig.RateAsync(0, size);
    }

    private static async Task<double> TextbookAsync(int size)
    {
        var connection = await (await Servers.PostgresAsync()).NewDatabaseAsync();
        await using (var database = Database.Postgres(connection, TimeProvider.System))
        {
            await database.MigrateAsync(upgrade: true, CancellationToken.None);
        }

        var consumer = new TextbookConsumer(connection, new PathwaySet([PathwayFile.Read(Make.Pathway).Pathway]));
        return await ConsumerAsync(size / 2, size, 16, consumer.ConsumeAsync);
    }

    private static async Task<double> ConsumerAsync(
        int warmUp,
        int size,
        int atOnce,
        MessageHandler<FhirDelivery> consume
    )
    {
        var (broker, done) = (await Servers.RabbitAsync(), 0L);
        await using var client = await Amqp.ConnectAsync(broker);
        await client.SendAsync(Workload.Results(0, warmUp + size));
        await using var provider = new ServiceCollection()
            .AddMassTransit(bus =>
            {
                bus.DisableUsageTelemetry();
                bus.UsingRabbitMq(
                    (_, rabbit) =>
                    {
                        rabbit.Host(new Uri(broker.Address));
                        rabbit.UseRawJsonSerializer();
                        rabbit.ReceiveEndpoint(Amqp.Intake, endpoint =>
                        {
                            Service.Hosting.Bus.DeclareIntakeQueue(endpoint);
                            (endpoint.PrefetchCount, endpoint.ConfigureConsumeTopology) = (atOnce, false);
                            endpoint.AddDeserializer(new PassThroughDeserializer(), isDefault: true);
                            endpoint.Handler<FhirDelivery>(async context =>
                            {
                                await consume(context);
                                Interlocked.Increment(ref done);
                            });
                        });
                    }
                );
            })
            .BuildServiceProvider();

        var control = provider.GetRequiredService<IBusControl>();
        await control.StartAsync();
        Task<long> DoneAsync() => Task.FromResult(Interlocked.Read(ref done));
        var rate = await Workload.RateAsync(DoneAsync, DoneAsync, warmUp, warmUp + size);
        await control.StopAsync();
        return rate;
    }
}
