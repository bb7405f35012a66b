using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace DxDecision.Testing.Faults;

/// <summary>
/// A relay to a server on loopback, which can fall silent: it stops passing bytes, and closes nothing. Like a proxy, it
/// goes on answering TCP keepalives, so neither end learns of the fault from its socket.
/// </summary>
public sealed class Link : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentQueue<TcpClient> sockets = [];
    private readonly int serverPort;
    private volatile Period period = new();
    private volatile Watch watch;

    public Link(int serverPort)
    {
        this.serverPort = serverPort;
        listener.Start();
        _ = AcceptAsync();
    }

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    /// <summary>A client has connected since the link fell silent.</summary>
    public bool HasSwallowedConnection => period.HasSwallowedConnection;

    /// <summary>
    /// Falls silent when a client next sends this text, so that the server is left with a part of a message.
    /// </summary>
    public Task SilenceAtAsync(string text) => (watch = new(text, Silences: true)).Seen.Task;

    /// <summary>Completes when a client next sends this text.</summary>
    public Task HearAsync(string text) => (watch = new(text, Silences: false)).Seen.Task;

    /// <summary>Lets new connections through. Those that fell silent stay open and silent.</summary>
    public void Mend() => period = new();

    public void Dispose()
    {
        listener.Dispose();
        foreach (var socket in sockets)
        {
            socket.Dispose();
        }
    }

    private static bool IsClosure(Exception error) =>
        error is IOException or SocketException or ObjectDisposedException or InvalidOperationException;

    private async Task AcceptAsync()
    {
        try
        {
            while (true)
            {
                var client = await listener.AcceptTcpClientAsync();
                sockets.Enqueue(client);
                _ = RelayAsync(client, period);
            }
        }
        catch (Exception error) when (IsClosure(error))
        {
            // The link was disposed.
        }
    }

    private async Task RelayAsync(TcpClient client, Period opened)
    {
        if (opened.IsSilent)
        {
            opened.HasSwallowedConnection = true;
            return;
        }

        var server = new TcpClient(AddressFamily.InterNetwork) { NoDelay = true };
        sockets.Enqueue(server);
        client.NoDelay = true;
        await server.ConnectAsync(IPAddress.Loopback, serverPort);
        await Task.WhenAny(
            PassAsync(client, server, opened, isWatched: true),
            PassAsync(server, client, opened, isWatched: false)
        );
        if (!opened.IsSilent)
        {
            client.Dispose();
            server.Dispose();
        }
    }

    private async Task PassAsync(TcpClient from, TcpClient to, Period opened, bool isWatched)
    {
        var buffer = new byte[64 * 1024];
        try
        {
            while (await from.GetStream().ReadAsync(buffer) is > 0 and var count && !opened.IsSilent)
            {
                var passing = isWatched ? CountToPass(buffer.AsSpan(0, count), opened) : count;
                await to.GetStream().WriteAsync(buffer.AsMemory(0, passing));
            }
        }
        catch (Exception error) when (IsClosure(error))
        {
            // One end has gone.
        }
    }

    private int CountToPass(ReadOnlySpan<byte> bytes, Period opened)
    {
        if (
            watch is not { Seen.Task.IsCompleted: false } wanted
            || bytes.IndexOf(wanted.Bytes) is not (>= 0 and var at)
        )
        {
            return bytes.Length;
        }

        if (wanted.Silences)
        {
            opened.IsSilent = true;
        }

        wanted.Seen.TrySetResult();
        return wanted.Silences ? at : bytes.Length;
    }

    /// <summary>The connections that were opened between two mends fall silent together.</summary>
    private sealed class Period
    {
        public volatile bool IsSilent;
        public volatile bool HasSwallowedConnection;
    }

    private sealed record Watch(string Text, bool Silences)
    {
        public byte[] Bytes { get; } = Encoding.UTF8.GetBytes(Text);

        public TaskCompletionSource Seen { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
