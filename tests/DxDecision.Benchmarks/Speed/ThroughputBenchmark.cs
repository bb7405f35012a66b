using DxDecision.Core.Pathways;
using DxDecision.Core.Pathways.Files;
using DxDecision.Service.Intake;
using DxDecision.Storage;
using MassTransit;
using Microsoft.Extensions.DependencyInjection;

namespace DxDecision.Benchmarks.Speed;

/// <summary>The service beside a textbook consumer and one that does nothing, each draining the same messages from the same quorum queue.</summary>
internal static class ThroughputBenchmark
{
    public static async Task RunAsync(int size)
    {
        var service = await ServiceAsync(embedded: false, size);
        await using var database = Database.Postgres(
            await (await Servers.PostgresAsync()).NewDatabaseAsync(),
            TimeProvider.System
        );
        await database.MigrateAsync(upgrade: true, CancellationToken.None);
        var textbook = await ConsumerAsync(
            size / 5,
            16,
            new TextbookConsumer(database, new PathwaySet([PathwayFile.Read(Make.Pathway).Pathway])).ConsumeAsync
        );
        var nothing = await ConsumerAsync(size, 1_500, _ => Task.CompletedTask);

        Console.WriteLine($"RabbitMQ to PostgreSQL: {service:N0} results a second");
        Console.WriteLine($"Textbook consumer: {textbook:N0}; the service is {service / textbook:0.0} times as fast");
        Console.WriteLine(
            $"Consumer that does nothing: {nothing:N0}; the service reaches {service / nothing:0%} of it"
        );
        Console.WriteLine(
            $"The service, with a durable queue bound to its events: {await ServiceAsync(embedded: false, size, subscribed: true):N0}"
        );
        Console.WriteLine(
            $"NDJSON over HTTP on SQLite: {await ServiceAsync(embedded: true, size):N0} results a second"
        );
    }

    private static async Task<double> ServiceAsync(bool embedded, int size, bool subscribed = false)
    {
        await using var rig = await Rig.StartAsync(embedded, subscribed);
        return await rig.RateAsync(0, size);
    }

    private static async Task<double> ConsumerAsync(int size, int atOnce, MessageHandler<FhirDelivery> consume)
    {
        var (broker, done) = (await Servers.RabbitAsync(), 0L);
        await using var client = await Amqp.ConnectAsync(broker);
        await client.SendAsync(Workload.Results(0, Workload.WarmUp + size));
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
        var rate = await Workload.RateAsync(DoneAsync, DoneAsync, Workload.WarmUp, Workload.WarmUp + size);
        await control.StopAsync();
        return rate;
    }
}
