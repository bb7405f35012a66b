using System.Diagnostics.CodeAnalysis;
using System.Text;
using System.Text.Json;
using DxDecision.Contracts;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using MassTransit;

namespace DxDecision.Service.Intake;

/// <summary>
/// The broker's door. It is a plain consumer that awaits the shared pipeline: MassTransit's <c>Batch&lt;T&gt;</c> drops
/// messages that share an id, and faults a whole batch for one of them.
/// </summary>
internal sealed class FhirConsumer(Formats formats, ReadAhead readAhead, IntakePipeline pipeline)
    : IConsumer<FhirDelivery>
{
    private static readonly TimeSpan RestAfterOutage = TimeSpan.FromSeconds(5);

    // Room is taken in order too. Otherwise later messages could fill it while they wait for an earlier one.
    private readonly DeliveryOrder takingRoom = new();
    private readonly DeliveryOrder submitting = new();

    [SuppressMessage(
        "Design",
        "CA1031",
        Justification = "A message that breaks the service is quarantined, not redelivered for ever."
    )]
    public async Task Consume(ConsumeContext<FhirDelivery> context)
    {
        using var room = await TakeRoomAsync(context);
        var (body, named) = Unwrap(context.Message.Body);
        Submission Refusal(string? source, string reason, string detail) =>
            new(source ?? ReadSettings.DefaultSource, [IntakeEntry.Refused(new(reason, detail), body)]);

        var source = Settings.SourceName(named ?? SourceHeaderOf(context));
        try
        {
            var submission = source is null
                ? Refusal(source, Reasons.InvalidRequest, "The source must be at most 100 printable ASCII characters.")
                : new(source, await ReadAsync(context, room, body, source));
            await SubmitAsync(context, submission);
        }
        catch (Exception error) when (!context.CancellationToken.IsCancellationRequested)
        {
            var detail = $"The service failed on this message ({error.GetType().Name}).";
            await SubmitAsync(context, Refusal(source, Reasons.ProcessingFailed, detail));
        }
    }

    private static string? SourceHeaderOf(ConsumeContext context) =>
        context.ReceiveContext.TransportHeaders.TryGetHeader(SubmitFhir.SourceHeader, out var header)
            ? $"{header}"
            : null;

    // A SubmitFhir, in MassTransit's envelope or as raw JSON. Anything else is taken for a bare body.
    private static (ReadOnlyMemory<byte> Body, string? Source) Unwrap(ReadOnlyMemory<byte> body)
    {
        static JsonElement Field(JsonElement parent, string name) =>
            parent.ValueKind != JsonValueKind.Object
                ? default
                : parent
                    .EnumerateObject()
                    .FirstOrDefault(field => field.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
                    .Value;
        static string? Text(JsonElement element) =>
            element.ValueKind == JsonValueKind.String ? element.GetString() : null;

        // Inside a JSON string the quotes of the FHIR body are escaped, so this finds only bare FHIR.
        if (body.Span.IndexOf("\"resourceType\""u8) >= 0 || body.Span.TrimStart(" \r\n\t"u8) is not [(byte)'{', ..])
        {
            return (body, null);
        }

        try
        {
            using var document = JsonDocument.Parse(body);
            var message = Field(document.RootElement, "message") is { ValueKind: JsonValueKind.Object } inner
                ? inner
                : document.RootElement;
            return Text(Field(message, nameof(SubmitFhir.Body))) is { } fhir
                ? (
                    Encoding.UTF8.GetBytes(fhir),
                    Text(Field(message, nameof(SubmitFhir.Source)))
                        ?? Text(Field(Field(document.RootElement, "headers"), SubmitFhir.SourceHeader))
                )
                : (body, null);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return (body, null);
        }
    }

    private async Task<IDisposable> TakeRoomAsync(ConsumeContext<FhirDelivery> context)
    {
        var taking = await takingRoom.InTurnAsync(context, () =>
            readAhead.TakeRoomAsync(context.Message.Body, context.CancellationToken)
        );
        return await taking;
    }

    private async Task<IReadOnlyList<IntakeEntry>> ReadAsync(
        ConsumeContext context,
        IDisposable room,
        ReadOnlyMemory<byte> body,
        string source
    )
    {
        while (true)
        {
            try
            {
                return await formats.ReadAsync(body, source, context.CancellationToken);
            }
            catch (OutageException)
            {
                // It waits for a FHIR server. It gives up its room and its turn, so that other sources go on.
                room.Dispose();
                await submitting.InTurnAsync(context, () => true);
                await Task.Delay(RestAfterOutage, context.CancellationToken);
            }
        }
    }

    private async Task SubmitAsync(ConsumeContext context, Submission submission)
    {
        var committing = await submitting.InTurnAsync(context, () =>
            pipeline.SubmitAsync(submission, waitOutOutage: true, context.CancellationToken)
        );
        await committing;
    }
}
