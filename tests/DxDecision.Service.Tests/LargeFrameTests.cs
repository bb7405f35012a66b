using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Text;
using DxDecision.Service.Intake;
using Microsoft.Extensions.DependencyInjection;
using static DxDecision.Testing.V2;

namespace DxDecision.Service.Tests;

/// <summary>Large MLLP frames take turns, with each other and with large HTTP bodies.</summary>
public sealed class LargeFrameTests : IAsyncLifetime
{
    private const int Half = LargeBodies.SmallBytes + 10_000;

    private readonly int port = Shell.FreePort();
    private readonly List<IDisposable> owned = [];
    private SslClientAuthenticationOptions tls;
    private TestService service;

    public ValueTask InitializeAsync() => ValueTask.CompletedTask;

    public async ValueTask DisposeAsync()
    {
        owned.ForEach(item => item.Dispose());
        await (service?.DisposeAsync() ?? ValueTask.CompletedTask);
    }

    [Fact]
    public async Task Two_are_read_at_once_the_others_wait_and_a_small_message_passes_them()
    {
        await StartAsync();
        MllpClient[] reading = [await BeginAsync("1"), await BeginAsync("2")];
        await UntilAsync(held: 2, waiting: 0);

        // However busy the machine is, those two must not count as stalled.
        service.Clock.Ahead -= TimeSpan.FromHours(1);
        var overMllp = (await ConnectAsync()).SendAsync(WithDocument("3"));
        var overHttp = service.Http.PostAsync("/hl7", new StringContent(WithDocument("4")));
        await UntilAsync(held: 2, waiting: 2);

        Assert.Equal("AA", Code(await (await ConnectAsync()).SendAsync(Marker(900, patient: "5", order: "5"))));
        Assert.False(overMllp.IsCompleted || overHttp.IsCompleted);

        string[] answers = [await EndAsync(reading[0], "1"), await EndAsync(reading[1], "2"), await overMllp];
        Assert.Equal(["AA", "AA", "AA"], answers.Select(Code));
        Assert.Equal(HttpStatusCode.OK, (await overHttp).StatusCode);
        Assert.Equal(5, (await service.CountsAsync()).Sum());
        await UntilAsync(held: 0, waiting: 0);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_stalled_sender_keeps_its_room_only_until_another_waits(bool isOverTls)
    {
        await StartAsync(isOverTls ? Tls() : []);
        var pausing = await BeginAsync("1");
        await UntilAsync(held: 1, waiting: 0);
        service.Clock.Ahead += TimeSpan.FromSeconds(30);
        await Task.Delay(2 * LargeBodies.LookEvery);
        Assert.Equal("AA", Code(await EndAsync(pausing, "1")));

        MllpClient[] stalled = [await BeginAsync("2"), await BeginAsync("3")];
        await UntilAsync(held: 2, waiting: 0);
        service.Clock.Ahead += TimeSpan.FromSeconds(30);
        Assert.Equal("AA", Code(await (await ConnectAsync()).SendAsync(WithDocument("4"))));

        // It gets no answer, so it will send the message again.
        Assert.Null(await await Task.WhenAny(stalled.Select(sender => sender.ReadAsync())));
        Assert.Equal(2, (await service.CountsAsync()).Sum());
        Assert.Empty((await service.GetAsync("quarantine")).AsArray());
    }

    [Fact]
    public async Task A_stalled_http_sender_is_told_to_try_again()
    {
        await StartAsync();
        using var otherRoom = await TakeRoomAsync();
        using var socket = new TcpClient();
        await socket.ConnectAsync(IPAddress.Loopback, service.Http.BaseAddress.Port);
        var request = $"POST /hl7 HTTP/1.1\r\nHost: localhost\r\nContent-Length: {2 * Half}\r\n\r\n";
        await socket.GetStream().WriteAsync(Encoding.ASCII.GetBytes(request + WithDocument("1")[..Half]));
        await UntilAsync(held: 2, waiting: 0);

        service.Clock.Ahead += TimeSpan.FromSeconds(30);
        Assert.Equal("AA", Code(await (await ConnectAsync()).SendAsync(WithDocument("2"))));
        using var answer = new StreamReader(socket.GetStream());
        Assert.Equal("HTTP/1.1 503 Service Unavailable", await answer.ReadLineAsync());
    }

    [Fact]
    public async Task The_wait_for_room_does_not_count_against_the_time_for_a_frame()
    {
        await StartAsync("FrameSeconds=2");
        using var first = await TakeRoomAsync();
        using var second = await TakeRoomAsync();
        var answer = (await ConnectAsync()).SendAsync(WithDocument("1"));
        await UntilAsync(held: 2, waiting: 1);

        await Task.Delay(TimeSpan.FromSeconds(2));
        first.Dispose();
        Assert.Equal("AA", Code(await answer));
    }

    [Fact]
    public async Task Room_is_given_back_when_a_sender_leaves_and_when_a_frame_proves_too_large()
    {
        await StartAsync($"MaxFrameBytes={Half + 1_000}");
        var (leaving, tooLarge) = (await BeginAsync("1"), await BeginAsync("2"));
        await UntilAsync(held: 2, waiting: 0);

        leaving.Dispose();
        await tooLarge.WriteAsync(new string('A', 2_000));
        Assert.Equal("AE", Code(await tooLarge.ReadAsync()));
        await UntilAsync(held: 0, waiting: 0);
    }

    private static string Code(string answer) => answer?.Field("MSA", 1);

    private static string WithDocument(string patient)
    {
        var pdf = $"^application^pdf^Base64^{new string('A', 2 * Half)}";
        var document = Segment("OBX", (1, 2), (2, "ED"), (3, "PDF^Report^L"), (5, pdf), (11, "F"));
        return Oru(Pid(patient), Obr(patient), Obx(900), document);
    }

    private static async Task<string> EndAsync(MllpClient sender, string patient)
    {
        await sender.WriteAsync(MllpClient.Frame(WithDocument(patient))[Half..]);
        return await sender.ReadAsync();
    }

    // Sends enough of a frame to need room.
    private async Task<MllpClient> BeginAsync(string patient)
    {
        var sender = await ConnectAsync();
        await sender.WriteAsync(MllpClient.Frame(WithDocument(patient))[..Half]);
        return sender;
    }

    private async Task<MllpClient> ConnectAsync()
    {
        var sender = await MllpClient.ConnectAsync(port, tls);
        owned.Add(sender);
        return sender;
    }

    private async Task StartAsync(params string[] settings) =>
        service = await TestService.StartAsync(
            more: [$"Mllp:lis:Listen=127.0.0.1:{port}", .. settings.Select(setting => $"Mllp:lis:{setting}")]
        );

    private string[] Tls()
    {
        var (authority, folder) = (new Authority(), new TempFolder());
        owned.Add(folder);
        var (certificate, key) = authority.IssuePem("localhost");
        tls = new() { TargetHost = "localhost", CertificateChainPolicy = authority.Trust };
        return [$"Tls:CertificateFile={folder.Write("own.pem", $"{certificate}\n{key}")}"];
    }

    private Task<LargeBodies.Room> TakeRoomAsync() =>
        service.Services.GetRequiredService<LargeBodies>().TakeRoomAsync(CancellationToken.None);

    private Task UntilAsync(int held, int waiting) =>
        Shell.UntilAsync(
            () => Task.FromResult(service.Services.GetRequiredService<LargeBodies>().Count == (held, waiting)),
            $"{held} to have room, and {waiting} to wait"
        );
}
