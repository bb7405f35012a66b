using DxDecision.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Playwright;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests.Damage;

/// <summary>The running service says what is damaged.</summary>
public class DamageConsoleTests
{
    private static async Task CutAsync(TestService service, string sql)
    {
        await using var db = service.Services.GetRequiredService<Database>().Open();
        Assert.NotEqual(0, await db.Database.ExecuteSqlRawAsync(sql));
    }

    private static async Task<TestService> WithDamagedFactAsync()
    {
        var service = await TestService.StartAsync();
        await service.SendAsync(Marker("o", "anna", 100), Marker("other", "ben", 100));
        await CutAsync(service, "UPDATE versions SET content = substr(content, 1, 9) WHERE patient = 'anna'");
        await service.SendAsync(Scan("scan", "anna", "negative"));
        return service;
    }

    [Fact]
    public async Task The_overview_outlives_a_damaged_revision_and_leads_to_the_patient_who_is_held_up()
    {
        await using var service = await WithDamagedFactAsync();
        await CutAsync(service, "UPDATE revisions SET content = substr(content, 1, 9)");
        await using var browser = await Browser.OpenAsync(service.Http.BaseAddress);

        await browser.Page.GotoAsync("/");
        await browser.ShowsAsync("ben");
        await browser.ClickAsync(AriaRole.Link, "See what is held up");
        await browser.ShowsAsync("Send it again, or erase the patient.");
        await browser.CheckAsync();
        await browser.ClickAsync(AriaRole.Link, "anna");
        await browser.ShowsAsync("record is damaged in the store");
    }

    [Fact]
    public async Task The_metric_counts_it_until_it_is_mended_and_only_a_reader_of_patients_learns_whose_it_is()
    {
        await using var service = await WithDamagedFactAsync();
        async Task<bool> CountsAsync(int rows) =>
            (await service.Http.GetStringAsync("/metrics"))
                .Split('\n')
                .Any(line =>
                    line.StartsWith("dxdecision_damaged_rows", StringComparison.Ordinal)
                    && line.Contains($"kind=\"fact\"}} {rows}", StringComparison.Ordinal)
                );
        var qa = await service.KeyAsync("qa", "read-qa");
        var admin = await service.KeyAsync("admin", "admin,send,read-qa,read-patients");

        Assert.Equal([null], (await service.As(qa).GetAsync("damage")).Each("patient"));
        Assert.Equal(["anna"], (await service.As(admin).GetAsync("damage")).Each("patient"));
        Assert.Contains("damage", $"{await service.GetAsync("audit?patient=anna")}", StringComparison.Ordinal);
        Assert.True(await CountsAsync(1));

        await service.SendAsync(Marker("o", "anna", 100));
        await Shell.UntilAsync(() => CountsAsync(0), "the list to be empty");
    }

    [Fact]
    public async Task A_recall_entry_whose_record_is_lost_is_open_again_and_can_be_recorded_anew()
    {
        var (service, incident) = await LowLot.StartAsync();
        await using var running = service;
        var entry = $"{incident}/recall/{(await service.AssessmentsAsync("near"))[0]["id"]}";
        const string Retested = "{ 'status': 'retested', 'by': 'Kim' }";
        await service.PutAsync(entry, Retested);
        await CutAsync(service, "UPDATE recalls SET steps = substr(steps, 1, 9)");

        Assert.True(await service.WarnsAsync("near"));
        await service.PutAsync(entry, Retested);

        Assert.False(await service.WarnsAsync("near"));
        await service.VerifyAsync();
    }
}
