using System.Net;
using Microsoft.Playwright;
using static DxDecision.Service.Tests.LowLot;

namespace DxDecision.Service.Tests;

/// <summary>A quality lead's work on a bad lot, in the browser alone.</summary>
public class RecallConsoleTests
{
    private const string Markup = "\"'><img src=x onerror=alert(1)>";
    private const string Assay = "/assays/example/marker";

    [Fact]
    public async Task From_a_bad_lots_alarm_a_recall_is_recorded_the_lot_rejected_and_the_report_printed()
    {
        var (service, _) = await StartAsync(more: ["LabName=St Example", "TimeZone=Europe/Berlin"]);
        await using var owned = service;
        await using var browser = await Browser.OpenAsync(service.Http.BaseAddress);
        var page = browser.Page;
        async Task SignAsync(string label, string text)
        {
            await page.GetByLabel("Your name").First.FillAsync("Ann");
            await page.GetByLabel(label).First.FillAsync(text);
        }

        await page.GotoAsync("/");
        await browser.ClickAsync(AriaRole.Link, "See the evidence and the patients");
        await browser.ShowsAsync("lower than lot A");
        await browser.CheckAsync();
        await page.SetViewportSizeAsync(390, 800);
        var lastEssential = await page.GetByRole(AriaRole.Button, new() { Name = "Close the incident" })
            .BoundingBoxAsync();
        Assert.InRange(lastEssential.Y + lastEssential.Height, 0, 2 * 800);

        await browser.ClickAsync(AriaRole.Link, "Work through the recall list");
        await page.GetByLabel("Tick H-496").CheckAsync();
        await page.GetByLabel("What was done").Last.SelectOptionAsync("retested");
        await page.GetByLabel("Assign to").FillAsync($"O{Markup}");
        await SignAsync("Note", $"N{Markup}");
        await browser.ClickAsync(AriaRole.Button, "Record for the ticked");
        await browser.ShowsAsync($"N{Markup}");
        await browser.CheckAsync();
        Assert.False(await service.WarnsAsync("near"));

        await page.GetByLabel("Risk").First.SelectOptionAsync("none");
        await browser.ClickAsync(AriaRole.Button, "Apply");
        await page.GetByLabel("What was done").Last.SelectOptionAsync("no-action");
        await SignAsync("Note", "The decision holds");
        await browser.ClickAsync(AriaRole.Button, "Record for all");
        await browser.CheckAsync();
        await browser.ClickAsync(AriaRole.Button, "Record for these");
        Assert.Equal((false, true), (await service.WarnsAsync("far"), await service.WarnsAsync("missed")));

        await browser.ClickAsync(AriaRole.Link, "The incident");
        await browser.ClickAsync(AriaRole.Link, "Accept or reject the lot");
        await SignAsync("Why", $"W{Markup}");
        await browser.ClickAsync(AriaRole.Button, "Reject the lot");
        await browser.ShowsAsync($"Ann: W{Markup}");
        await browser.CheckAsync();

        await browser.ClickAsync(AriaRole.Link, "Incidents");
        await browser.ClickAsync(AriaRole.Link, "lot B");
        await SignAsync("What was found", $"R{Markup}");
        await browser.ClickAsync(AriaRole.Button, "Close the incident");
        await browser.ShowsAsync("Close it with patients not yet settled?");
        await browser.CheckAsync();
        await browser.ClickAsync(AriaRole.Button, "Close it all the same");

        await browser.ClickAsync(AriaRole.Link, "QA report");
        await page.GetByLabel("From").FillAsync("2026-03-01");
        await browser.ClickAsync(AriaRole.Button, "Apply");
        await browser.CheckAsync();
        await page.EmulateMediaAsync(new() { Media = Media.Print });
        var printed = await page.Locator("main").InnerTextAsync();
        string[] expected =
        [
            "St Example",
            "Europe/Berlin",
            $"of {Doubted} settled: 1 retested",
            $"Ann: R{Markup}",
            "rejected",
            "Learning a baseline until 2026-03-22",
            "Not watched: no results",
            "Signature",
        ];
        Assert.All(expected, text => Assert.Contains(text, printed, StringComparison.Ordinal));
        Assert.DoesNotContain("H-496", printed, StringComparison.Ordinal);
        Assert.Equal("%PDF"u8.ToArray(), (await page.PdfAsync())[..4]);
    }

    [Fact]
    public async Task The_forms_need_their_right_and_their_own_site_and_a_lot_that_was_never_seen_is_not_found()
    {
        var (service, incident) = await StartAsync();
        await using var owned = service;
        string[] unknown =
        [
            $"{Assay}?lot=b",
            $"{Assay}/lookback?lot=Bee",
            $"{Assay}/lookback?device=none",
            $"{Assay}/lots?lot=Bee",
            $"{Assay}/lots?lot=B&against=Bee",
        ];
        foreach (var path in unknown)
        {
            Assert.Equal((path, HttpStatusCode.NotFound), (path, await service.StatusAsync(path)));
        }

        Assert.Equal(
            HttpStatusCode.Conflict,
            (
                await service.PostFormAsync($"/{incident}/recall", "all=stale&confirmed=true&status=no-action&by=Ann")
            ).StatusCode
        );

        var entry = (await service.GetAsync($"{incident}/recall"))[0]["entry"];
        var calendar = await service.PostAsync(
            "pathways/example/tests/marker/lots",
            "{ 'lot': 'C', 'from': '2026-05-01', 'by': 'Ann' }"
        );
        (string Path, string Fields)[] forms =
        [
            ($"/{incident}/acknowledge", "reason=Seen"),
            ($"/{incident}/bounds", "bias=-50%25&reason=Known"),
            ("/incidents/new", "assay=example/marker&lot=B&since=2026-03-28&reason=Notice"),
            ("/report/sign", "from=2026-03-01"),
            ($"/{incident}/recall", $"entry={entry}&status=contacted"),
            ($"{Assay}/lots", "lot=D&from=2026-06-01T08:00&device=SN"),
            ($"{Assay}/lots/{calendar["id"]}/remove", ""),
            ($"{Assay}/lots/verdict", "lot=A&verdict=accepted&reason=Fine"),
            ($"{Assay}/baselines/sensitivity", "baseline=92.5&reason=Validated"),
        ];
        var (reader, lead) = (
            await service.KeyAsync("reader", "read-qa,read-patients"),
            await service.KeyAsync("lead", "read-qa,read-patients,handle-alarms")
        );
        foreach (var (path, fields) in forms)
        {
            Assert.Equal(HttpStatusCode.Forbidden, (await service.As(reader).PostFormAsync(path, fields)).StatusCode);
            Assert.Equal(
                HttpStatusCode.Forbidden,
                (await service.As(lead).PostFormAsync(path, fields, "cross-site")).StatusCode
            );
            Assert.Equal(
                (path, HttpStatusCode.Redirect),
                (path, (await service.PostFormAsync(path, fields)).StatusCode)
            );
        }

        Assert.Equal(["D"], (await service.GetAsync("pathways/example/tests/marker/lots")).Each("lot"));
        Assert.Equal(
            ["No earlier lot is known to compare it with."],
            (await service.GetAsync("pathways/example/tests/marker/lots/verdicts")).Each("evidence")
        );
        Assert.Equal(
            "0.925",
            (await service.GetAsync("pathways/example/tests/marker/charts"))["charts"].Each("baseline")[0]
        );
    }
}
