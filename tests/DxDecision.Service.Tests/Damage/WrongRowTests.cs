using DxDecision.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;

namespace DxDecision.Service.Tests.Damage;

/// <summary>Rows whose plain columns are damaged, and resources of which several versions are.</summary>
public class WrongRowTests
{
    private static async Task RunAsync(TestService service, string sql)
    {
        await using var db = service.Services.GetRequiredService<Database>().Open();
        await db.Database.ExecuteSqlRawAsync(sql);
    }

    [Theory]
    [InlineData("UPDATE measurements SET time = time | (1 << 62)")]
    [InlineData("UPDATE measurements SET offset_minutes = 16384")]
    [InlineData("UPDATE measurements SET value = value * 16")]
    [InlineData("UPDATE episodes SET decision = 'Rule'")]
    [InlineData("UPDATE tallies SET tp = tp + 5")]
    public async Task A_wrong_derived_row_stops_no_page_and_verify_finds_and_mends_it(string damage)
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(Make.Marker("m", "p", 100));
        await RunAsync(service, damage);

        (await service.Http.GetAsync("/")).EnsureSuccessStatusCode();
        await service.GetAsync("assessments");
        Assert.Equal(1, (await TestService.CliAsync(["verify", .. service.StoreOptions])).Code);
        Assert.Equal(0, (await TestService.CliAsync(["verify", "--mend", .. service.StoreOptions])).Code);
    }

    [Fact]
    public async Task With_a_result_and_its_correction_both_lost_the_first_alone_rules_nothing_out()
    {
        await using var service = await TestService.StartAsync();
        var first = Make.Marker("m", "p", 100);
        var corrected = Make.Marker("m", "p", 2000).With("status", "corrected");
        await service.SendAsync(first, corrected);
        await RunAsync(service, "UPDATE versions SET content = substr(content, 1, 9)");

        await service.SendAsync(first, first);
        Assert.Contains("record-damaged", (await service.AssessmentsAsync("p"))[0]["warnings"].Each("code"));

        await service.SendAsync(corrected);
        Assert.Equal(["2000"], (await service.AssessmentsAsync("p"))[0]["evidence"].Each("value"));
        await service.VerifyAsync();
    }
}
