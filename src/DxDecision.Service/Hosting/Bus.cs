using DxDecision.Contracts;
using DxDecision.Service.Configuration;
using DxDecision.Service.Intake;
using MassTransit;

namespace DxDecision.Service.Hosting;

/// <summary>MassTransit, on RabbitMQ or in memory, with the same consumer and the same events.</summary>
internal static class Bus
{
    // Of single results, that is two batches being committed and the next one being read.
    private const int InFlight = 1_500;

    public static IServiceCollection AddBus(this IServiceCollection services, Settings settings)
    {
        // This variable would override the call below.
        Environment.SetEnvironmentVariable("MASSTRANSIT_USAGE_TELEMETRY", null);
        var broker = Broker.Of(settings);

        services.Configure<MassTransitHostOptions>(host =>
        {
            host.ConsumerStopTimeout = TimeSpan.FromSeconds(15);
            host.StopTimeout = TimeSpan.FromSeconds(20);
        });
        return services
            .AddSingleton<ReadAhead>()
            .AddSingleton<FhirConsumer>()
            .AddMassTransit(bus =>
            {
                bus.DisableUsageTelemetry();
                if (broker is null)
                {
                    bus.UsingInMemory((context, memory) => Configure(memory, context, _ => { }));
                    return;
                }

                bus.UsingRabbitMq(
                    (context, rabbit) =>
                    {
                        rabbit.Host(broker.Address, broker.Configure);
                        rabbit.Publish<DxEvent>(_ => { });
                        rabbit.DeployPublishTopology = true;
                        Configure<IRabbitMqReceiveEndpointConfigurator>(rabbit, context, queue =>
                        {
                            DeclareIntakeQueue(queue);
                            OneDispatcher.Serve(queue);
                        });
                    }
                );
            });
    }

    /// <summary>RabbitMQ 4 would drop a message after 20 deliveries, and RabbitMQ 3 refuses -1 for no limit.</summary>
    public static void DeclareIntakeQueue(IRabbitMqReceiveEndpointConfigurator queue)
    {
        queue.SetQuorumQueue();
        queue.SetQueueArgument("x-delivery-limit", int.MaxValue);
    }

    private static void Configure<T>(
        IBusFactoryConfigurator<T> bus,
        IBusRegistrationContext context,
        Action<T> transport
    )
        where T : IReceiveEndpointConfigurator
    {
        bus.ReceiveEndpoint(SubmitFhir.Exchange, endpoint =>
        {
            transport(endpoint);
            endpoint.PrefetchCount = InFlight;
            endpoint.ConfigureConsumeTopology = false;
            endpoint.ClearSerialization();
            endpoint.AddSerializer(new MassTransit.Configuration.SystemTextJsonMessageSerializerFactory());
            endpoint.AddDeserializer(new PassThroughDeserializer(), isDefault: true);

            // Bad messages go to quarantine, where people look. Anything else goes back to the queue, never to
            // `_error`.
            endpoint.PublishFaults = false;
            endpoint.RethrowFaultedMessages();
            endpoint.Instance(context.GetRequiredService<FhirConsumer>());
        });
    }
}
