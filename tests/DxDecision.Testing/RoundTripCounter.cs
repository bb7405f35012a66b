using System.Net;
using System.Net.Sockets;
using Npgsql;

namespace DxDecision.Testing;

/// <summary>
/// A relay on loopback in front of PostgreSQL. It counts how often a client has sent something and got an answer.
/// </summary>
public sealed class RoundTripCounter : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource closing = new();
    private readonly int serverPort;
    private long count;

    public RoundTripCounter(string connectionString)
    {
        var settings = new NpgsqlConnectionStringBuilder(connectionString);
        serverPort = settings.Port;
        listener.Start();
        settings.Port = ((IPEndPoint)listener.LocalEndpoint).Port;
        ConnectionString = settings.ConnectionString;
        _ = AcceptAsync(closing.Token);
    }

    /// <summary>Leads to the same database through the relay.</summary>
    public string ConnectionString { get; }

    public long Count => Interlocked.Read(ref count);

    public void Dispose()
    {
        closing.Cancel();
        closing.Dispose();
        listener.Dispose();
    }

    private static async Task PassAsync(TcpClient from, TcpClient to, Action onBytes, CancellationToken cancel)
    {
        var buffer = new byte[65_536];
        while (await from.GetStream().ReadAsync(buffer, cancel) is var length and > 0)
        {
            onBytes();
            await to.GetStream().WriteAsync(buffer.AsMemory(0, length), cancel);
        }
    }

    private async Task AcceptAsync(CancellationToken cancel)
    {
        while (true)
        {
            _ = RelayAsync(await listener.AcceptTcpClientAsync(cancel), cancel);
        }
    }

    private async Task RelayAsync(TcpClient accepted, CancellationToken cancel)
    {
        using var client = accepted;
        using var server = new TcpClient { NoDelay = true };
        client.NoDelay = true;
        await server.ConnectAsync(IPAddress.Loopback, serverPort, cancel);

        var unanswered = 0;
        void Asked() => Volatile.Write(ref unanswered, 1);
        void Answered() => Interlocked.Add(ref count, Interlocked.Exchange(ref unanswered, 0));
        await Task.WhenAny(PassAsync(client, server, Asked, cancel), PassAsync(server, client, Answered, cancel));
    }
}
