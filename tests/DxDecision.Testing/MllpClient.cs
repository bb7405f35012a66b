using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Text;

namespace DxDecision.Testing;

/// <summary>One connection to an MLLP listener on this machine.</summary>
public sealed class MllpClient : IDisposable
{
    private readonly TcpClient socket = new(AddressFamily.InterNetwork) { NoDelay = true };
    private Stream stream;

    // Frames are read a byte at a time, which must not cost a call to the system for each.
    private Stream incoming;

    public static string Frame(string message) => $"\v{message}\u001c\r";

    /// <param name="from">Another loopback address to connect from.</param>
    public static async Task<MllpClient> ConnectAsync(
        int port,
        SslClientAuthenticationOptions tls = null,
        string from = "127.0.0.1"
    )
    {
        var client = new MllpClient();
        try
        {
            client.socket.Client.Bind(new IPEndPoint(IPAddress.Parse(from), 0));
            await client.socket.ConnectAsync(IPAddress.Loopback, port);
            client.stream = client.socket.GetStream();
            if (tls is not null)
            {
                var secure = new SslStream(client.stream);
                client.stream = secure;
                await secure.AuthenticateAsClientAsync(tls);
            }

            client.incoming = new BufferedStream(client.stream);
            return client;
        }
        catch
        {
            client.Dispose();
            throw;
        }
    }

    /// <summary>The answer; null if the listener closes the connection instead.</summary>
    public async Task<string> SendAsync(string message)
    {
        try
        {
            await WriteAsync(Frame(message));
        }
        catch (IOException)
        {
            return null;
        }

        return await ReadAsync();
    }

    public async Task WriteAsync(string text)
    {
        await stream.WriteAsync(Encoding.UTF8.GetBytes(text));
        await stream.FlushAsync();
    }

    /// <summary>The next frame's content; null once the connection is closed.</summary>
    public async Task<string> ReadAsync()
    {
        using var deadline = new CancellationTokenSource(TimeSpan.FromSeconds(60));
        List<byte> frame = [];
        var next = new byte[1];
        try
        {
            while (frame is not [.., 0x1C, 0x0D])
            {
                await incoming.ReadExactlyAsync(next, deadline.Token);
                frame.Add(next[0]);
            }
        }
        catch (IOException)
        {
            return null;
        }

        return Encoding.UTF8.GetString([.. frame[1..^2]]);
    }

    public void Dispose()
    {
        incoming?.Dispose();
        stream?.Dispose();
        socket.Dispose();
    }
}
