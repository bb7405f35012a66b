using System.Net.Sockets;
using DxDecision.Core;
using DxDecision.Service.Intake;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Options;

namespace DxDecision.Service.Hl7;

/// <summary>
/// Accepts the connections of one listener. It has a Kestrel server to itself, since an endpoint added to the web
/// server would displace the configured URLs and share their limit on connections.
/// </summary>
internal sealed partial class MllpListener : IHostedService, IDisposable
{
    private readonly MllpEndpoint endpoint;
    private readonly ILogger<MllpListener> logger;
    private readonly KestrelServer server;

    public MllpListener(
        MllpEndpoint endpoint,
        Hl7Door door,
        LargeBodies large,
        TimeProvider clock,
        IServiceProvider services,
        ILoggerFactory logs
    )
    {
        this.endpoint = endpoint;
        logger = logs.CreateLogger<MllpListener>();

        var options = new KestrelServerOptions { ApplicationServices = services };
        options.Limits.MaxConcurrentConnections = endpoint.Settings.MaxConnections;
        options.Listen(endpoint.Address, listen =>
        {
            listen.Use(AdmitAsync);
            if (endpoint.Tls is { } tls)
            {
                listen.UseHttps(new TlsHandshakeCallbackOptions { OnConnection = _ => new(tls) });
            }

            listen.Run(connection => new MllpConnection(connection, endpoint, door, large, clock, logger).RunAsync());
        });

        // A frame that waits for room still fills its connection's buffer, which is 1 MB by default.
        var transport = new SocketTransportOptions { MaxReadBufferSize = 64 * 1024 };
        var sockets = new SocketTransportFactory(Options.Create(transport), logs);
        server = new(Options.Create(options), sockets, logs);
    }

    public async Task StartAsync(CancellationToken cancellationToken)
    {
        try
        {
            await server.StartAsync(new NoHttp(), cancellationToken);
            LogListening(endpoint.Address, endpoint.Reader.Source);
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            throw new UsageException($"MLLP cannot listen on {endpoint.Address}: {error.GetBaseException().Message}");
        }
    }

    public Task StopAsync(CancellationToken cancellationToken) => server.StopAsync(cancellationToken);

    public void Dispose() => server.Dispose();

    private Task AdmitAsync(ConnectionContext connection, ConnectionDelegate next)
    {
        if (!endpoint.Allows(connection.RemoteEndPoint))
        {
            LogRefused(endpoint.Name, $"{connection.RemoteEndPoint}");
            return Task.CompletedTask;
        }

        // A connection may be quiet for days. Probes find one whose sender has vanished, and free its place.
        if (connection.Features.Get<IConnectionSocketFeature>()?.Socket is { } socket)
        {
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, 60);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveInterval, 10);
        }

        return next(connection);
    }

    [LoggerMessage(LogLevel.Information, "Listening for HL7 v2 over MLLP on {Address}, as the source {Source}")]
    private partial void LogListening(System.Net.IPEndPoint address, string source);

    [LoggerMessage(
        LogLevel.Warning,
        "The MLLP listener {Name} refused {Sender}, which is not among its AllowedNetworks."
    )]
    private partial void LogRefused(string name, string sender);

    /// <summary>Kestrel asks for an HTTP application, though no connection here gets as far as HTTP.</summary>
    private sealed class NoHttp : IHttpApplication<IFeatureCollection>
    {
        public IFeatureCollection CreateContext(IFeatureCollection contextFeatures) => contextFeatures;

        public Task ProcessRequestAsync(IFeatureCollection context) => Task.CompletedTask;

        public void DisposeContext(IFeatureCollection context, Exception? exception) { }
    }
}
