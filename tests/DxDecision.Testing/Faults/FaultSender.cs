using System.Net;
using System.Net.Sockets;
using RabbitMQ.Client.Exceptions;

namespace DxDecision.Testing.Faults;

/// <summary>
/// Sends a message again only if it was not acknowledged, so one that is lost after its acknowledgement stays lost.
/// </summary>
/// <param name="broker">Null to send all FHIR over HTTP; otherwise a fifth goes that way.</param>
internal sealed class FaultSender(IReadOnlyList<ServiceProcess> replicas, RabbitServer broker)
{
    private const int Attempts = 1_200;
    private int retries;
    private int turn;

    public int Retries => retries;

    public Task SendAsync(string[] messages)
    {
        var isV2 = messages.ToLookup(message => message.StartsWith("MSH", StringComparison.Ordinal));
        var parts = isV2[false]
            .Chunk(25)
            .Index()
            .ToLookup(part => broker is not null && part.Index % 5 != 0, part => part.Item);
        return Task.WhenAll(
            PublishAsync(parts[true]),
            SendOverMllpAsync(isV2[true]),
            Parallel.ForEachAsync(parts[false], (part, _) => new(RetryAsync(() => PostAsync(part))))
        );
    }

    // As an LIS does: one message at a time on one connection, and a new connection when that breaks.
    private async Task SendOverMllpAsync(IEnumerable<string> messages)
    {
        MllpClient client = null;
        foreach (var message in messages)
        {
            await RetryAsync(async () =>
            {
                client ??= await MllpClient.ConnectAsync(NextReplica().MllpPort);
                string answer = null;
                try
                {
                    answer = await client.SendAsync(message);
                }
                finally
                {
                    // After a timeout too, or a late answer would be taken for the next message's.
                    if (answer is null)
                    {
                        client.Dispose();
                        client = null;
                    }
                }

                return answer is null || answer.Field("MSA", 1) == "AA"
                    ? answer is not null
                    : throw new InvalidOperationException($"A good message got {answer}");
            });
        }

        client?.Dispose();
    }

    private ServiceProcess NextReplica() => replicas[Interlocked.Increment(ref turn) % replicas.Count];

    private async Task PublishAsync(IEnumerable<string[]> parts)
    {
        foreach (var part in parts.Chunk(10))
        {
            await RetryAsync(async () =>
            {
                await using var client = await Amqp.ConnectAsync(broker);
                await client.SendAsync(part.SelectMany(messages => messages)).WaitAsync(TimeSpan.FromSeconds(30));
                return true;
            });
        }
    }

    private async Task<bool> PostAsync(string[] part)
    {
        using var answer = await NextReplica().SendAsync(Make.Lines(part));
        return answer.IsSuccessStatusCode
            || (
                answer is { StatusCode: HttpStatusCode.ServiceUnavailable, Headers.RetryAfter: not null }
                    ? false
                    : throw new InvalidOperationException(
                        $"A good message got {answer.StatusCode}: {await answer.Content.ReadAsStringAsync()}"
                    )
            );
    }

    private async Task RetryAsync(Func<Task<bool>> send)
    {
        for (var attempt = 0; attempt < Attempts; attempt++)
        {
            try
            {
                if (await send())
                {
                    return;
                }
            }
            catch (Exception error)
                when (error
                        is HttpRequestException
                            or IOException
                            or SocketException
                            or RabbitMQClientException
                            or OperationCanceledException
                            or TimeoutException
                            or ObjectDisposedException
                )
            {
                // The other end is down.
            }

            Interlocked.Increment(ref retries);
            await Task.Delay(150);
        }

        throw new TimeoutException("A message was never acknowledged.");
    }
}
