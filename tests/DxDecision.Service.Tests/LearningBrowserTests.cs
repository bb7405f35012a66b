using Microsoft.Playwright;
using static DxDecision.Testing.Learning;

namespace DxDecision.Service.Tests;

public class LearningBrowserTests
{
    [Fact]
    public async Task A_lab_goes_from_no_firm_figure_through_a_review_and_a_refit_to_an_activated_draft()
    {
        var file =
            Binary(0.25, LearningTests.Three)
            + "examples: [{ title: All clear, results: { t0: 0, t1: 0, t2: 0 }, expect: { decision: rule-out } }]";
        await using var service = await TestService.StartAsync(pathway: file);
        var truths = await LearningTests.FeedAsync(service, 600);
        await using var browser = await Browser.OpenAsync(service.Http.BaseAddress);
        var page = browser.Page;

        await page.GotoAsync("/");
        await browser.ShowsAsync("no firm figure");
        await page.GotoAsync("/pathways/local");
        await browser.ClickAsync(AriaRole.Link, "Reviews");
        await browser.ShowsAsync("Sensitivity, within about");
        await browser.CheckAsync();
        await page.GetByLabel("Charts").FillAsync("400");
        await page.GetByLabel("Your name").FillAsync("Ann");
        await browser.ClickAsync(AriaRole.Button, "Draw the sample");
        await browser.ClickAsync(AriaRole.Link, "Open the queue");
        await browser.CheckAsync();

        // One case on the page, wrongly, and then all of them in the sheet.
        await page.GetByLabel("Your name").First.FillAsync("Bo");
        await browser.ClickAsync(AriaRole.Button, "cannot tell");
        await browser.ShowsAsync("1 of 400 cases answered");
        var sheet = await service.Http.GetStringAsync(
            await page.GetByRole(AriaRole.Link, new() { Name = "Download the sheet" }).GetAttributeAsync("href")
        );
        var filled = sheet
            .Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => line.Split(','))
            .Select(cells =>
                truths.TryGetValue(cells[1].Trim('"'), out var truth)
                    ? string.Join(',', [.. cells[..4], truth, .. cells[5..]])
                    : string.Join(',', cells)
            );
        await page.GetByLabel("The sheet, as CSV or Excel")
            .SetInputFilesAsync(service.Folder.Write("filled.csv", string.Join('\n', filled)));
        await page.GetByLabel("Your name").Last.FillAsync("Bo");
        await browser.ClickAsync(AriaRole.Button, "Take its verdicts");
        await browser.ShowsAsync("400 of 400 cases answered. The sheet changed 400.");

        await page.GotoAsync("/");
        await browser.ShowsAsync("by a review, to");
        await page.GotoAsync("/pathways/local");
        await browser.ClickAsync(AriaRole.Link, "Is it right for our patients?");
        await browser.ClickAsync(AriaRole.Button, "Check against our outcomes");
        await browser.ShowsAsync("A draft predicts better");
        await browser.CheckAsync();
        await browser.ClickAsync(AriaRole.Button, "Open the draft");
        await browser.ShowsAsync("Examples whose answers the refit changes");
        await browser.CheckAsync();

        // The draft is saved, and is not activated until its examples are accepted.
        await page.GotoAsync("/pathways");
        await browser.ClickAsync(AriaRole.Link, "A draft of local");
        await browser.ClickAsync(AriaRole.Button, "Check and backtest");
        await browser.ClickAsync(AriaRole.Button, "Activate");
        await browser.ShowsAsync("accept the examples' new answers first");
        await page.GetByLabel("I accept these answers").CheckAsync();
        await page.GetByLabel("Your name").FillAsync("Cy");
        await page.GetByLabel("Why this version").FillAsync("Our tests repeat each other");
        await browser.ClickAsync(AriaRole.Button, "Activate");
        await Assertions.Expect(page.GetByText("Saved drafts")).ToHaveCountAsync(0);

        await page.GotoAsync("/pathways/local/versions");
        await browser.ShowsAsync("by Cy");
        await browser.ShowsAsync("Our tests repeat each other");
        await browser.ShowsAsync("overlap:");
        await browser.CheckAsync();
        await page.GotoAsync("/pathways/local/use");
        await browser.ShowsAsync("Tested further anyway");
        await browser.CheckAsync();
    }
}
