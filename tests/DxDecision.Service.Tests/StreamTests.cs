using System.Net;
using System.Net.ServerSentEvents;
using System.Text.Json.Nodes;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

public class StreamTests
{
    internal static async Task<StreamReader> OpenAsync(TestService service, string query = "", string lastId = "")
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, $"/api/v1/events/stream?{query}")
        {
            Headers = { { "Last-Event-ID", lastId } },
        };
        var answer = await service.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        Assert.Equal("text/event-stream", answer.EnsureSuccessStatusCode().Content.Headers.ContentType.MediaType);
        return new(await answer.Content.ReadAsStreamAsync());
    }

    private static async Task<string> NextAsync(StreamReader stream, string field)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(60));
        while (await stream.ReadLineAsync(patience.Token) is { } line)
        {
            if (line.StartsWith($"{field}: ", StringComparison.Ordinal))
            {
                return line[(field.Length + 2)..];
            }
        }

        throw new EndOfStreamException();
    }

    private static async Task<JsonNode> NextEventAsync(StreamReader stream) =>
        JsonNode.Parse(await NextAsync(stream, "data"));

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task A_client_that_is_cut_off_goes_on_from_its_last_id_and_misses_nothing(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        await service.SendAsync(Marker("old", "old", 900));
        using var first = await OpenAsync(service, "after=now");
        var last = await NextAsync(first, "id");

        await service.RestartAsync();
        await service.SendAsync(Marker("a", "a", 900), Marker("b", "b", 900));
        using var second = await OpenAsync(service, "after=now", last);
        await using var replica = store == Store.Postgres ? await service.ReplicaAsync() : null;
        await (replica ?? service).SendAsync(Marker("c", "c", 900));

        Assert.Equal(
            (await service.EventsAsync()).Skip(1),
            [await NextEventAsync(second), await NextEventAsync(second), await NextEventAsync(second)],
            JsonNode.DeepEquals
        );
    }

    [Fact]
    public async Task A_client_that_takes_ids_only_from_events_learns_where_now_was()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(Marker("old", "old", 900));
        using var first = await OpenAsync(service, "after=now");
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(60));
        var opening = await SseParser.Create(first.BaseStream).EnumerateAsync(patience.Token).FirstAsync();
        Assert.Equal(("cursor", ""), (opening.EventType, opening.Data));

        await service.SendAsync(Marker("missed", "missed", 900));
        using var second = await OpenAsync(service, "after=now", opening.EventId);
        var next = await SseParser.Create(second.BaseStream).EnumerateAsync(patience.Token).FirstAsync();
        Assert.Equal("missed", $"{JsonNode.Parse(next.Data)["data"]["patient"]}");
    }

    [Fact]
    public async Task Filters_leave_events_out_and_a_quiet_stream_has_a_heartbeat()
    {
        await using var service = await TestService.StartAsync();
        using var changes = await OpenAsync(service, "decisionChanged=true&pathway=example&type=assessment.updated");
        using var alarms = await OpenAsync(service, "type=alarm");
        await service.SendAsync(
            Marker("o", "p", 900),
            Marker("o", "p", 3000),
            Marker("o", "p", 100),
            Marker("o", "p", 100).With("status", "cancelled"),
            Marker("n", "q", 900)
        );

        JsonArray seen = [await NextEventAsync(changes), await NextEventAsync(changes), await NextEventAsync(changes)];
        Assert.Equal(
            [("p", "test"), ("p", "rule-out"), ("q", "test")],
            seen.Each("data.patient").Zip(seen.Each("data.decision"))
        );
        for (
            var line = "";
            line != ": heartbeat";
            line = await alarms.ReadLineAsync().WaitAsync(TimeSpan.FromSeconds(60))
        )
        {
            Assert.DoesNotContain("data:", line, StringComparison.Ordinal);
        }

        Assert.Equal(HttpStatusCode.BadRequest, await service.StatusAsync("events/stream?type=alarms"));
        Assert.Equal(HttpStatusCode.NotFound, await service.StatusAsync("events/stream?pathway=exmaple"));
        Assert.Equal(HttpStatusCode.Gone, await service.StatusAsync("events/stream?after=999"));
    }

    [Fact]
    public async Task A_client_that_does_not_read_holds_nobody_back_and_can_catch_up()
    {
        await using var service = await TestService.StartAsync(more: "Security:MaxStreams=2");
        using var slow = await OpenAsync(service);
        using var quick = await OpenAsync(service);
        Assert.Equal(HttpStatusCode.TooManyRequests, await service.StatusAsync("events/stream"));

        // Well over what the sockets between them can hold.
        var patients = Enumerable.Range(0, 6_000).Select(i => $"p{i:0000}").ToList();
        await service.SendAsync(Lines(patients.Select(patient => Marker(patient, patient, 900))));
        foreach (var stream in new[] { quick, slow })
        {
            Assert.Equal(
                patients,
                await patients
                    .ToAsyncEnumerable()
                    .Select(
                        async (string _, CancellationToken _) =>
                            (string)(await NextEventAsync(stream))["data"]["patient"]
                    )
                    .Order()
                    .ToListAsync()
            );
        }
    }
}
