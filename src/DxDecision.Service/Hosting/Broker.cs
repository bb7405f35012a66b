using System.Net.Security;
using System.Security.Authentication;
using DxDecision.Core;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using MassTransit;
using Microsoft.AspNetCore.WebUtilities;

namespace DxDecision.Service.Hosting;

/// <summary>
/// How to connect to RabbitMQ. Left to itself, MassTransit uses TLS by the port and not by the scheme, and then
/// accepts any chain.
/// </summary>
internal sealed class Broker
{
    private const int TlsPort = 5671;
    private const ushort DefaultHeartbeatSeconds = 15;

    // The most that the client can take, and RabbitMQ 3's own limit. A message past the client's limit closes the
    // connection and is delivered again for ever, so it has to be received in order to be quarantined.
    private const uint LargestMessageBytes = 128 * 1024 * 1024;

    // Other clients take these from the address's query. Ignoring them would leave the connection in clear.
    private static readonly string[] TlsParameters = ["ssl", "tls", "verify", "cert", "keyfile"];

    private readonly RemoteCertificateValidationCallback serverCheck;
    private readonly SslStreamCertificateContext? clientCertificate;

    private Broker(Uri address, TlsSettings tls)
    {
        Address = address;
        serverCheck = tls.ServerCheck();
        clientCertificate = tls.OwnCertificate();
    }

    public Uri Address { get; }

    public bool UsesTls => IsTls(Address);

    /// <summary>Null when no broker is configured.</summary>
    /// <exception cref="UsageException">
    /// The address or a TLS file cannot be used. The message never quotes the address.
    /// </exception>
    public static Broker? Of(Settings settings)
    {
        if (string.IsNullOrEmpty(settings.RabbitMq))
        {
            return null;
        }

        if (!Uri.TryCreate(settings.RabbitMq, UriKind.Absolute, out var address) || !IsWellFormed(address))
        {
            throw new UsageException(
                "The RabbitMQ address must read like amqps://user:password@host:5671/vhost, or amqp:// for no TLS."
            );
        }

        if (!IsTls(address) && (settings.RabbitMqTls.IsGiven || HasTlsParameter(address)))
        {
            throw new UsageException(
                $"TLS options are given, but {address.Scheme}:// connects to RabbitMQ without TLS. Use amqps://, "
                    + "and name any certificate files under DxDecision:RabbitMqTls."
            );
        }

        return new(address, settings.RabbitMqTls);
    }

    public void Configure(IRabbitMqHostConfigurator host)
    {
        var stated = new RabbitMqHostAddress(Address).Heartbeat;
        var heartbeat = TimeSpan.FromSeconds(stated > 0 ? stated.Value : DefaultHeartbeatSeconds);
        host.Heartbeat(heartbeat);
        host.OnRefreshConnectionFactory = factory =>
        {
            factory.SocketFactory = family => new BrokerSocket(family, patience: 2 * heartbeat);

            // MassTransit's own setting would send the certificate without its intermediates.
            factory.Ssl.ClientCertificateContext = clientCertificate;
            return Task.CompletedTask;
        };
        host.MaxMessageSize(LargestMessageBytes);
        if (UsesTls)
        {
            host.UseSsl(ConfigureTls);
        }
    }

    private static bool IsWellFormed(Uri address)
    {
        var hasKnownScheme = address.Scheme is "amqp" or "amqps" or "rabbitmq" or "rabbitmqs";
        var virtualHosts = address.AbsolutePath.Split('/', StringSplitOptions.RemoveEmptyEntries);
        return hasKnownScheme && address.Host.Length > 0 && virtualHosts.Length <= 1;
    }

    private static bool IsTls(Uri address) => address.Scheme is "amqps" or "rabbitmqs" || address.Port == TlsPort;

    private static bool HasTlsParameter(Uri address) =>
        QueryHelpers
            .ParseQuery(address.Query)
            .Keys.Any(key => TlsParameters.Any(word => key.Contains(word, StringComparison.OrdinalIgnoreCase)));

    private void ConfigureTls(IRabbitMqSslConfigurator tls)
    {
        // The system chooses the version.
        tls.Protocol = SslProtocols.None;
        tls.ServerName = Address.IdnHost;
        tls.CertificateValidationCallback = serverCheck;
    }
}
