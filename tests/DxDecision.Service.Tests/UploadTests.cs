using System.IO.Compression;
using System.Net;
using System.Text;
using ClosedXML.Excel;
using DxDecision.Core;
using DxDecision.Service.Uploads;
using DxDecision.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Playwright;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

public class UploadTests
{
    private const string Export = """
        MRN,Patient name,Collected,Test code,Result,Units
        7001,Ada,2026-03-04 08:00,NA,141,mmol/L
        7001,Ada,2026-03-04 08:00,K,5.9 H,mmol/L
        7002,Bo,2026-03-04 09:00,NA,haemolysed,mmol/L
        7002,Bo,2026-03-04 09:00,48065-7,900,ng/mL
        7003,Cy,soon,NA,139,mmol/L
        """;

    private static async Task<int> StoredAsync(TestService service)
    {
        await using var db = service.Services.GetRequiredService<Database>().Open();
        return await db.Versions.CountAsync();
    }

    private static async Task<UploadPage> PreviewAsync(
        TestService service,
        string kind,
        string table,
        params string[] choices
    ) => await (await UploadPage.StartAsync(service, kind, table)).SendAsync(service, "preview", choices);

    // Two months of sodium, and a test whose name is markup.
    private static byte[] LisExport(string markup)
    {
        var random = new Random(1);
        var start = new DateTime(2026, 1, 1, 6, 0, 0, DateTimeKind.Unspecified);
        var rows = Enumerable
            .Range(0, 600)
            .Select(i =>
                $"{i};{start.AddHours(i * 2.4):dd.MM.yyyy HH:mm};Sodium;{134 + random.Next(6) + random.Next(6)};mmol/L;L{i / 300}"
            );
        return Encoding.UTF8.GetBytes(
            $"LIS export\n\nCase;Collected;Test;Result;Units;Lot\n{markup};14.01.2026 "
                + $"08:00;{markup};2+;;\n{string.Join('\n', rows)}"
        );
    }

    [Fact]
    public async Task From_an_empty_store_an_LIS_export_is_uploaded_and_its_assays_are_charted()
    {
        const string Markup = "'><img src=x onerror=alert(1)>";
        await using var service = await TestService.StartAsync(pathway: null);
        await using var browser = await Browser.OpenAsync(service.Http.BaseAddress);
        var page = browser.Page;
        async Task ShowsAsync(string text)
        {
            await browser.ShowsAsync(text);
            await Assertions.Expect(page.Locator("img[src=x]")).ToHaveCountAsync(0);
            await browser.CheckAsync();
        }

        async Task ChooseAsync(string kind, byte[] content)
        {
            var file = new FilePayload
            {
                Name = $"{Markup}.csv",
                MimeType = "text/csv",
                Buffer = content,
            };
            await page.GetByLabel($"{kind} file").SetInputFilesAsync(file);
            await page.GetByLabel($"{kind} file").Locator("xpath=ancestor::form//button").ClickAsync();
            await page.WaitForFunctionAsync(
                "() => location.pathname.endsWith('/columns') && document.readyState === 'complete'"
            );
        }

        await page.GotoAsync("/");
        await browser.ClickAsync(AriaRole.Link, "Upload results");
        await ShowsAsync("up to 200 MB");
        await ChooseAsync("Results", LisExport(Markup));
        await ShowsAsync("Which column holds what");
        await page.GetByLabel("Patient", new() { Exact = true }).SelectOptionAsync(new SelectOptionValue { Index = 1 });
        await browser.ClickAsync(AriaRole.Button, "See what would happen");
        await ShowsAsync("601 usable results of 2 tests would be stored");
        await browser.ClickAsync(AriaRole.Button, "Store the results");
        await ShowsAsync("601 usable results of 2 tests were stored");

        await service.RecomputedAsync();
        await service.MonitoredAsync();
        await browser.ClickAsync(AriaRole.Link, "Sodium");
        await Assertions.Expect(page.Locator("figure.chart polyline").First).ToBeAttachedAsync();

        await browser.ClickAsync(AriaRole.Link, "Upload");
        await ChooseAsync(
            "Study table",
            Encoding.UTF8.GetBytes($"Result,Disease\n++,yes\nneg,yes\nneg,no\n+,{Markup}")
        );
        await browser.ClickAsync(AriaRole.Button, "See what would happen");
        await ShowsAsync("may mean diseased, disease-free or not known yet");
        await page.GetByLabel("Words for not known yet").FillAsync(Markup);
        await browser.ClickAsync(AriaRole.Button, "See what would happen");
        await browser.ClickAsync(AriaRole.Button, "Make the report");
        await ShowsAsync("It was positive in 1 of 2 patients with the disease");
    }

    [Fact]
    public async Task A_preview_stores_nothing_and_any_replica_confirms_it_as_import_would()
    {
        await using var service = await TestService.StartAsync(Store.Postgres);
        var preview = await PreviewAsync(service, "results", Export);
        preview.Says(
            "3 usable results of 3 tests would be stored",
            "Line 4: The test needs a number",
            "Line 6: 'soon' is not a date"
        );
        Assert.Equal(0, await StoredAsync(service));
        Assert.Equal(["example"], (await service.GetAsync("pathways")).Each("id"));

        await using var replica = await service.ReplicaAsync();
        var done = await preview.SendAsync(replica, "confirm", "watch=|NA");
        done.Says("2 usable results of 2 tests were stored", "1 row was left out, because the test is not watched");
        await service.RecomputedAsync();
        Assert.Single(await service.AssessmentsAsync("7002"));
        await service.VerifyAsync();

        var corrected = await PreviewAsync(
            service,
            "results",
            Export.Replace(",141,", ",144,", StringComparison.Ordinal)
        );
        corrected.Says(
            "1 row would be stored in place of an earlier version",
            "2 rows would be passed over as already stored"
        );
        string[] names =
        [
            "--patient",
            "MRN",
            "--time",
            "Collected",
            "--code",
            "Test code",
            "--value",
            "Result",
            "--unit",
            "Units",
        ];
        var again = await TestService.CliAsync([
            "import",
            service.Folder.Write("export.csv", Export),
            "--results",
            .. names,
            .. service.StoreOptions,
        ]);
        Assert.Contains("3  duplicate", again.Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_upload_is_only_its_owners_expires_and_is_audited_without_its_content()
    {
        await using var service = await TestService.StartAsync();
        var admin = await service.KeyAsync("admin", "admin");
        var sender = await service.KeyAsync("sender", "send");
        var preview = await PreviewAsync(service.As(admin), "results", Export);
        (await preview.SendAsync(service.As(sender), "confirm")).Says("The upload has expired");
        (await preview.SendAsync(service.As(admin), "confirm", "upload=AAAA")).Says("The upload has expired");

        var unwatched = (await PreviewAsync(service.As(sender), "results", Export)).Says("needs the right admin");
        Assert.Equal(HttpStatusCode.Forbidden, (await unwatched.SendAsync(service, "confirm", "watch=|NA")).Status);

        service.As(admin).Http.DefaultRequestHeaders.Add("Sec-Fetch-Site", "cross-site");
        Assert.Equal(HttpStatusCode.Forbidden, (await preview.SendAsync(service, "confirm")).Status);
        service.Http.DefaultRequestHeaders.Remove("Sec-Fetch-Site");
        Assert.Equal(0, await StoredAsync(service));

        (await preview.SendAsync(service, "confirm")).Says("were stored");
        var trail = (await service.GetAsync("audit")).ToJsonString();
        Assert.Contains("POST /uploads/results/confirm", trail, StringComparison.Ordinal);
        Assert.Contains("watch=2", trail, StringComparison.Ordinal);
        Assert.DoesNotContain("Example", trail, StringComparison.Ordinal);

        service.Clock.Ahead = TimeSpan.FromMinutes(61);
        (await preview.SendAsync(service, "confirm")).Says("The upload has expired");
    }

    [Fact]
    public void The_demo_refuses_uploads()
    {
        using var gate = new UploadGate(new() { Demo = true });
        var refusal = Assert.Throws<Common.ApiException>(gate.RefuseDemo);
        Assert.Equal(403, refusal.Status);
    }

    [Fact]
    public async Task What_is_no_table_or_too_large_is_refused_with_its_cause()
    {
        await using var service = await TestService.StartAsync();
        using var packed = new MemoryStream();
        await using (var zip = new GZipStream(packed, CompressionMode.Compress))
        {
            await zip.WriteAsync(new byte[UploadedFile.MaxBytes + 1]);
        }

        (byte[] Content, string Cause)[] files =
        [
            ([], "not empty"),
            ("Only a sentence"u8.ToArray(), "no header"),
            ([(byte)'P', (byte)'K', 3, 4, 0], "damaged"),
            (packed.ToArray(), "may be 200 MB"),
            (new byte[UploadedFile.MaxBytes + 100_000], "may be 200 MB"),
        ];
        foreach (var (content, cause) in files)
        {
            var page = await UploadPage.StartAsync(service, "results", content);
            Assert.Equal(HttpStatusCode.UnprocessableEntity, page.Says(cause).Status);
        }
    }

    [Fact]
    public async Task Each_doubt_is_asked_at_its_field()
    {
        await using var service = await TestService.StartAsync();
        var table = TextDecoder
            .Named("cp1251")
            .GetBytes("Номер;time;code;value;ward\n1;04/03/2026;WBC;1.200;Приёмное\n");
        var page = await UploadPage.StartAsync(service, "results", table);

        (await page.SendAsync(service, "preview")).AsksAt("patient", "Choose one");
        (await page.SendAsync(service, "preview", "patient=3")).AsksAt("value", "already chosen as “Patient”");
        page = (await page.SendAsync(service, "preview", "patient=0")).AsksAt("encoding", "another alphabet");
        page = (await page.SendAsync(service, "preview", "encoding=windows-1251")).AsksAt(
            "date-format",
            "Line 2: '04/03/2026'"
        );
        page = (await page.SendAsync(service, "preview", "date-format=MM/dd/yyyy")).AsksAt(
            "decimal",
            "decimals or thousands"
        );
        (await page.SendAsync(service, "preview", "decimal=comma")).Says("3 Apr 2026", "<td>1200");
    }

    [Fact]
    public async Task Outcomes_say_which_would_verify_before_any_is_stored()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(Marker("a", "007", 900), Marker("b", "q", 100));
        const string Table = "MRN,Date,Stage\n007,4 Mar 2026,massive\n7,4 Mar 2026,small\nq,4 Mar 2026,none\n";

        var asked = (await PreviewAsync(service, "outcomes", Table, "pathway=example")).AsksAt(
            "unverified",
            "'massive', 'small'"
        );
        var preview = await asked.SendAsync(service, "preview", "truth=massive,small");
        preview.Says("2 of 3 outcomes would verify", "Line 3: It verifies nothing yet: the patient has no episode");
        Assert.Equal(2, await StoredAsync(service));

        (await preview.SendAsync(service, "confirm")).Says("2 of 3 outcomes verified");
        await service.RecomputedAsync();
        Assert.Equal([1, 0, 0, 1, 0, 0, 0], await service.CountsAsync());
    }

    [Fact]
    public async Task Lot_changes_come_from_the_chosen_sheet_and_bear_the_uploaders_name()
    {
        await using var service = await TestService.StartAsync();
        service.As(await service.KeyAsync("kim", "handle-alarms,read-qa"));
        using var book = new XLWorkbook();
        book.AddWorksheet("Staff").Cell(1, 1).InsertData(new[] { new[] { "Name", "Role", "Shift", "Bench" } });
        book.AddWorksheet("Lots")
            .Cell(1, 1)
            .InsertData(new string[][] { ["Lot no", "Start", "By"], ["L1", "1 Mar 2026", "Lee"] });
        using var saved = new MemoryStream();
        book.SaveAs(saved);

        var page = await UploadPage.StartAsync(service, "lots", saved.ToArray());
        page = await page.SendAsync(service, "columns", "sheet=Lots");
        page = (await page.SendAsync(service, "preview")).AsksAt("test", "names no assay");
        page = (await page.SendAsync(service, "preview", "test=example/marker")).Says(
            "1 lot change of 1 assay would be"
        );
        Assert.Empty((await service.GetAsync("pathways/example/tests/marker/lots")).AsArray());

        await page.SendAsync(service, "confirm");
        var lots = await service.GetAsync("pathways/example/tests/marker/lots");
        Assert.Equal(["L1"], lots.Each("lot"));
        Assert.EndsWith("kim", lots.Each("by")[0], StringComparison.Ordinal);
    }
}
