using System.Net;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>An upload tells what is stored about patients only to those who may read it, and is audited.</summary>
public class UploadAccessTests
{
    private const string Outcomes = "MRN,Date,Outcome\nknown,4 Mar 2026,yes\nuntested,4 Mar 2026,yes\n";
    private const string Results = "MRN,Collected,Test code,Result,Units\nknown,2026-03-04 08:00,48065-7,900,ng/mL\n";

    [Fact]
    public async Task A_sender_can_store_outcomes_but_learns_nothing_of_their_patients()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(Diagnosis("c", "known", "confirmed", Day(-2)), Marker("a", "known", 900));
        var sender = await service.KeyAsync("sender", "send");
        var reader = await service.KeyAsync("reader", "send,read-patients");
        var admin = await service.KeyAsync("admin", "admin");

        var shown = await UploadPage.StartAsync(service.As(reader), "outcomes", Outcomes);
        (await shown.SendAsync(service, "preview", "pathway=example")).Says("Line 3: It verifies nothing yet");

        Assert.Contains(
            "send or admin, and also read-patients",
            await service.As(sender).Http.GetStringAsync("/uploads"),
            StringComparison.Ordinal
        );
        var columns = await UploadPage.StartAsync(service, "outcomes", Outcomes);
        var refused = await columns.SendAsync(service, "preview", "pathway=example");
        Assert.Equal(HttpStatusCode.Forbidden, refused.Says("read-patients").Status);
        var done = (await columns.SendAsync(service, "confirm", "pathway=example")).Says(
            "2 outcomes went to the store"
        );
        Assert.DoesNotMatch("verifies nothing|verified|no assessment|Already stored", refused.Text + done.Text);
        Assert.Single((await service.As(reader).GetAsync("patients?id=untested")).AsArray());

        service.As(admin);
        Assert.Equal(
            ["403"],
            (await service.GetAsync("audit?who=sender")).Each("status").Where(status => status != "200")
        );
        foreach (var patient in new[] { "known", "untested" })
        {
            var entries = (await service.GetAsync($"audit?patient={patient}")).AsArray();
            Assert.Equal(
                ["key:sender POST /uploads/outcomes/confirm", "key:reader POST /uploads/outcomes/preview"],
                entries.Select(entry => $"{entry["who"]} {entry["action"]}").TakeLast(2)
            );
        }
    }

    [Fact]
    public async Task A_sender_is_not_told_whether_a_result_is_stored_already()
    {
        await using var service = await TestService.StartAsync();
        var sender = await service.KeyAsync("sender", "send");
        var reader = await service.KeyAsync("reader", "send,read-patients,admin");
        async Task<UploadPage> StepAsync(string key, string step, string table) =>
            await (await UploadPage.StartAsync(service.As(key), "results", table)).SendAsync(service, step);

        await StepAsync(sender, "confirm", Results);
        var guess = Results.Replace("900", "800", StringComparison.Ordinal);

        (await StepAsync(reader, "preview", Results)).Says("passed over as already stored");
        (await StepAsync(reader, "preview", guess)).Says("in place of an earlier version");
        foreach (
            var (step, table) in new[]
            {
                ("preview", Results),
                ("preview", guess),
                ("confirm", Results),
                ("confirm", guess),
            }
        )
        {
            var page = (await StepAsync(sender, step, table)).Says("1 usable result of 1 test", "read-patients");
            Assert.DoesNotMatch("already stored|earlier version", page.Text);
        }

        Assert.Equal(5, (await service.As(reader).GetAsync("audit?patient=known&who=sender")).AsArray().Count);
    }
}
