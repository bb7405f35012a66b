using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using static DxDecision.Testing.V2;

namespace DxDecision.Service.Tests;

/// <summary>The listener: who gets in, its limits, and what it does in an outage.</summary>
public class MllpTests
{
    private readonly int port = Shell.FreePort();

    private Task<TestService> StartAsync(params string[] settings) =>
        TestService.StartAsync(
            more: [$"Mllp:lis:Listen=127.0.0.1:{port}", .. settings.Select(setting => $"Mllp:lis:{setting}")]
        );

    // The answer's code; null if the listener does not let the sender that far.
    private async Task<string> TryAsync(SslClientAuthenticationOptions tls = null, string from = "127.0.0.1")
    {
        try
        {
            using var client = await MllpClient.ConnectAsync(port, tls, from);
            return (await client.SendAsync(Marker(900)))?.Field("MSA", 1);
        }
        catch (Exception error) when (error is IOException or AuthenticationException)
        {
            return null;
        }
    }

    [Fact]
    public async Task Frames_that_come_together_are_answered_in_order_as_the_listeners_source()
    {
        await using var service = await StartAsync();
        using var client = await MllpClient.ConnectAsync(port);
        string[] messages =
        [
            Marker(300).With((10, "one")),
            Message("ACK", "MSA|AA|x"),
            "no message",
            Marker(900, "C").With((10, "two")),
        ];
        await client.WriteAsync(string.Join('\0', messages.Select(MllpClient.Frame)));

        string[] answers = [await client.ReadAsync(), await client.ReadAsync(), await client.ReadAsync()];
        Assert.Equal(
            ["AA one", "AE ", "AA two"],
            answers.Select(answer => $"{answer.Field("MSA", 1)} {answer.Field("MSA", 2)}")
        );
        Assert.Equal([0, 0, 0, 0, 1, 0, 0], await service.CountsAsync());
        Assert.Equal(["lis"], (await service.GetAsync("quarantine")).Each("source"));
    }

    [Fact]
    public async Task A_sender_that_asks_for_two_answers_gets_two_frames()
    {
        await using var service = await TestService.StartAsync(
            more: [$"Mllp:a:Listen=127.0.0.1:{port}", "Mllp:a:Source=lis", "Sources:lis:Hl7:Answers=Enhanced"]
        );
        using var client = await MllpClient.ConnectAsync(port);
        Assert.Equal("CA", (await client.SendAsync(Marker(300).With((15, "AL"), (16, "AL")))).Field("MSA", 1));
        Assert.Equal("AA", (await client.ReadAsync()).Field("MSA", 1));
    }

    [Fact]
    public async Task A_frame_over_the_limit_is_refused_before_it_ends_and_cannot_be_replayed_in_part()
    {
        await using var service = await StartAsync("MaxFrameBytes=2000");
        using var client = await MllpClient.ConnectAsync(port);
        await client.WriteAsync($"\v{Marker(300)}NTE|1||{new string('x', 3_000)}");
        Assert.Equal("MSA|AE|M1|too-large", (await client.ReadAsync()).Split('\r')[1]);

        await client.WriteAsync("x\r\u001c\r");
        Assert.Equal("AA", (await client.SendAsync(Marker(900))).Field("MSA", 1));

        var kept = (await service.GetAsync("quarantine")).AsArray().Single();
        Assert.False(
            (await service.Http.PostAsync($"/api/v1/quarantine/{kept["id"]}/replay", null)).IsSuccessStatusCode
        );
    }

    [Fact]
    public async Task A_half_sent_frame_loses_its_connection_and_a_quiet_connection_stays()
    {
        await using var service = await StartAsync("FrameSeconds=1");
        using var quiet = await MllpClient.ConnectAsync(port);
        using var stalled = await MllpClient.ConnectAsync(port);
        await quiet.SendAsync(Update(Pid()));
        await stalled.WriteAsync($"\v{Marker(300)}");

        Assert.Null(await stalled.ReadAsync());
        Assert.Empty(await service.AssessmentsAsync("HOSP|123"));
        Assert.Equal("AA", (await quiet.SendAsync(Marker(900))).Field("MSA", 1));
    }

    [Fact]
    public async Task A_connection_over_the_limit_is_closed_until_a_place_is_free()
    {
        await using var service = await StartAsync("MaxConnections=1");
        using (var first = await MllpClient.ConnectAsync(port))
        {
            await first.SendAsync(Update(Pid()));
            Assert.Null(await TryAsync());
        }

        await Shell.UntilAsync(async () => await TryAsync() == "AA", "the place to be free");
    }

    [Fact]
    public async Task A_web_request_with_a_frame_in_its_body_sends_nothing()
    {
        await using var service = await StartAsync();
        using var client = await MllpClient.ConnectAsync(port);
        await client.WriteAsync($"POST / HTTP/1.1\r\nHost: localhost\r\n\r\n{MllpClient.Frame(Marker(300))}");
        Assert.Null(await client.ReadAsync());
        Assert.Empty(await service.AssessmentsAsync("HOSP|123"));
    }

    [Fact]
    public async Task Only_the_allowed_networks_get_in()
    {
        await using var service = await StartAsync("AllowedNetworks=127.0.1.0/24, 127.0.0.3");
        Assert.Equal(
            [null, "AA", "AA"],
            [await TryAsync(), await TryAsync(from: "127.0.1.9"), await TryAsync(from: "127.0.0.3")]
        );
    }

    [Fact]
    public async Task With_a_CA_only_its_certificates_get_in()
    {
        using var folder = new TempFolder();
        var (ours, other) = (new Authority(), new Authority());
        var (certificate, key) = ours.IssuePem("localhost");
        await using var service = await StartAsync(
            $"Tls:CertificateFile={folder.Write("own.pem", certificate)}",
            $"Tls:KeyFile={folder.Write("own.key", key)}",
            $"Tls:CaFile={folder.Write("ca.pem", ours.Pem)}"
        );
        SslClientAuthenticationOptions As(X509Certificate2 sender) =>
            new()
            {
                TargetHost = "localhost",
                ClientCertificateContext = sender is null
                    ? null
                    : SslStreamCertificateContext.Create(sender, null, offline: true),
                CertificateChainPolicy = ours.Trust,
            };

        Assert.Equal(
            [null, null, null, null],
            [
                await TryAsync(),
                await TryAsync(As(null)),
                await TryAsync(As(other.Issue("lis"))),
                await TryAsync(As(ours.Issue("lis", daysLeft: -1))),
            ]
        );
        Assert.Empty(await service.AssessmentsAsync("HOSP|123"));
        Assert.Equal("AA", await TryAsync(As(ours.Issue("lis"))));
    }

    [Theory]
    [InlineData("0.0.0.0:2575", "Refusing to listen for MLLP")]
    [InlineData("*:2575", "Refusing to listen for MLLP")]
    [InlineData("2575", "HOST:PORT")]
    [InlineData("lis.example:2575", "HOST:PORT")]
    public async Task A_listener_that_is_unguarded_or_misspelt_stops_the_start(string listen, string error)
    {
        using var folder = new TempFolder();
        var run = await TestService.CliAsync("serve", "--mllp", listen, "--data", folder.Path);
        Assert.NotEqual(0, run.Code);
        Assert.Contains(error, run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task In_an_outage_a_sender_that_tries_again_after_AR_can_be_told_that()
    {
        await using var database = await PostgresServer.CreateAsync();
        await using var service = await TestService.StartAsync(
            more:
            [
                $"Postgres={await database.NewDatabaseAsync()}",
                $"Mllp:lis:Listen=127.0.0.1:{port}",
                "Mllp:lis:OnOutage=Reject",
            ]
        );
        using var client = await MllpClient.ConnectAsync(port);
        await database.KillAsync();
        var answer = await client.SendAsync(Marker(900));
        Assert.Equal(("AR", "207"), (answer.Field("MSA", 1), answer.Field("ERR", 3)[..3]));

        await database.StartAsync();
        await Shell.UntilAsync(
            async () => (await client.SendAsync(Marker(900))).Field("MSA", 1) == "AA",
            "the message to be taken"
        );
        Assert.Equal([0, 0, 0, 0, 1, 0, 0], await service.CountsAsync());
    }
}
