using Microsoft.Playwright;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

public class PathwayEditorBrowserTests
{
    private const string Markup = "</textarea><img src=x onerror=alert(1)>";

    [Fact]
    public async Task A_person_changes_a_threshold_after_reading_its_backtest_and_watches_an_unused_code()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(
            Lines([
                Marker("1", "low", 100),
                Marker("2", "missed", 900),
                Diagnosis("3", "missed", "confirmed"),
                Marker("4", "high", 3000),
                Marker("5", "low", 140)
                    .With($"{{ 'code': {{ 'coding': [{{ 'system': 'urn:lab', 'code': 'NA{Markup}' }}] }} }}"),
            ])
        );
        await using var browser = await Browser.OpenAsync(service.Http.BaseAddress);
        var page = browser.Page;
        var file = page.GetByLabel("The file");
        async Task ReplaceAsync(string old, string now) =>
            await file.FillAsync((await file.InputValueAsync()).Replace(old, now, StringComparison.Ordinal));

        await page.GotoAsync("/pathways");
        await browser.ClickAsync(AriaRole.Link, "Edit Suspected example disease");
        await ReplaceAsync("test: 0.03, treat: 0.85 }", $"test: lots, treat: 0.85 }} # {Markup}");
        await browser.ClickAsync(AriaRole.Button, "Check and backtest");
        await browser.ShowsAsync("1 mistake to mend");
        await browser.CheckAsync();
        await page.GetByRole(AriaRole.Link, new() { Name = "Line 15" }).ClickAsync();
        Assert.Equal(
            $"thresholds: {{ test: lots, treat: 0.85 }} # {Markup}",
            await file.EvaluateAsync<string>("area => area.value.slice(area.selectionStart, area.selectionEnd)")
        );

        await ReplaceAsync("lots", "0.2");
        await browser.ClickAsync(AriaRole.Button, "Check and backtest");
        await browser.ShowsAsync("The decision would change in 1 of 3 episodes.");
        await browser.ShowsAsync("It would rule out 1 of 1 known case: 1 more than now.");
        await browser.ShowsAsync("a change made here is not written to it");
        await browser.CheckAsync();

        await ReplaceAsync("0.2,", "0.05,");
        await Assertions.Expect(page.GetByRole(AriaRole.Button, new() { Name = "Activate" })).ToBeDisabledAsync();
        await browser.ClickAsync(AriaRole.Button, "Check and backtest");
        await browser.ShowsAsync("It would rule out 0 of 1 known case, as many as now.");
        Assert.Equal(0.03, (double)(await service.GetAsync("pathways/example"))["thresholds"]["test"]);

        await browser.ClickAsync(AriaRole.Button, "Activate");
        await browser.ShowsAsync("Suspected example disease is active");
        await browser.CheckAsync();
        Assert.Equal(0.05, (double)(await service.GetAsync("pathways/example"))["thresholds"]["test"]);

        await browser.ClickAsync(AriaRole.Link, "Intake");
        await browser.CheckAsync();
        await browser.ClickAsync(AriaRole.Link, "Watch or map");
        await browser.ShowsAsync($"urn:lab|NA{Markup}");
        await browser.CheckAsync();
        await browser.ClickAsync(AriaRole.Button, "Watch this assay");
        await browser.ShowsAsync("Assays is active");
        Assert.Equal([$"NA{Markup}"], (await service.GetAsync("pathways/assays"))["tests"].Each("title"));

        await page.GotoAsync("/intake/mapping?code=loinc|48065-7&reason=unit-missing");
        await browser.ShowsAsync("assumeUnit: UNIT");
        await browser.CheckAsync();
    }
}
