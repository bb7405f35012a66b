using System.Collections.Concurrent;
using System.Text;
using System.Text.Json.Nodes;
using RabbitMQ.Client;
using RabbitMQ.Client.Events;

namespace DxDecision.Testing;

/// <summary>A plain AMQP client, as an interface engine or a dashboard would be.</summary>
public sealed class Amqp(IConnection connection, IChannel channel) : IAsyncDisposable
{
    public const string Intake = "dxdecision.fhir";

    public IChannel Channel => channel;

    public static async Task<Amqp> ConnectAsync(RabbitServer server)
    {
        var connection = await server.ConnectAsync();
        return new(
            connection,
            await connection.CreateChannelAsync(
                new(publisherConfirmationsEnabled: true, publisherConfirmationTrackingEnabled: true)
            )
        );
    }

    /// <summary>Completes when the broker has confirmed the message.</summary>
    public Task SendAsync(byte[] body, string contentType = null, string source = null, string messageId = null) =>
        channel
            .BasicPublishAsync(
                Intake,
                "",
                mandatory: true,
                new BasicProperties
                {
                    Persistent = true,
                    ContentType = contentType,
                    MessageId = messageId,
                    Headers = source is null ? null : new Dictionary<string, object> { ["X-Source"] = source },
                },
                body
            )
            .AsTask();

    public async Task SendAsync(IEnumerable<object> bodies)
    {
        foreach (var some in bodies.Chunk(500))
        {
            await Task.WhenAll(
                some.Select(body => SendAsync(Encoding.UTF8.GetBytes(Make.Text(body)), "application/fhir+json"))
            );
        }
    }

    /// <summary>Binds a durable queue to the events, without reading it yet.</summary>
    public async Task BindAsync(string queue)
    {
        await channel.QueueDeclareAsync(queue, durable: true, exclusive: false, autoDelete: false);
        await channel.QueueBindAsync(queue, "dxdecision.events", "");
    }

    public async Task<ConcurrentQueue<JsonNode>> ReadAsync(string queue)
    {
        ConcurrentQueue<JsonNode> received = [];
        var consumer = new AsyncEventingBasicConsumer(channel);
        consumer.ReceivedAsync += async (_, delivery) =>
        {
            received.Enqueue(JsonNode.Parse(delivery.Body.Span));
            await channel.BasicAckAsync(delivery.DeliveryTag, multiple: false);
        };
        await channel.BasicConsumeAsync(queue, autoAck: false, consumer);
        return received;
    }

    public async ValueTask DisposeAsync()
    {
        await connection.AbortAsync();
        await channel.DisposeAsync();
        await connection.DisposeAsync();
    }
}
