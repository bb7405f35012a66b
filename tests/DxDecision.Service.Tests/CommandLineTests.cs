using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

public class CommandLineTests
{
    [Fact]
    public async Task Assess_shows_the_prior_each_ratio_and_the_decision()
    {
        var (code, output, _) = await TestService.CliAsync("assess", Repository.File("samples/d-dimer.json"));
        Assert.Equal(0, code);
        Assert.Contains("6% (Wells score below 2)", output, StringComparison.Ordinal);
        Assert.Contains("D-dimer 320 ng/mL: ratio 0.125 -> 0.8%", output, StringComparison.Ordinal);
        Assert.Contains("rule-out at 0.8%", output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Pathways_check_names_the_file_and_line_and_passes_the_starters()
    {
        using var folder = new TempFolder();
        Assert.Equal(0, (await TestService.CliAsync("pathways", "starters", folder.Path)).Code);
        Assert.Equal(0, (await TestService.CliAsync("pathways", "check", folder.Path)).Code);

        var file = folder.Write("mine.yaml", Pathway.Replace("0.15", "15", StringComparison.Ordinal));
        var (code, _, error) = await TestService.CliAsync("pathways", "check", folder.Path);
        Assert.Equal(1, code);
        Assert.StartsWith($"{file}:9: `probability` is 15", error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("There is no store", "verify", "--data", "no-such-folder")]
    [InlineData("There is no file", "assess", "no-such-file.json")]
    [InlineData("loopback only", "serve", "--urls", "http://0.0.0.0:1")]
    [InlineData("amqp://", "serve", "--rabbitmq", "broker")]
    [InlineData("Host=", "migrate", "--postgres", "postgres:///dx")]
    public async Task A_mistake_is_one_plain_message(string cause, params string[] args)
    {
        var (code, _, error) = await TestService.CliAsync(args);
        Assert.Equal(1, code);
        Assert.Contains(cause, error, StringComparison.Ordinal);
        Assert.Single(error.TrimEnd().Split('\n'));
    }

    [Fact]
    public async Task A_misspelt_setting_is_refused()
    {
        using var folder = new TempFolder();
        var config = folder.Write(
            "settings.json",
            Text(Json("{ 'DxDecision': { 'Sources': { 'lab': { 'PatientNamspace': 'x' } } } }"))
        );
        Assert.Contains(
            "PatientNamspace",
            (await TestService.CliAsync("assess", Repository.File("samples"), "--config", config)).Error,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task Import_assesses_a_patient_with_10000_results_once_as_backfill_and_can_run_again(Store store)
    {
        await using var service = await TestService.StartAsync(store);
        await service.StopAsync();
        service.Folder.Write(
            "history/a/results.json",
            Lines(Enumerable.Range(0, 10_000).Select(i => Marker($"o{i}", "p", 900, Day(-i / 4.0))))
        );
        service.Folder.Write("history/b/patient.ndjson", Lines([Patient("p"), "oops"]));
        string[] command = ["import", Path.Combine(service.Folder.Path, "history"), .. service.StoreOptions];

        var (code, output, error) = await TestService.CliAsync(command);
        Assert.Equal(1, code);
        Assert.Contains("10,000  counted", output, StringComparison.Ordinal);
        Assert.Contains("patient.ndjson: entry 2", error, StringComparison.Ordinal);
        Assert.Contains("10,001  duplicate", (await TestService.CliAsync(command)).Output, StringComparison.Ordinal);

        await service.RestartAsync();
        var events = (await service.EventsAsync())
            .AsArray()
            .Where(e => ((string)e["type"]).Contains("assessment", StringComparison.Ordinal))
            .ToList();
        Assert.Equal(345, events.Count);
        Assert.All(events, happened =>
            Assert.Equal((true, 1), ((bool)happened["backfill"], (int)happened["data"]["revision"]))
        );
        Assert.Single((await service.GetAsync("quarantine")).AsArray());
        await service.VerifyAsync();
    }
}
