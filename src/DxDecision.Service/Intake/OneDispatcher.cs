using MassTransit;
using MassTransit.RabbitMqTransport;
using RabbitMQ.Client;
using RabbitMQ.Client.Events;

namespace DxDecision.Service.Intake;

/// <summary>
/// Lets one loop start all of a queue's deliveries. Left to itself, the RabbitMQ client runs a loop for each message
/// that may be in flight, and every delivery wakes all that are idle. MassTransit still acknowledges a message only
/// when its consumer has finished, so the prefetch count bounds those in flight.
/// </summary>
internal sealed class OneDispatcher : IFilter<ChannelContext>
{
    public static void Serve(IRabbitMqReceiveEndpointConfigurator queue)
    {
        // On RabbitMQ, this is the number of loops. MassTransit enforces no limit of its own, which FloodTests pins.
        queue.ConcurrentMessageLimit = 1;
        queue.ConfigureChannel(pipe => pipe.UseFilter(new OneDispatcher()));
    }

    public async Task Send(ChannelContext context, IPipe<ChannelContext> next)
    {
        using var channel = new WrappingChannel(context);
        await next.Send(channel);
    }

    public void Probe(ProbeContext context) => context.CreateFilterScope("one-dispatcher");

    private sealed class WrappingChannel(ChannelContext channel)
        : ScopeChannelContext(channel, channel.CancellationToken),
            ChannelContext
    {
        Task<string> ChannelContext.BasicConsume(
            string queue,
            bool noAck,
            bool exclusive,
            IDictionary<string, object?> arguments,
            IAsyncBasicConsumer consumer,
            string consumerTag,
            CancellationToken cancellationToken
        ) => BasicConsume(queue, noAck, exclusive, arguments, new NotAwaited(consumer), consumerTag, cancellationToken);
    }

    /// <summary>Starts a delivery, and leaves the loop free for the next.</summary>
    private sealed class NotAwaited(IAsyncBasicConsumer consumer) : IAsyncBasicConsumer
    {
        public IChannel? Channel => consumer.Channel;

        public Task HandleBasicDeliverAsync(
            string consumerTag,
            ulong deliveryTag,
            bool redelivered,
            string exchange,
            string routingKey,
            IReadOnlyBasicProperties properties,
            ReadOnlyMemory<byte> body,
            CancellationToken cancellationToken = default
        )
        {
            // The client uses the body's memory again once this returns. The consumer gets this very copy.
            var delivery = new FhirDelivery(body.ToArray());

            // This task catches its own failures.
            _ = consumer.HandleBasicDeliverAsync(
                consumerTag,
                deliveryTag,
                redelivered,
                exchange,
                routingKey,
                PassThroughDeserializer.Carrying(delivery, properties),
                delivery.Body,
                cancellationToken
            );
            return Task.CompletedTask;
        }

        public Task HandleBasicConsumeOkAsync(string consumerTag, CancellationToken cancellationToken = default) =>
            consumer.HandleBasicConsumeOkAsync(consumerTag, cancellationToken);

        public Task HandleBasicCancelAsync(string consumerTag, CancellationToken cancellationToken = default) =>
            consumer.HandleBasicCancelAsync(consumerTag, cancellationToken);

        public Task HandleBasicCancelOkAsync(string consumerTag, CancellationToken cancellationToken = default) =>
            consumer.HandleBasicCancelOkAsync(consumerTag, cancellationToken);

        public Task HandleChannelShutdownAsync(object channel, ShutdownEventArgs reason) =>
            consumer.HandleChannelShutdownAsync(channel, reason);
    }
}
