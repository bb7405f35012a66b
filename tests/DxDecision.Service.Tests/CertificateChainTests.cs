using System.Net;
using System.Net.Security;
using DxDecision.Service.Common;
using DxDecision.Service.Hosting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.Configuration;

namespace DxDecision.Service.Tests;

/// <summary>
/// The service's own certificate comes from an intermediate, and the other end knows only the root.
/// <see cref="BrokerConnectionTests"/> has the same for RabbitMQ.
/// </summary>
public sealed class CertificateChainTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly Authority root = new();
    private readonly string certificateFile;
    private readonly string keyFile;

    public CertificateChainTests()
    {
        var (certificate, key) = root.Intermediate().IssuePem("127.0.0.1");
        certificateFile = folder.Write("own.pem", certificate);
        keyFile = folder.Write("own.key", key);
    }

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task An_https_server_is_sent_the_chain()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        var demanding = new SslServerAuthenticationOptions
        {
            ServerCertificate = root.Issue("127.0.0.1"),
            ClientCertificateRequired = true,
            CertificateChainPolicy = root.Trust,
        };
        var handshake = new TlsHandshakeCallbackOptions { OnConnection = _ => new(demanding) };
        builder.WebHost.UseKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0, port => port.UseHttps(handshake)));
        await using var server = builder.Build();
        server.Run(context => context.Response.WriteAsync(context.Connection.ClientCertificate.Subject));
        await server.StartAsync();

        var tls = new TlsSettings
        {
            CaFile = folder.Write("ca.pem", root.Pem),
            CertificateFile = certificateFile,
            KeyFile = keyFile,
        };
        using var http = new HttpClient(OutgoingHttp.Handler(tls));
        Assert.Equal("CN=127.0.0.1", await http.GetStringAsync(server.Urls.First()));
    }

    [Fact]
    public async Task Postgres_is_sent_the_chain()
    {
        await using var server = await PostgresServer.CreateAsync();
        var database = await server.NewDatabaseAsync();
        var admin = new PostgresAdmin(database);
        var (certificate, key) = root.IssuePem("127.0.0.1");
        await admin.WriteFileAsync("server.crt", certificate);
        await admin.WriteFileAsync("server.key", key);
        await admin.WriteFileAsync("ca.crt", root.Pem);
        await admin.WriteFileAsync("pg_hba.conf", "hostssl all all all trust clientcert=verify-ca");
        await admin.RunAsync("ALTER SYSTEM SET ssl = on", "ALTER SYSTEM SET ssl_ca_file = 'ca.crt'");
        await server.KillAsync();
        await server.StartAsync();

        var anonymous = $"{database};Root Certificate={folder.Write("ca.pem", root.Pem)}";
        var refused = await TestService.CliAsync("migrate", "--postgres", anonymous);
        Assert.Contains("certificate", refused.Error, StringComparison.Ordinal);

        var named = $"{anonymous};SSL Certificate={certificateFile};SSL Key={keyFile}";
        var (code, _, error) = await TestService.CliAsync("migrate", "--postgres", named);
        Assert.True(code == 0, error);
    }

    [Theory]
    [InlineData("Kestrel:Certificates:Default")]
    [InlineData("Kestrel:Endpoints:web:Certificate")]
    public async Task The_web_server_and_an_mllp_listener_send_the_chain(string section)
    {
        var mllp = Shell.FreePort();
        var isEndpoint = section.Contains("Endpoints", StringComparison.Ordinal);
        Dictionary<string, string> settings = new()
        {
            [isEndpoint ? "Kestrel:Endpoints:web:Url" : "Urls"] = "https://127.0.0.1:0",
            [$"{section}:Path"] = certificateFile,
            [$"{section}:KeyPath"] = keyFile,
            ["Logging:LogLevel:Default"] = "Error",
            ["DxDecision:Data"] = Path.Combine(folder.Path, "data"),
            ["DxDecision:Pathways"] = folder.Write("one.yaml", Make.Pathway),
            ["DxDecision:Mllp:lis:Listen"] = $"127.0.0.1:{mllp}",
            ["DxDecision:Mllp:lis:Tls:CertificateFile"] = certificateFile,
            ["DxDecision:Mllp:lis:Tls:KeyFile"] = keyFile,
        };
        var configuration = new ConfigurationBuilder().AddInMemoryCollection(settings).Build();
        await using var service = await ServiceHost.BuildAsync(configuration, TimeProvider.System, default);
        await service.StartAsync();

        var trusting = new SslClientAuthenticationOptions
        {
            TargetHost = "127.0.0.1",
            CertificateChainPolicy = root.Trust,
        };
        using var sender = await MllpClient.ConnectAsync(mllp, trusting);
        Assert.Equal("AA", (await sender.SendAsync(V2.Marker(900))).Field("MSA", 1));

        using var http = new HttpClient(
            new SocketsHttpHandler { SslOptions = { CertificateChainPolicy = root.Trust } }
        );
        Assert.Equal("Healthy", await http.GetStringAsync($"{service.Urls.First()}/health/live"));
        await service.StopAsync();
    }
}
