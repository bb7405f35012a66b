using Microsoft.Playwright;
using static DxDecision.Service.Tests.Incidents.Chemistry;

namespace DxDecision.Service.Tests.Incidents;

/// <summary>The console's forms when they are wrong, stale or sent twice, and its pages on paper.</summary>
public class FormTests
{
    [Fact]
    public async Task A_refused_form_comes_back_filled_in_and_an_incident_is_opened_and_moved_by_hand()
    {
        await using var service = await StartAsync(Albumin.Results(0, 30), Albumin.Results(30, 20, lot: "B"));
        await using var browser = await Browser.OpenAsync(service.Http.BaseAddress);
        var page = browser.Page;
        await page.GotoAsync("/incidents");
        await browser.ClickAsync(AriaRole.Link, "Open one by hand");
        await page.GetByLabel("Assay").SelectOptionAsync("chemistry/albumin");
        await page.GetByLabel("Lot").FillAsync("Bee");
        await page.GetByLabel("Your name").FillAsync("Ann");
        await page.GetByLabel("What is wrong").FillAsync("The maker's <notice>");
        await browser.ClickAsync(AriaRole.Button, "Open the incident");

        await Assertions
            .Expect(page.Locator("label:has([name=lot][aria-invalid=true])"))
            .ToContainTextAsync("never had a result");
        Assert.Equal("The maker's <notice>", await page.GetByLabel("What is wrong").InputValueAsync());
        await browser.CheckAsync();
        await page.Locator("input[name=lot]").FillAsync("B");
        await browser.ClickAsync(AriaRole.Button, "Open the incident");
        await browser.CheckAsync();

        await page.GetByText("Move the period").ClickAsync();
        var bounds = page.GetByRole(AriaRole.Form, new() { Name = "The fault's bounds" });
        await bounds.GetByLabel("To (UTC)").FillAsync(TimeOf(34)[..16]);
        await bounds.GetByLabel("Your name").FillAsync("Ann");
        await bounds.GetByLabel("How you know").FillAsync("Recalibrated");
        await browser.ClickAsync(AriaRole.Button, "Set the period");
        Assert.Equal(
            Enumerable.Range(30, 5),
            (await service.RecallAsync(await service.IncidentAsync())).Select(PlaceOf).Order()
        );
    }

    [Fact]
    public async Task Enter_after_a_missing_name_does_what_was_pressed_and_a_stale_page_overwrites_nobody()
    {
        var (service, route) = await LowLot.StartAsync();
        await using var owned = service;
        await using var browser = await Browser.OpenAsync(service.Http.BaseAddress);
        var page = browser.Page;
        await page.GotoAsync("/assays/example/marker/lots?lot=B");
        await page.GetByLabel("Why").FillAsync("Reads low");
        await page.GetByRole(AriaRole.Button, new() { Name = "Reject the lot" }).ClickAsync();
        await page.Keyboard.TypeAsync("Ann\n");
        await browser.ShowsAsync("Ann: Reads low");
        Assert.Equal(
            ["rejected"],
            (await service.GetAsync("pathways/example/tests/marker/lots/verdicts")).Each("verdict")
        );

        await page.GotoAsync($"/{route}/recall");
        var near = (await service.AssessmentsAsync("near"))[0]["id"];
        await service.ChangeAsync(
            "PUT",
            $"{route}/recall/{near}",
            "'status': 'retested', 'by': 'Bo', 'note': 'Now 900'"
        );
        await page.GetByLabel("Tick H-496").CheckAsync();
        await page.GetByLabel("What was done").Last.SelectOptionAsync("unreachable");
        await page.GetByLabel("Note").FillAsync("No answer");
        await page.GetByLabel("Your name").FillAsync("Ann");
        await browser.ClickAsync(AriaRole.Button, "Record for the ticked");
        await browser.ShowsAsync("Now 900");
        Assert.Equal("No answer", await page.GetByLabel("Note").InputValueAsync());

        await page.GetByLabel("What was done").Last.SelectOptionAsync("no-action");
        await browser.ClickAsync(AriaRole.Button, "Record for all");
        await browser.ShowsAsync($"Record for {LowLot.Doubted - 2} open patients?");
        await browser.ClickAsync(AriaRole.Button, "Record for these");
        var others = (await service.GetAsync($"{route}/recall"))
            .AsArray()
            .Where(entry => $"{entry["status"]}" != "no-action");
        Assert.Equal(["missed open", "near retested"], others.Select(entry => $"{entry["patient"]} {entry["status"]}"));
    }

    [Fact]
    public async Task The_recall_list_and_the_report_fit_an_A4_page_whole()
    {
        const int A4WithinMargins = 700;
        var (service, route) = await LowLot.StartAsync();
        await using var owned = service;
        await using var browser = await Browser.OpenAsync(service.Http.BaseAddress);
        var page = browser.Page;
        async Task FitsAsync()
        {
            await page.EmulateMediaAsync(new() { Media = Media.Print });
            await page.SetViewportSizeAsync(A4WithinMargins, 1_000);
            var edge = await page.EvaluateAsync<double>(
                "() => Math.max(...[...document.querySelectorAll('table')].map(table => table.getBoundingClientRect().right))"
            );
            Assert.InRange(edge, A4WithinMargins / 2, A4WithinMargins);
        }

        await page.GotoAsync($"/{route}/recall");
        await browser.ClickAsync(AriaRole.Link, "to print");
        await FitsAsync();
        Assert.Equal(LowLot.Doubted, await page.Locator("tbody tr:visible").CountAsync());

        await page.GotoAsync("/report?from=2026-03-01");
        await FitsAsync();
    }

    [Fact]
    public async Task A_second_click_adds_no_second_note()
    {
        var (service, route) = await LowLot.StartAsync();
        await using var owned = service;
        foreach (var token in new[] { "one", "one", "two" })
        {
            using var answer = await service.PostFormAsync(
                $"/{route}/acknowledge",
                $"by=Ann&reason=Seen&form-token={token}"
            );
            Assert.Equal($"/{route}", $"{answer.Headers.Location}");
        }

        Assert.Equal(2, (await service.GetAsync(route))["history"].Each("by").Count(by => by == "Ann"));
    }
}
