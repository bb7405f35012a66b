using System.Collections.Concurrent;
using System.Net.ServerSentEvents;
using System.Text.Json.Nodes;

namespace DxDecision.Testing.Faults;

/// <summary>
/// Follows the server-sent events as a browser would, going on from its last id at whichever replica answers.
/// </summary>
internal sealed class StreamSubscriber(IReadOnlyList<ServiceProcess> replicas)
{
    public ConcurrentQueue<string> Ids { get; } = [];

    public async Task RunAsync(CancellationToken stop)
    {
        var last = "";
        for (var turn = 0; !stop.IsCancellationRequested; turn++)
        {
            try
            {
                await Task.Delay(200, stop);
                using var request = new HttpRequestMessage(HttpMethod.Get, "/api/v1/events/stream?type=assessment")
                {
                    Headers = { { "Last-Event-ID", last } },
                };
                using var answer = await replicas[turn % replicas.Count]
                    .Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, stop);
                await foreach (
                    var item in SseParser
                        .Create(await answer.EnsureSuccessStatusCode().Content.ReadAsStreamAsync(stop))
                        .EnumerateAsync(stop)
                )
                {
                    Ids.Enqueue((string)JsonNode.Parse(item.Data)["id"]);
                    last = item.EventId;
                }
            }
            catch (Exception error) when (error is HttpRequestException or IOException or OperationCanceledException)
            {
                // It was cut off.
            }
        }
    }
}
