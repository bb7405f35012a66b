using System.Net;
using System.Text.Json.Nodes;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

public class CdsHooksTests
{
    private static string Now => $"{DateTime.UtcNow.AddMinutes(-5):s}Z";

    internal static JsonObject Call(string hook, string patient, string orderedCode = null) =>
        new()
        {
            ["hook"] = hook,
            ["hookInstance"] = Guid.NewGuid(),
            ["context"] = new JsonObject
            {
                ["userId"] = "Practitioner/1",
                ["patientId"] = patient,
                ["selections"] = new JsonArray("ServiceRequest/new"),
                ["draftOrders"] = orderedCode is null
                    ? null
                    : Bundle(
                        "collection",
                        Json("{ 'resourceType': 'ServiceRequest', 'id': 'new' }").With("code", Coded(orderedCode))
                    ),
            },
        };

    private static Task<HttpResponseMessage> PostAsync(TestService service, string route, object body) =>
        service.Http.PostAsync($"/cds-services/dxdecision-{route}", TestService.Body(body, "application/json"));

    internal static async Task<JsonArray> CardsAsync(TestService service, string patient, string orderedCode = null)
    {
        var hook = orderedCode is null ? "patient-view" : "order-select";
        return JsonNode
            .Parse(
                await (await PostAsync(service, hook, Call(hook, patient, orderedCode)))
                    .EnsureSuccessStatusCode()
                    .Content.ReadAsStringAsync()
            )["cards"]
            .AsArray();
    }

    [Fact]
    public async Task Patient_view_gives_a_card_only_for_an_open_episode_that_needs_attention()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(
            Marker("a", "open", 3000, Now),
            Marker("b", "ruled-out", 100, Now),
            Marker("c", "over", 3000),
            Marker("d", "verified", 3000, Now),
            Diagnosis("d", "verified", "confirmed", Now)
        );

        Assert.Equal(
            ["patient-view", "order-select"],
            (await service.GetAsync("/cds-services"))["services"].Each("hook")
        );
        var card = (await CardsAsync(service, "Patient/open")).Single();
        Assert.Equal(
            ("Suspected example disease: 47%, test further", "info", "DxDecision"),
            ((string)card["summary"], (string)card["indicator"], (string)card["source"]["label"])
        );
        Assert.Contains(
            "47%",
            await service.Http.GetStringAsync((string)card["links"][0]["url"]),
            StringComparison.Ordinal
        );
        Assert.DoesNotContain(card.AsObject(), field => field.Value is null or JsonArray { Count: 0 });
        foreach (var patient in new[] { "ruled-out", "over", "verified", "unknown" })
        {
            Assert.Empty(await CardsAsync(service, patient));
        }
    }

    [Fact]
    public async Task Order_select_speaks_only_when_no_result_could_change_the_decision()
    {
        await using var service = await TestService.StartAsync(
            pathway: Pathway.Replace("treat: 0.85", "treat: 0.9", StringComparison.Ordinal)
        );
        await service.SendAsync(
            Patient("low"),
            Marker("a", "low", 100, Now),
            Patient("high"),
            Number("w", "high", "urn:example:score|wells", 7, time: Now),
            Scan("s", "high", "positive", Now)
        );
        await service.SendAsync(
            Patient("middle"),
            Marker("m", "middle", 3000, Now),
            Patient("scanned"),
            Answer("u", "scanned", "urn:example:lab|ultrasound", "positive", Now)
        );

        var card = (await CardsAsync(service, "scanned", "48065-7")).Single();
        Assert.Contains("between 5% and 84%", (string)card["detail"], StringComparison.Ordinal);
        Assert.Equal(
            ("at-most-one", "ServiceRequest/new"),
            ((string)card["selectionBehavior"], (string)card["suggestions"][0]["actions"][0]["resourceId"])
        );
        foreach (
            var (patient, code) in new[]
            {
                ("low", "36147-7"),
                ("middle", "36147-7"),
                ("high", "48065-7"),
                ("unknown", "48065-7"),
                ("scanned", "2345-7"),
            }
        )
        {
            Assert.Empty(await CardsAsync(service, patient, code));
        }
    }

    [Fact]
    public async Task A_doubted_rule_out_gets_a_warning_card_in_which_the_lot_is_plain_text()
    {
        await using var service = await TestService.StartAsync(pathway: AlarmTests.Claiming);
        await service.SendAsync(
            Lines(AlarmTests.BadLot("<b>[x](https://a.invalid)")),
            Scan("new", "new", "negative", Now).On("b")
        );
        await AlarmTests.SettledAsync(service);

        var card = (await CardsAsync(service, "new")).Single();
        Assert.Equal("warning", (string)card["indicator"]);
        Assert.Contains(@"lot &lt;b&gt;\[x\](https\://a.invalid)", (string)card["detail"], StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task The_latest_feedback_on_each_card_gives_the_override_rate(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        await service.SendAsync(Marker("a", "p", 3000, Now));
        var cards = (await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => CardsAsync(service, "p"))))
            .Select(given => given[0]["uuid"])
            .ToList();
        async Task<HttpStatusCode> TellAsync(object card, string outcome, int day) =>
            (
                await PostAsync(
                    service,
                    "patient-view/feedback",
                    Json(
                        $"{{ 'feedback': [{{ 'card': '{card}', 'outcome': '{outcome}', 'outcomeTimestamp': "
                            + $"'{Day(day)}', 'overrideReason': {{ 'reason': {{ 'code': 'data-wrong' }} }} }}] }}"
                    )
                )
            ).StatusCode;

        Assert.All(
            [
                await TellAsync(cards[0], "overridden", 1),
                await TellAsync(cards[0], "overridden", 1),
                await TellAsync(cards[1], "accepted", 2),
                await TellAsync(cards[1], "overridden", 1),
            ],
            status => Assert.Equal(HttpStatusCode.OK, status)
        );
        Assert.Equal(
            (HttpStatusCode.NotFound, HttpStatusCode.BadRequest),
            (await TellAsync("other", "accepted", 1), await TellAsync(cards[2], "ignored", 1))
        );

        var rates = (await service.GetAsync("cds/overrides")).AsArray().Single();
        Assert.Equal(
            (4, 1, 1, 0.25),
            (
                (int)rates["shown"],
                (int)rates["accepted"],
                (int)rates["reasons"]["data-wrong"],
                (double)rates["overrideRate"]["estimate"]
            )
        );
        Assert.Contains("25.0%", await service.Http.GetStringAsync("/subscribers"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_call_that_is_not_as_specified_is_refused()
    {
        await using var service = await TestService.StartAsync();
        foreach (
            var body in new object[]
            {
                "{",
                "[]",
                "null",
                Call("patient-view", "p"),
                Call("order-select", null, "1-1"),
                Call("order-select", "p"),
                Call("order-select", "p").With("context", 3),
            }
        )
        {
            Assert.Equal(HttpStatusCode.BadRequest, (await PostAsync(service, "order-select", body)).StatusCode);
        }
    }
}
