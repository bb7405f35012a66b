using System.Net;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Text;
using DxDecision.Core;
using DxDecision.Service.Common;
using DxDecision.Service.Hosting;
using MassTransit.RabbitMqTransport;
using MassTransit.RabbitMqTransport.Configuration;
using RabbitMQ.Client.Exceptions;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>TLS to a real broker, on a port that is not 5671, and a message that is too large.</summary>
[Collection(nameof(RabbitServer))]
public sealed class BrokerConnectionTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_feed_runs_over_tls_with_a_private_ca_and_goes_on_past_a_65_mib_message()
    {
        const int Bytes = 65 * 1024 * 1024;
        var broker = await Servers.RabbitAsync();
        await using var client = await Amqp.ConnectAsync(broker);
        await client.Channel.QueueDeleteAsync(Amqp.Intake, ifUnused: false, ifEmpty: false);
        var tls = Trusting(broker);
        await using var service = await TestService.StartAsync(
            Store.Postgres,
            Pathway,
            $"RabbitMq={broker.TlsAddress}",
            $"RabbitMqTls:CaFile={tls.CaFile}",
            $"RabbitMqTls:CertificateFile={tls.CertificateFile}",
            $"RabbitMqTls:KeyFile={tls.KeyFile}"
        );

        var large = new byte[Bytes];
        Array.Fill(large, (byte)' ');
        Encoding.UTF8.GetBytes(Text(Marker("large", "p", 900)), large);
        await client.SendAsync(large, source: "lis");
        await client.SendAsync([Marker("next", "q", 900)]);
        await Shell.UntilAsync(
            async () => (await service.GetAsync("intake"))["outcomes"].AsArray().Count == 2,
            "both messages"
        );

        var kept = Assert.Single((await service.GetAsync("quarantine")).AsArray());
        Assert.Equal(("lis", "too-large", Bytes), ((string)kept["source"], (string)kept["reason"], (int)kept["bytes"]));
        Assert.Equal(["q"], (await service.GetAsync("assessments"))["assessments"].Each("patient"));
        Assert.InRange((await service.Http.GetStringAsync($"/quarantine/{kept["id"]}")).Length, 1, 1_000_000);
    }

    [Theory]
    [InlineData("amqps")]
    [InlineData("rabbitmqs")]
    public async Task Both_tls_schemes_connect_with_the_right_certificates(string scheme)
    {
        var broker = await Servers.RabbitAsync();
        Assert.True(await ConnectAsync(scheme + broker.TlsAddress["amqps".Length..], Trusting(broker)));
    }

    [Theory]
    [InlineData("another CA", "not from a trusted CA")]
    [InlineData("the system's CAs", "not from a trusted CA")]
    [InlineData("another name", "not for the host")]
    public async Task A_broker_that_fails_the_check_is_refused_in_the_handshake(string flaw, string why)
    {
        var broker = await Servers.RabbitAsync();
        var tls = Trusting(broker);
        tls.CaFile = flaw switch
        {
            "another CA" => folder.Write("other.pem", new Authority().Pem),
            "the system's CAs" => null,
            _ => tls.CaFile,
        };
        var host = flaw == "another name" ? "localhost" : "127.0.0.1";
        var address = broker.TlsAddress.Replace("127.0.0.1", host, StringComparison.Ordinal);

        var refusal = await Assert.ThrowsAsync<BrokerUnreachableException>(() => ConnectAsync(address, tls));
        var cause = Assert.IsType<AuthenticationException>(refusal.GetBaseException());
        Assert.Contains(why, cause.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_plain_broker_behind_amqps_is_refused()
    {
        var broker = await Servers.RabbitAsync();
        Assert.False(await ConnectAsync(broker.Address, new()));

        var address = "amqps" + broker.Address["amqp".Length..];
        await Assert.ThrowsAsync<BrokerUnreachableException>(() => ConnectAsync(address, Trusting(broker)));
    }

    [Fact]
    public async Task A_listener_that_answers_in_plain_amqp_hears_a_tls_greeting_and_no_password()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var connecting = ConnectAsync($"amqps://user:the-password@{listener.LocalEndpoint}/", new());
        using var peer = await listener.AcceptTcpClientAsync();
        var stream = peer.GetStream();
        await stream.WriteAsync("AMQP\0\0\t\u0001"u8.ToArray());
        peer.Client.Shutdown(SocketShutdown.Send);

        var heard = new byte[64 * 1024];
        var count = await stream.ReadAsync(heard);
        await Assert.ThrowsAsync<BrokerUnreachableException>(() => connecting);
        const byte TlsHandshake = 0x16;
        Assert.Equal(TlsHandshake, heard[0]);
        Assert.DoesNotContain("the-password", Encoding.Latin1.GetString(heard, 0, count), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("amqp+ssl://u:secret@127.0.0.1/", null, "must read like amqps://")]
    [InlineData("https://u:secret@127.0.0.1/", null, "must read like amqps://")]
    [InlineData("amqps://u:secret@127.0.0.1/two/hosts", null, "must read like amqps://")]
    [InlineData("amqp://u:secret@127.0.0.1/?ssl=true", null, "without TLS")]
    [InlineData("amqp://u:secret@127.0.0.1/?cacertfile=ca.pem", null, "without TLS")]
    [InlineData("amqp://u:secret@127.0.0.1/", "not PEM", "without TLS")]
    [InlineData("amqps://u:secret@127.0.0.1/", "not PEM", "no PEM certificate")]
    public void Settings_that_would_not_give_the_tls_they_ask_for_are_an_error(string address, string ca, string why)
    {
        var tls = new TlsSettings { CaFile = ca is null ? null : folder.Write("ca.pem", ca) };
        var error = Assert.Throws<UsageException>(() => Broker.Of(new() { RabbitMq = address, RabbitMqTls = tls }));

        Assert.Contains(why, error.Message, StringComparison.Ordinal);
        Assert.DoesNotContain("secret", error.Message, StringComparison.Ordinal);
    }

    /// <summary>Connects once, as the bus would, and tells whether that was over TLS.</summary>
    private static async Task<bool> ConnectAsync(string address, TlsSettings tls)
    {
        var broker = Broker.Of(new() { RabbitMq = address, RabbitMqTls = tls });
        var host = new RabbitMqHostConfigurator(broker.Address);
        broker.Configure(host);
        var factory = host.Settings.GetConnectionFactory();
        await host.Settings.Refresh(factory);
        await using var connection = await factory.CreateConnectionAsync();
        return connection.Endpoint.Ssl.Enabled;
    }

    // The broker knows only the root, so it needs to be sent the intermediate.
    private TlsSettings Trusting(RabbitServer broker)
    {
        var (certificate, key) = broker.Authority.Intermediate().IssuePem("dxdecision");
        return new()
        {
            CaFile = folder.Write("ca.pem", broker.Authority.Pem),
            CertificateFile = folder.Write("client.pem", certificate),
            KeyFile = folder.Write("client.key", key),
        };
    }
}
