using System.Net;
using Microsoft.Playwright;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

public class ConsoleTests
{
    [Fact]
    public async Task The_demo_leads_from_the_overview_to_the_bad_lot_and_its_patients_and_every_page_is_sound()
    {
        await using var service = await TestService.StartAsync(pathway: null, more: "Demo=true");
        await using var browser = await Browser.OpenAsync(service.Http.BaseAddress);
        var page = browser.Page;
        await page.GotoAsync("/");
        await browser.ShowsAsync("every patient, assay and figure here is synthetic");
        await browser.CheckAsync();

        await browser.ClickAsync(AriaRole.Link, "See the evidence and the patients");
        await Assertions.Expect(page.Locator("h1")).ToContainTextAsync("lot M-2404");
        await browser.CheckAsync();

        await browser.ClickAsync(AriaRole.Link, "SYN-");
        await browser.ShowsAsync("may be wrong");
        await browser.ShowsAsync("lot M-2404");
        await browser.CheckAsync();

        foreach (
            var path in new[]
            {
                "/incidents",
                "/alarms",
                "/assays/synthetic-chemistry/salt",
                "/assays/synthetic-chemistry/salt/lots",
                "/patients",
                "/pathways",
                "/pathways/synthetic-clot",
                "/what-if",
                "/intake",
                "/subscribers",
                "/report",
                "/audit",
                "/assays/synthetic-clot/marker",
            }
        )
        {
            Assert.Equal(200, (await page.GotoAsync(path)).Status);
            await browser.CheckAsync();
        }

        await Assertions
            .Expect(page.Locator("figure.chart table"))
            .ToHaveCountAsync(await page.Locator("figure.chart").CountAsync());
        var reading = await page.Locator("output").InnerTextAsync();
        await page.GetByLabel("Try another cutoff").PressAsync("ArrowRight");
        Assert.NotEqual(reading, await page.Locator("output").InnerTextAsync());
        await page.GetByRole(AriaRole.Combobox, new() { Name = "Lot", Exact = true }).SelectOptionAsync("M-2404");
        await browser.ClickAsync(AriaRole.Button, "Apply");
        Assert.Contains("lot=M-2404", page.Url, StringComparison.Ordinal);
        await Assertions
            .Expect(page.Locator(".two-by-two b").First)
            .ToHaveTextAsync($"{(await service.CountsAsync("lot=M-2404", "synthetic-clot/tests/marker"))[0]}");

        Assert.Equal(
            HttpStatusCode.Forbidden,
            (await service.Http.PostAsync("/fhir", TestService.Body(Marker("o", "real", 900)))).StatusCode
        );
        Assert.False(File.Exists(Path.Combine(service.StoreOptions[1], "dxdecision.db-wal")));
    }

    [Fact]
    public async Task The_overview_is_live_and_markup_in_a_lot_a_patient_or_a_reason_stays_text()
    {
        const string Markup = "\"'><img src=x onerror=alert(1)>";
        await using var service = await TestService.StartAsync(pathway: AlarmTests.Claiming);
        await using var browser = await Browser.OpenAsync(service.Http.BaseAddress);
        var page = browser.Page;
        async Task ShownAsTextAsync(string text)
        {
            await browser.ShowsAsync(text);
            await Assertions.Expect(page.Locator("img[src=x]")).ToHaveCountAsync(0);
            await browser.CheckAsync();
        }

        await page.GotoAsync("/");
        await ShownAsTextAsync("No result has been counted yet");
        await service.SendAsync(Lines(AlarmTests.BadLot($"L{Markup}", $"P{Markup}")));
        await ShownAsTextAsync($"lot L{Markup} needs attention");

        await browser.ClickAsync(AriaRole.Link, "See the evidence and the patients");
        await page.GetByLabel("Your name").First.FillAsync("QA lead");
        await page.GetByLabel("What was found").FillAsync($"R{Markup}");
        await browser.ClickAsync(AriaRole.Button, "Acknowledge");
        await ShownAsTextAsync($"QA lead: R{Markup}");
        Assert.Equal(["acknowledged"], (await service.GetAsync("alarms")).Each("state"));

        await browser.ClickAsync(AriaRole.Link, $"P{Markup}");
        await ShownAsTextAsync($"Patient P{Markup}");
        await page.GoBackAsync();
        await browser.ClickAsync(AriaRole.Link, "The assay's figures");
        await ShownAsTextAsync($"L{Markup}");
    }

    [Fact]
    public async Task A_person_signs_in_with_a_key_mends_a_quarantined_message_tries_a_what_if_and_signs_out()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(Lines([Patient("p"), $"{Text(Marker("o", "p", 3000))[..^1]}</textarea>"]));
        var key = await service.KeyAsync("engineer", "read-qa,read-patients,admin");
        await using var browser = await Browser.OpenAsync(service.Http.BaseAddress);
        var page = browser.Page;

        await page.GotoAsync("/intake");
        await page.GetByLabel("API key").FillAsync("dxk_wrong");
        await page.Keyboard.PressAsync("Enter");
        await browser.ShowsAsync("That key is unknown");
        await browser.CheckAsync();
        await page.GetByLabel("API key").FillAsync(key);
        await browser.ClickAsync(AriaRole.Button, "Sign in with the key");

        await browser.ClickAsync(AriaRole.Link, "Inspect and replay");
        await browser.CheckAsync();
        var message = page.GetByLabel("The message");
        await message.FillAsync(
            (await message.InputValueAsync()).Replace("</textarea>", "}", StringComparison.Ordinal)
        );
        await browser.ClickAsync(AriaRole.Button, "Replay");
        await browser.ShowsAsync("The message was taken in");
        Assert.Single(await service.As(key).AssessmentsAsync("p"));

        await browser.ClickAsync(AriaRole.Link, "What if");
        await page.GetByLabel("marker (ng/mL)").FillAsync("3 ug/mL");
        await browser.ClickAsync(AriaRole.Button, "Calculate");
        await browser.ShowsAsync("47%");

        await browser.ClickAsync(AriaRole.Button, "Sign out");
        await page.GotoAsync("/patient?id=p");
        await browser.ShowsAsync("Sign in with the key");
    }
}
