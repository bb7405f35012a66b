using System.Net;
using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

public class LotTests
{
    private const string MarkerLots = "pathways/example/tests/marker/lots";
    private const string SodiumLots = "pathways/chemistry/tests/sodium/lots";

    private const string Chemistry = """
        id: chemistry
        title: Routine chemistry
        assays:
          - { id: sodium, codes: [loinc|2951-2], unit: mmol/L, allowableBias: 2 }
        """;

    private static Task<JsonNode> EnterAsync(TestService service, string route, string lot, string from) =>
        service.PostAsync(route, $"{{ 'lot': '{lot}', 'from': '{from}', 'by': 'Ann' }}");

    private static async Task<HttpStatusCode> SendAsync(
        TestService service,
        string method,
        string route,
        string json = "{}"
    )
    {
        using var request = new HttpRequestMessage(new(method), $"/api/v1/{route}");
        request.Content = TestService.Body(Json(json), "application/json");
        using var answer = await service.Http.SendAsync(request);
        return answer.StatusCode;
    }

    /// <summary>Ten days of 30 results, whose scores are the quantiles of a normal distribution.</summary>
    private static IEnumerable<(string Id, double Score, string Time)> TenDays(string name, int firstDay) =>
        Enumerable
            .Range(0, 300)
            .Select(i => ($"{name}{i}", Normal.InvCDF(0, 1, (i + 0.5) / 300), Day(firstDay + (i % 10))));

    private static IEnumerable<JsonObject> Sodium(string name, int firstDay, double mean, string device) =>
        TenDays(name, firstDay)
            .Select(r =>
                Number(r.Id, r.Id, "2951-2", (decimal)Math.Round(mean + (3 * r.Score)), "mmol/L", r.Time).On(device)
            );

    private static IEnumerable<JsonObject> Markers(string name, int firstDay, double median) =>
        TenDays(name, firstDay)
            .Select(r => Marker(r.Id, r.Id, (decimal)Math.Round(median * Math.Exp(r.Score)), r.Time));

    private static async Task AssertLotsAsync(TestService service, string early, string late)
    {
        await service.RecomputedAsync();
        (string Patient, string Lot)[] expected = [("early", early), ("late", late), ("own", "OWN")];
        foreach (var (patient, lot) in expected)
        {
            Assert.Equal(lot, (string)(await service.AssessmentsAsync(patient))[0]["evidence"][0]["lot"]);
        }

        var table = await service.Http.GetStringAsync(
            "/api/v1/pathways/example/tests/marker/accuracy?by=lot&format=csv"
        );
        foreach (var lot in new[] { "L1", "L2", "OWN" })
        {
            var count = expected.Count(result => result.Lot == lot);
            Assert.Equal(count > 0, table.Contains($"\n\"{lot}\",", StringComparison.Ordinal));
            Assert.Equal(count, (await service.CountsAsync($"lot={lot}")).Sum());
        }

        await service.VerifyAsync();
    }

    [Theory]
    [InlineData(Store.Sqlite)]
    [InlineData(Store.Postgres)]
    public async Task A_backdated_mended_or_removed_entry_reaches_assessments_and_tallies(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        await service.SendAsync(
            Marker("a", "early", 100),
            Marker("b", "late", 100, Day(10)),
            Device("d", "OWN"),
            Marker("c", "own", 100, Day(10)).On("d")
        );

        var entry = $"{MarkerLots}/{(await EnterAsync(service, MarkerLots, "L1", "2026-02-01"))["id"]}";
        await AssertLotsAsync(service, early: "L1", late: "L1");

        Assert.Equal(
            HttpStatusCode.OK,
            await SendAsync(service, "PUT", entry, "{ 'lot': 'L2', 'from': '2026-03-05', 'by': 'Bo' }")
        );
        await AssertLotsAsync(service, early: null, late: "L2");
        Assert.Equal(["Bo"], (await service.GetAsync(MarkerLots)).Each("by"));

        Assert.Equal(HttpStatusCode.NoContent, await SendAsync(service, "DELETE", entry));
        await AssertLotsAsync(service, early: null, late: null);
        Assert.Equal(HttpStatusCode.NotFound, await SendAsync(service, "DELETE", entry));
    }

    [Fact]
    public async Task Entries_are_checked_signed_and_read_in_the_labs_zone()
    {
        await using var service = await TestService.StartAsync(Store.Sqlite, Chemistry, "TimeZone=Europe/Berlin");
        string[] unusable =
        [
            "{ 'from': '2026-03-01', 'by': 'Ann' }",
            "{ 'lot': 'A', 'by': 'Ann' }",
            "{ 'lot': 'A', 'from': '2026-03-01' }",
            "{ 'lot': 'A', 'from': '1 March', 'by': 'Ann' }",
            "{ 'lot': 'A', 'from': '0001-01-01', 'by': 'Ann' }",
            "{ 'lot': 'A\\u0000', 'from': '2026-03-01', 'by': 'Ann' }",
            $"{{ 'lot': 'A', 'device': '{new string('d', 121)}', 'from': '2026-03-01', 'by': 'Ann' }}",
        ];
        foreach (var body in unusable)
        {
            Assert.Equal((body, HttpStatusCode.BadRequest), (body, await SendAsync(service, "POST", SodiumLots, body)));
        }

        await EnterAsync(service, SodiumLots, "A", "2026-03-01");
        await EnterAsync(service, SodiumLots, "A", "2026-03-01");
        await EnterAsync(service, SodiumLots, "B", "2026-07-01T08:30");
        service.As(await service.KeyAsync("qa", "handle-alarms,read-qa"));
        await EnterAsync(service, SodiumLots, "C", "2026-08-01T08:30:00-04:00");

        var entries = await service.GetAsync(SodiumLots);
        Assert.Equal(["2026-02-28T23:00:00Z", "2026-07-01T06:30:00Z", "2026-08-01T12:30:00Z"], entries.Each("from"));
        Assert.Equal(["Ann", "Ann", "key:qa"], entries.Each("by"));
    }

    [Theory]
    [InlineData(Store.Sqlite)]
    [InlineData(Store.Postgres)]
    public async Task Lots_and_analysers_of_a_listed_assay_are_compared(Store store)
    {
        await using var service = await TestService.StartAsync(store, Chemistry);
        foreach (var (lot, day, mean) in new[] { ("A", 0, 139.0), ("B", 10, 140.3), ("C", 20, 141.6) })
        {
            await service.SendAsync(
                Lines([.. Sodium($"{lot}x", day, mean, "one"), .. Sodium($"{lot}y", day, mean - 4, "two")])
            );
            await EnterAsync(service, SodiumLots, lot, Day(day));
        }

        var step = await service.GetAsync($"{SodiumLots}/comparison?lot=C");
        Assert.Equal(("B", "acceptable"), ((string)step["against"], (string)step["verdict"]));
        Assert.Equal(1.3, (double)step["bias"]["estimate"], 0.15);
        Assert.Equal(2.6, (double)step["sinceFirstLot"]["bias"]["estimate"], 0.15);
        Assert.Equal("unacceptable", (string)step["sinceFirstLot"]["verdict"]);

        var onOne = await service.GetAsync($"{SodiumLots}/comparison?lot=A&against=C&device=one");
        Assert.Equal(-2.6, (double)onOne["bias"]["estimate"], 0.15);
        Assert.Equal(300, (int)onOne["counts"]["subject"]["results"]);

        var analysers = await service.GetAsync($"{SodiumLots}/comparison?device=two&against=one");
        Assert.Equal(-4, (double)analysers["bias"]["estimate"], 0.15);

        await EnterAsync(service, SodiumLots, "D", Day(40));
        Assert.NotNull((await service.GetAsync($"{SodiumLots}/comparison?lot=D"))["bias"]["reason"]);
        foreach (
            var (query, status) in new[]
            {
                ("lot=Z", HttpStatusCode.NotFound),
                ("lot=B&against=Z", HttpStatusCode.NotFound),
                ("device=one&against=three", HttpStatusCode.NotFound),
                ("lot=A", HttpStatusCode.UnprocessableEntity),
                ("lot=A&against=A", HttpStatusCode.BadRequest),
                ("device=one", HttpStatusCode.BadRequest),
                ("lot=B&agianst=A", HttpStatusCode.BadRequest),
            }
        )
        {
            Assert.Equal((query, status), (query, await service.StatusAsync($"{SodiumLots}/comparison?{query}")));
        }
    }

    [Theory]
    [InlineData(Store.Sqlite)]
    [InlineData(Store.Postgres)]
    public async Task A_lot_that_reads_low_shows_the_rule_outs_that_it_caused(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        await EnterAsync(service, MarkerLots, "A", Day(0));
        await service.SendAsync(
            Device("d", "B"),
            Lines([.. Markers("a", 0, 500), .. Markers("b", 14, 400).Select(r => r.On("d"))])
        );

        var comparison = await service.GetAsync($"{MarkerLots}/comparison?lot=B");

        Assert.Equal(-0.2, (double)comparison["relativeBias"]["estimate"], 0.005);
        Assert.Equal(-100, (double)comparison["atCutoff"]["estimate"], 5.0);
        Assert.Equal("no-limit", (string)comparison["verdict"]);
        var wronglyNegative = Markers("b", 14, 400)
            .Count(r => (decimal)r["valueQuantity"]["value"] is >= 400 and < 500);
        Assert.Equal(wronglyNegative, (int)comparison["reclassified"]["toPositive"]);
        var change = Assert.Single(comparison["decisions"][0]["changes"].AsArray());
        Assert.Equal(
            ("rule-out", "test", wronglyNegative),
            ((string)change["from"], (string)change["to"], (int)change["count"])
        );
    }
}
