using Deque.AxeCore.Playwright;
using Microsoft.Playwright;

namespace DxDecision.Service.Tests;

/// <summary>
/// The installed Chromium, with one tab. It notes script errors, breaches of the content policy, and requests to other
/// hosts.
/// </summary>
public sealed class Browser(IPlaywright playwright, IBrowser chromium, IPage page, List<string> trouble)
    : IAsyncDisposable
{
    public IPage Page => page;

    public static async Task<Browser> OpenAsync(Uri service)
    {
        var program = Shell.Find("chromium")
            ?? Shell.Find("google-chrome")
            ?? throw new MissingException("This test needs Chromium: install the chromium package.");
        var playwright = await Playwright.CreateAsync();
        var chromium = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = program });
        var page = await chromium.NewPageAsync(new() { BaseURL = $"{service}" });
        page.SetDefaultTimeout(60_000);
        List<string> trouble = [];
        page.PageError += (_, error) => trouble.Add(error);
        page.Dialog += (_, dialog) => trouble.Add($"A script ran: {dialog.Message}");
        page.Console += (_, message) =>
            trouble.AddRange(
                message.Text.Contains("Content Security Policy", StringComparison.Ordinal) ? [message.Text] : []
            );
        page.Request += (_, request) => trouble.AddRange(service.IsBaseOf(new(request.Url)) ? [] : [request.Url]);
        return new(playwright, chromium, page, trouble);
    }

    /// <summary>Clicks what leads to another page, and waits for that.</summary>
    public async Task ClickAsync(AriaRole role, string name)
    {
        // The client's WaitForLoadStateAsync can miss the event on a busy machine.
        await page.EvaluateAsync("() => { window.isOld = true; }");
        await page.GetByRole(role, new() { Name = name }).First.ClickAsync();
        await page.WaitForFunctionAsync("() => !window.isOld && document.readyState === 'complete'");
    }

    public Task ShowsAsync(string text) =>
        Assertions.Expect(page.Locator("body")).ToContainTextAsync(text, new() { Timeout = 60_000 });

    /// <summary>Holds the page to axe's rules, contrast among them, and to a phone's width.</summary>
    public async Task CheckAsync()
    {
        Assert.Empty(trouble);
        var violations = (await page.RunAxe()).Violations;
        Assert.True(
            violations.Length == 0,
            $"{page.Url}: "
                + $"{string.Join("; ", violations.Select(violation => $"{violation.Id} at {violation.Nodes[0].Html}"))}"
        );
        await page.SetViewportSizeAsync(390, 800);
        await page.WaitForFunctionAsync("() => document.documentElement.scrollWidth <= innerWidth");
        await page.SetViewportSizeAsync(1280, 800);
    }

    public async ValueTask DisposeAsync()
    {
        await chromium.DisposeAsync();
        playwright.Dispose();
    }
}
