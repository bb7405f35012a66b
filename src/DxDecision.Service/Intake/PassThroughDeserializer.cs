using System.Diagnostics.CodeAnalysis;
using System.Net.Mime;
using MassTransit;
using MassTransit.Serialization;
using RabbitMQ.Client;
using Headers = MassTransit.Headers;

namespace DxDecision.Service.Intake;

/// <summary>A message's bytes, whatever they are.</summary>
internal sealed record FhirDelivery(ReadOnlyMemory<byte> Body);

/// <summary>
/// Hands every body to the consumer untouched. MassTransit's own deserializers would send a malformed one
/// to the <c>_error</c> queue, where nobody sees it, and could not take XML, NDJSON or gzip.
/// </summary>
internal sealed class PassThroughDeserializer : ISerializerFactory, IMessageDeserializer
{
    public const string DeliveryHeader = "dxdecision-delivery";

    public ContentType ContentType { get; } = new("application/fhir+json");

    /// <summary>
    /// MassTransit gives a RabbitMQ body only as a copy, which would double what a waiting message takes. So the body
    /// also rides in a header, as an object that no sender can make.
    /// </summary>
    public static BasicProperties Carrying(FhirDelivery delivery, IReadOnlyBasicProperties properties)
    {
        Dictionary<string, object?> headers = properties.Headers is { } sent ? new(sent) : [];
        headers[DeliveryHeader] = delivery;
        return new(properties) { Headers = headers };
    }

    public IMessageSerializer CreateSerializer() => SystemTextJsonMessageSerializer.Instance;

    public IMessageDeserializer CreateDeserializer() => this;

    public ConsumeContext Deserialize(ReceiveContext receiveContext) =>
        new BodyConsumeContext(
            receiveContext,
            Deserialize(receiveContext.Body, receiveContext.TransportHeaders, receiveContext.InputAddress)
        );

    public SerializerContext Deserialize(MessageBody body, Headers headers, Uri? destinationAddress = null) =>
        new Context(
            headers.TryGetHeader(DeliveryHeader, out var header) && header is FhirDelivery carried
                ? carried
                : new(body.GetBytes()),
            new RawMessageContext(headers, destinationAddress, RawSerializerOptions.AnyMessageType)
        );

    public MessageBody GetMessageBody(string text) => new StringMessageBody(text);

    public void Probe(ProbeContext context) => context.CreateScope("pass-through");

    private sealed class Context(FhirDelivery delivery, MessageContext context)
        : BaseSerializerContext(
            SystemTextJsonMessageSerializer.Instance,
            context,
            [MessageUrn.ForTypeString<FhirDelivery>()]
        )
    {
        public override bool TryGetMessage<T>([NotNullWhen(true)] out T? message)
            where T : class => (message = delivery as T) is not null;

        public override bool TryGetMessage(Type messageType, [NotNullWhen(true)] out object? message) =>
            (message = messageType == typeof(FhirDelivery) ? delivery : null) is not null;

        public override IMessageSerializer GetMessageSerializer() => SystemTextJsonMessageSerializer.Instance;

        public override IMessageSerializer GetMessageSerializer<T>(MessageEnvelope envelope, T message) =>
            GetMessageSerializer();

        public override IMessageSerializer GetMessageSerializer(object message, string[] messageTypes) =>
            GetMessageSerializer();

        public override Dictionary<string, object> ToDictionary<T>(T? message)
            where T : class => [];
    }
}
