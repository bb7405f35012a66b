using System.Net;
using DxDecision.Core.Drift;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Playwright;
using static DxDecision.Testing.Make;
using static DxDecision.Testing.Troponin;

namespace DxDecision.Service.Tests;

public class SerialResultTests
{
    private const string Infarction = "myocardial-infarction";

    [Theory]
    [InlineData(Store.Sqlite)]
    [InlineData(Store.Postgres)]
    public async Task Subscribers_hear_when_a_second_sample_is_overdue_and_the_card_says_so(Store store)
    {
        await using var service = await TestService.StartAsync(store, Starter);
        var start = DateTime.UtcNow.AddMinutes(-70);
        await service.SendAsync(
            At(0, 8, "late", start),
            At(0, 8, "done", start),
            At(60, 8, "done", start),
            At(0, 8, "long-ago")
        );
        Assert.Empty(await service.EventsAsync("&type=assessment.overdue"));

        service.Clock.Ahead = TimeSpan.FromHours(1);
        await service.RecomputedAsync();

        var overdue = Assert.Single(
            await service.EventsAsync("&type=assessment.overdue&decisionChanged=true&backfill=false")
        );
        Assert.Equal(
            ("late", true),
            ((string)overdue["data"]["patient"], (bool)overdue["data"]["nextTests"][0]["overdue"])
        );
        var card = Assert.Single(await CdsHooksTests.CardsAsync(service, "late"));
        Assert.EndsWith("a follow-up test is overdue", (string)card["summary"], StringComparison.Ordinal);
        Assert.Contains(
            $"due at {start.AddHours(1):yyyy-MM-dd HH:mm} UTC",
            (string)card["detail"],
            StringComparison.Ordinal
        );
        await service.VerifyAsync();
    }

    [Fact]
    public async Task No_card_advises_against_the_next_sample_of_a_series()
    {
        await using var service = await TestService.StartAsync(Store.Sqlite, Starter);
        await service.SendAsync(Patient("p"), At(0, 80, from: DateTime.UtcNow.AddMinutes(-30)));

        Assert.Contains(
            "infarction is likely",
            (string)Assert.Single(await CdsHooksTests.CardsAsync(service, "p"))["summary"],
            StringComparison.Ordinal
        );
        Assert.Empty(await CdsHooksTests.CardsAsync(service, "p", "67151-1"));
    }

    [Fact]
    public async Task A_change_is_tallied_and_a_fault_in_its_middle_sample_warns_and_recalls()
    {
        await using var service = await TestService.StartAsync(Store.Sqlite, Starter);
        await service.SendAsync(
            Device("a", "A"),
            Device("b", "B"),
            At(0, 7).On("a"),
            At(60, 7).On("b"),
            At(180, 7).On("a"),
            At(0, 5, "ill").On("a"),
            At(60, 11, "ill").On("a"),
            Diagnosis("d", "ill", "confirmed", code: "http://snomed.info/sct|22298006")
        );
        var alarm = new Alarm
        {
            Id = "low",
            Pathway = Infarction,
            Test = "troponin",
            Signal = DriftSignal.Values,
            Trend = Trend.Falling,
            Lot = "B",
            Since = Troponin.Noon,
            DetectedAt = Troponin.Noon,
            RaisedAt = Troponin.Noon,
        };
        await service.FileAsync(AlarmNews.Raised, alarm);

        Assert.Equal([1, 0, 0, 0], (await service.CountsAsync(assay: $"{Infarction}/tests/change")).Take(4));
        Assert.Equal((true, false), (await service.WarnsAsync("p"), await service.WarnsAsync("ill")));
        var incident = (await service.GetAsync("/api/v1/incidents"))[0]["id"];
        var entry = Assert.Single((await service.GetAsync($"/api/v1/incidents/{incident}/recall")).AsArray());
        Assert.Equal(("p", "rule-out"), ((string)entry["patient"], (string)entry["decision"]));
        Assert.Equal(
            HttpStatusCode.NotFound,
            await service.StatusAsync($"/api/v1/pathways/{Infarction}/tests/change/lots")
        );
        await service.VerifyAsync();
    }

    [Fact]
    public async Task The_console_draws_a_series_and_takes_one_as_a_what_if()
    {
        await using var service = await TestService.StartAsync(Store.Sqlite, Starter);
        await service.SendAsync(Device("a", "A"), Device("b", "B"), At(0, 45).On("a"), At(60, 46).On("b"));
        await using var browser = await Browser.OpenAsync(service.Http.BaseAddress);

        await browser.Page.GotoAsync("/patient?id=p");
        await Assertions
            .Expect(browser.Page.GetByRole(AriaRole.Img, new() { Name = "Troponin T over time" }))
            .ToBeVisibleAsync();
        await browser.ShowsAsync("Due at 2026-03-01 15:00 UTC");
        await browser.ShowsAsync("lots (A, then B)");
        await browser.CheckAsync();

        await browser.Page.GotoAsync($"/assays/{Infarction}/change");
        await browser.ShowsAsync("first usable pair");

        await browser.Page.GotoAsync("/what-if");
        await browser.Page.GetByLabel("Troponin T (ng/L)").FillAsync("5");
        await browser.Page.GetByLabel("Troponin T, second sample").FillAsync("11");
        await browser.ClickAsync(AriaRole.Button, "Calculate");
        await browser.ShowsAsync("Say how long after the first");
        await browser.Page.GetByLabel("A second sample").FillAsync("1h");
        await browser.ClickAsync(AriaRole.Button, "Calculate");
        await browser.ShowsAsync("Conclusion: infarction is likely");
        await browser.CheckAsync();
    }

    [Fact]
    public async Task A_store_with_older_starters_is_told_of_the_new_one_until_it_has_had_it()
    {
        const string Notice = $"There is a new starter, {Infarction}";
        var embolism = await File.ReadAllTextAsync(Repository.File("deploy/pathways/pulmonary-embolism.yaml"));
        await using var store = await TestStore.OpenAsync(Store.Sqlite, embolism);
        Assert.Contains(Notice, (await store.CliAsync("migrate")).Output, StringComparison.Ordinal);

        await store.ActivateAsync(embolism, Starter);
        await store.ActivateAsync(embolism);

        Assert.DoesNotContain(Notice, (await store.CliAsync("migrate")).Output, StringComparison.Ordinal);
    }
}
