using System.Net;
using System.Net.Sockets;
using RabbitMQ.Client;

namespace DxDecision.Service.Hosting;

/// <summary>
/// A socket that closes when the broker has said nothing for too long. The client's heartbeats begin only after the
/// greeting, for which it would wait for ever behind a proxy that accepts a connection and then passes nothing.
/// </summary>
internal sealed class BrokerSocket(AddressFamily family, TimeSpan patience) : ITcpClient
{
    public Socket Client { get; } = new(family, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };

    public bool Connected => Client.Connected;

    public TimeSpan ReceiveTimeout
    {
        get => TimeSpan.FromMilliseconds(Client.ReceiveTimeout);
        set => Client.ReceiveTimeout = (int)value.TotalMilliseconds;
    }

    public Task ConnectAsync(IPAddress host, int port, CancellationToken cancellationToken = default) =>
        Client.ConnectAsync(host, port, cancellationToken).AsTask();

    public NetworkStream GetStream() => new ImpatientStream(Client, patience);

    public void Close() => Dispose();

    public void Dispose() => Client.Dispose();

    private sealed class ImpatientStream(Socket socket, TimeSpan patience) : NetworkStream(socket)
    {
        public override async ValueTask<int> ReadAsync(
            Memory<byte> buffer,
            CancellationToken cancellationToken = default
        )
        {
            using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
            deadline.CancelAfter(patience);
            try
            {
                return await base.ReadAsync(buffer, deadline.Token);
            }
            catch (OperationCanceledException) when (!cancellationToken.IsCancellationRequested)
            {
                Socket.Dispose();
                throw new IOException($"The broker has said nothing for {patience.TotalSeconds} seconds.");
            }
        }
    }
}
