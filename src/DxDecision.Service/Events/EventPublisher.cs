using System.Diagnostics.CodeAnalysis;
using System.Net.Mime;
using System.Text.Json;
using DxDecision.Contracts;
using DxDecision.Core;
using DxDecision.Service.Common;
using DxDecision.Storage.Events;
using MassTransit;
using MassTransit.Serialization;

namespace DxDecision.Service.Events;

/// <summary>
/// Publishes pages of the log. The broker confirms an event only once it is on disk, so a page does not wait for the
/// one before it. Only the events of one patient wait for each other, which keeps them in order.
/// </summary>
/// <param name="position">Where the first page begins.</param>
/// <param name="stopping">
/// A stop gives what is under way a moment to finish, so that it is not published again after the restart.
/// </param>
internal sealed class EventPublisher(IBus bus, long position, CancellationToken stopping) : IDisposable
{
    private const int MostUnconfirmed = 400;
    private static readonly TimeSpan ConfirmTimeout = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan GraceOnStop = TimeSpan.FromSeconds(3);
    private static readonly string MessageType = MessageUrn.ForTypeString<DxEvent>();
    private static readonly ContentType Json = new(MediaTypeNames.Application.Json);
    private static readonly JsonSerializerOptions DataAsItStands = new(DxJson.Options)
    {
        Converters = { new RawJson() },
    };

    private readonly Queue<(LogPage Page, Task Confirmed)> underWay = [];
    private readonly Dictionary<string, Task> lastOfPatient = [];
    private readonly CancellationTokenSource givenUp = new();

    /// <summary>The broker has confirmed every event up to here.</summary>
    public long Confirmed { get; private set; } = position;

    /// <summary>Completes when the next page may follow.</summary>
    /// <exception cref="OutageException">The broker has not confirmed this page or an earlier one.</exception>
    public async Task PublishAsync(LogPage page)
    {
        // An erasure names no patient. It must not overtake what came before it, nor be overtaken by what follows.
        var byErasure = page.Events.ToLookup(logged => logged.Event.Type == EventTypes.AssessmentErased);
        if (byErasure[true].Any())
        {
            await FinishAsync();
            await BeginAsync(byErasure[true]);
        }

        underWay.Enqueue((page, BeginAsync(byErasure[false])));
        while (underWay.TryPeek(out var oldest) && (oldest.Confirmed.IsCompleted || IsFull()))
        {
            await ConfirmOldestAsync();
        }
    }

    /// <summary>Waits until all that was published is confirmed.</summary>
    public async Task FinishAsync()
    {
        while (underWay.Count > 0)
        {
            await ConfirmOldestAsync();
        }
    }

    /// <summary>Gives up what is still under way. It must not arrive after what the next publisher sends.</summary>
    public void Dispose()
    {
        givenUp.Cancel();
        givenUp.Dispose();
    }

    private static string PatientOf(LoggedEvent logged) => logged.Patient ?? logged.Event.Subject;

    // The body is the CloudEvent itself, which any AMQP client can read. MassTransit's raw serializer would indent it
    // and add facts about this host.
    private static void AsCloudEvent(PublishContext<DxEvent> context)
    {
        var body = JsonSerializer.SerializeToUtf8Bytes(context.Message, DataAsItStands);
        context.MessageId = Guid.Parse(context.Message.Id);
        context.Headers.Set(MessageHeaders.MessageType, MessageType);
        context.Serializer = new CopyBodySerializer(Json, new BytesMessageBody(body));
    }

    private bool IsFull() => underWay.Sum(entry => entry.Page.Events.Count) >= MostUnconfirmed;

    private async Task ConfirmOldestAsync()
    {
        var (page, confirmed) = underWay.Peek();
        await confirmed;
        underWay.Dequeue();
        Confirmed = page.Position;
        foreach (var patient in page.Events.Select(PatientOf))
        {
            if (lastOfPatient.GetValueOrDefault(patient)?.IsCompletedSuccessfully == true)
            {
                lastOfPatient.Remove(patient);
            }
        }
    }

    [SuppressMessage("Reliability", "CA2025", Justification = "What outlives the timeout holds a cancelled token.")]
    private async Task BeginAsync(IEnumerable<LoggedEvent> events)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(givenUp.Token);
        timeout.CancelAfter(ConfirmTimeout);
        await using var onStop = stopping.Register(() => timeout.CancelAfter(GraceOnStop));
        List<Task> publishing = [];
        foreach (var logged in events)
        {
            var earlier = lastOfPatient.GetValueOrDefault(PatientOf(logged), Task.CompletedTask);
            var own = PublishAfterAsync(earlier, logged.Event, timeout.Token);
            lastOfPatient[PatientOf(logged)] = own;
            publishing.Add(own);
        }

        try
        {
            await Task.WhenAll(publishing).WaitAsync(timeout.Token);
        }
        catch (Exception error) when (!stopping.IsCancellationRequested)
        {
            throw new OutageException($"The broker has not confirmed the events ({error.GetType().Name}).", error);
        }
    }

    private async Task PublishAfterAsync(Task earlier, DxEvent happened, CancellationToken cancel)
    {
        await earlier;
        await bus.Publish(happened, AsCloudEvent, cancel);
    }
}
