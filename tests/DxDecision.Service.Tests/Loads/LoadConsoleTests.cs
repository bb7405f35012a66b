using System.Net;
using System.Text;
using DxDecision.Service.Editor;
using DxDecision.Storage;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Removal;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Playwright;

namespace DxDecision.Service.Tests.Loads;

public class LoadConsoleTests
{
    private const string Export =
        "Who,Datum,Uhrzeit,Test,Wert,Einheit\nann7,04.03.2026,08.30,K,4.1,mmol/L\nbob8,05.03.2026,09.00,NA,140,mmol/L";

    [Fact]
    public async Task A_person_uploads_changes_an_assay_and_undoes_the_load()
    {
        await using var service = await TestService.StartAsync(pathway: null);
        var preview = await PreviewAsync(service);
        (await preview.Says("4 Mar 2026 08:30", "Rows a day").SendAsync(service, "confirm")).Says(
            "2 usable results of 2 tests were stored"
        );
        await service.RecomputedAsync();
        await using var browser = await Browser.OpenAsync(service.Http.BaseAddress);
        var page = browser.Page;

        await page.GotoAsync("/");
        await Assertions.Expect(page.Locator("#live h2").First).ToContainTextAsync("Your assays");
        await Assertions.Expect(page.GetByRole(AriaRole.Link, new() { Name = "D-dimer" })).ToHaveCountAsync(0);
        await page.GotoAsync("/assays/assays/k");
        await page.GetByText("Change its title").ClickAsync();
        await page.GetByLabel("Title").FillAsync("Potassium: \"K\" # serum");
        await page.GetByLabel("Positive results").FillAsync("high");
        await page.GetByLabel("Allowable bias").FillAsync("5%");
        await page.GetByLabel("Your name").First.FillAsync("Kim");
        await browser.ClickAsync(AriaRole.Button, "Save");
        await browser.ShowsAsync("Give the positive side of the cutoff");
        await browser.CheckAsync();
        await page.GetByLabel("Positive results").FillAsync("> 5,5");
        await browser.ClickAsync(AriaRole.Button, "Save");
        Assert.Equal(
            ["Potassium: \"K\" # serum", "mmol/L", ">5.5", "5%"],
            AssayForm.Shown(await AssayAsync(service, "k")).Values
        );

        await browser.ClickAsync(AriaRole.Link, "Loads");
        await browser.CheckAsync();
        await page.Locator("tbody a").ClickAsync();
        await browser.ShowsAsync("It is stored.");
        await browser.ClickAsync(AriaRole.Link, "Undo this load");
        await browser.ShowsAsync("Withdrawn: 2 rows");
        await browser.CheckAsync();
        await page.GetByLabel("Your name").FillAsync("Kim");
        await browser.ClickAsync(AriaRole.Button, "Undo it");
        await browser.ShowsAsync("It was undone by Kim");
        await browser.CheckAsync();
    }

    [Fact]
    public async Task An_assays_form_refuses_a_stale_page_clears_fields_and_stops_watching()
    {
        const string List = """
            id: own
            assays:
              - id: k   # ours
                codes: ["|K"]
                cutoff: { from: 5.5 }
                allowableBias: 5%
              - { id: na, codes: ["|NA"], unit: mmol/L, allowableBias: 2 }
            """;
        await using var service = await TestService.StartAsync(Store.Sqlite, List);
        async Task<HttpStatusCode> SendAsync(string path, string version, string fields) =>
            (await service.PostFormAsync($"/assays/own/{path}", $"version={version}&{fields}")).StatusCode;
        var (k, na) = (
            AssayForm.VersionOf(await AssayAsync(service, "k")),
            AssayForm.VersionOf(await AssayAsync(service, "na"))
        );

        Assert.Equal(HttpStatusCode.Found, await SendAsync("k/settings", k, "title=k&unit=mmol/L"));
        Assert.Equal(["k", "mmol/L", null, null], AssayForm.Shown(await AssayAsync(service, "k")).Values);
        Assert.Equal(HttpStatusCode.Conflict, await SendAsync("k/settings", k, "title=Other"));
        Assert.Equal(
            HttpStatusCode.BadRequest,
            await SendAsync("na/settings", na, "title=na&unit=mmol/Ll&any-unit=on")
        );
        Assert.Equal(HttpStatusCode.BadRequest, await SendAsync("na/settings", na, "title=na&unit=mg/dL"));
        Assert.Equal(HttpStatusCode.Found, await SendAsync("na/removal", na, "confirmed=on"));
        Assert.Equal(["k"], (await service.GetAsync("pathways/own"))["tests"].Each("id"));
    }

    [Fact]
    public async Task Two_confirmations_make_one_load_and_the_next_file_gets_the_same_choices()
    {
        await using var service = await TestService.StartAsync(Store.Postgres);
        var preview = await PreviewAsync(service);
        var pages = await Task.WhenAll(preview.SendAsync(service, "confirm"), preview.SendAsync(service, "confirm"));
        Assert.All([.. pages, await preview.SendAsync(service, "preview")], page =>
            page.Says("2 usable results of 2 tests were stored")
        );
        Assert.Single((await service.GetAsync("loads")).AsArray());
        Assert.Equal(0, await PartsAsync(service));

        var next = (await UploadPage.StartAsync(service, "results", Export)).Says(
            "as for the last file with these columns"
        );
        (await next.SendAsync(service, "preview")).Says("2 rows would be passed over as already stored");
    }

    [Fact]
    public async Task A_waiting_file_goes_with_an_erasure_that_concerns_it_and_after_an_hour()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(Make.Marker("1", "ann7", 900), Make.Marker("2", "other", 900));
        var preview = await PreviewAsync(service);
        await service.Http.DeleteAsync("/api/v1/patients/other");
        Assert.Equal(1, await PartsAsync(service));

        await service.Http.DeleteAsync("/api/v1/patients/ann7");
        Assert.Empty(await service.FindInStoreAsync("ann7", "Mrs Example"));
        (await preview.SendAsync(service, "confirm")).Says("The upload has expired");

        await PreviewAsync(service);
        service.Clock.Ahead = TimeSpan.FromMinutes(61);
        await service.Services.GetRequiredService<Retention>().ApplyAsync(0, default);
        Assert.Equal(0, await PartsAsync(service));
    }

    [Fact]
    public async Task A_load_outlives_its_browser_and_a_restart()
    {
        await using var service = await TestService.StartAsync();
        var padding = new string('x', 200);
        var rows = Enumerable.Range(0, 8_000).Select(i => $"p{i},2026-03-04 08:00,K,4,mmol/L,{padding}");
        var table = Encoding.UTF8.GetBytes($"{Imports.Header},other\n{string.Join('\n', rows)}");
        var columns = await UploadPage.StartAsync(service, "results", table);
        Assert.InRange(await PartsAsync(service), 20, 40);

        var confirming = columns.SendAsync(service, "confirm", "watch=|K");
        await Shell.UntilAsync(async () => (await service.GetAsync("loads")).AsArray().Count > 0, "the load to begin");
        await service.RestartAsync();
        await Task.WhenAny(confirming);

        await Shell.UntilAsync(async () => (string)(await service.GetAsync("loads"))[0]["state"] == "done", "the load");
        await using var db = service.Services.GetRequiredService<Database>().Open();
        Assert.Equal((8_000, 8_000), (await db.Versions.CountAsync(), await db.Loaded.CountAsync()));
    }

    [Fact]
    public async Task The_editor_keeps_a_draft_after_Back_and_an_ended_sign_in_and_a_file_can_be_retired()
    {
        await using var service = await TestService.StartAsync();
        var key = await service.KeyAsync("kim", "admin,read-qa");
        await using var browser = await Browser.OpenAsync(service.Http.BaseAddress);
        var page = browser.Page;
        var file = page.GetByLabel("The file");
        async Task SignInAsync()
        {
            await page.Locator("[name=key]").FillAsync(key);
            await browser.ClickAsync(AriaRole.Button, "Sign in");
        }

        await page.GotoAsync("/pathway-editor?pathway=example");
        await SignInAsync();
        var typed = $"{Make.Pathway}\n# mine";
        await file.FillAsync(typed);
        await browser.ClickAsync(AriaRole.Link, "Intake");
        await page.GoBackAsync();
        await Assertions.Expect(file).ToHaveValueAsync(typed);

        await page.Context.ClearCookiesAsync();
        await browser.ClickAsync(AriaRole.Button, "Check and backtest");
        await SignInAsync();
        await Assertions.Expect(file).ToHaveValueAsync(typed);
        await browser.ShowsAsync("the text that you last typed here");

        await browser.ClickAsync(AriaRole.Link, "Pathways");
        await browser.ClickAsync(AriaRole.Link, "Retire Suspected example disease");
        await browser.CheckAsync();
        await browser.ClickAsync(AriaRole.Button, "Retire it");
        await browser.ShowsAsync("No pathway is active");
        await browser.ClickAsync(AriaRole.Link, "example");
        await browser.ClickAsync(AriaRole.Link, "Start from version");
        await Assertions.Expect(file).ToHaveValueAsync($"{Make.Pathway}\n");
    }

    private static async Task<UploadPage> PreviewAsync(TestService service) =>
        await (await UploadPage.StartAsync(service, "results", Export)).SendAsync(
            service,
            "preview",
            "patient=0",
            "date-format=dd.MM.yyyy"
        );

    private static async Task<Core.Pathways.AssayDefinition> AssayAsync(TestService service, string id) =>
        (await service.Services.GetRequiredService<PathwayCatalog>().CurrentAsync(default))
            .Set.Files.SelectMany(file => file.Assays)
            .Single(assay => assay.Id == id);

    private static async Task<int> PartsAsync(TestService service)
    {
        await using var db = service.Services.GetRequiredService<Database>().Open();
        return await db.UploadParts.CountAsync();
    }
}
