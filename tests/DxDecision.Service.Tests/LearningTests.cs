using System.Net;
using System.Text.Json.Nodes;
using DxDecision.Storage.Model;
using DxDecision.Storage.Queries;
using Microsoft.Extensions.DependencyInjection;
using static DxDecision.Testing.Learning;

namespace DxDecision.Service.Tests;

/// <summary>Reviews, jobs, refits and the use report, through the API and the command line.</summary>
public class LearningTests
{
    internal static readonly (double, double)[] Three = [(0.85, 0.8), (0.85, 0.8), (0.85, 0.8)];

    private const string Accuracy = "pathways/local/tests/t0/accuracy";

    /// <summary>Sends patients whose tests repeat each other, with only the cases that the first test finds confirmed.</summary>
    internal static async Task<Dictionary<string, string>> FeedAsync(TestService service, int count)
    {
        var patients = Simulate(new(3), count, 0.25, 0.9, Three);
        var sent = patients.Select(patient =>
            patient is { IsDiseased: true, Values: [1, ..] } ? patient : patient with { IsDiseased = null }
        );
        await service.SendAsync(Make.Lines(sent.SelectMany(patient => Resources(patient))));
        return patients.ToDictionary(
            patient => patient.Id,
            patient => patient.IsDiseased == true ? "diseased" : "disease-free"
        );
    }

    private static async Task<(string Review, JsonArray Cases)> DrawAsync(TestService service, int size)
    {
        var review =
            $"reviews/{(await service.PostAsync("pathways/local/reviews", $"{{ 'size': {size}, 'by': 'Ann' }}"))["id"]}";
        return (review, (await service.GetAsync($"{review}/cases")).AsArray());
    }

    private static async Task<HttpResponseMessage> UploadAsync(TestService service, string review, string sheet)
    {
        using var form = new MultipartFormDataContent
        {
            { new StringContent(sheet), "file", "review.csv" },
            { new StringContent("Bo"), "by" },
        };
        return await service.Http.PostAsync($"/{review}/sheet", form);
    }

    private static async Task<JsonNode> EndedAsync(TestService service, JsonNode job)
    {
        var jobs = service.Services.GetRequiredService<JobTable>();
        while ((await jobs.FindAsync($"{job["id"]}", default)).EndedAt is null)
        {
            await Task.Delay(50, TestContext.Current.CancellationToken);
        }

        return await service.GetAsync($"jobs/{job["id"]}");
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task A_review_gives_a_figure_for_its_own_period_and_weights_for_a_refit(Store store)
    {
        await using var service = await TestService.StartAsync(store, pathway: Binary(0.25, Three));
        var truths = await FeedAsync(service, 600);
        var draft = Path.Combine(service.Folder.Path, "draft.yaml");
        string[] refit = ["refit", "local", "--out", draft, .. service.StoreOptions];
        Assert.Contains(
            "or a review of a random sample",
            (await TestService.CliAsync(refit)).Output,
            StringComparison.Ordinal
        );
        Assert.False(File.Exists(draft));

        var (review, cases) = await DrawAsync(service, 300);
        Assert.Equal(
            ["id", "patient", "identifier", "episodeStart", "outcome"],
            cases[0].AsObject().Select(field => field.Key)
        );
        Assert.Null((await service.GetAsync(Accuracy))["reviewed"]);

        var rows = cases.Select(one => $"case-{one["id"]};{truths[$"{one["patient"]}"].ToUpperInvariant()}");
        var uploaded = await UploadAsync(service, review, string.Join("\r\n", rows.Prepend("Case;Outcome")));
        Assert.Equal(HttpStatusCode.Found, uploaded.StatusCode);
        var reviewed = (await service.GetAsync(Accuracy))["reviewed"];
        Assert.Equal(300, (int)reviewed["cases"]);
        Assert.InRange((double)reviewed["sensitivity"]["estimate"], 0.72, 0.97);
        Assert.InRange((double)reviewed["specificity"]["estimate"], 0.73, 0.87);
        Assert.Null((await service.GetAsync($"{Accuracy}?lot=other"))["reviewed"]);

        Assert.Equal(0, (await TestService.CliAsync(refit)).Code);
        var refitted = await EndedAsync(service, await service.PostAsync("pathways/local/refits"));
        Assert.True((bool)refitted["result"]["isWeighted"]);
        Assert.Equal(await File.ReadAllTextAsync(draft), (string)refitted["result"]["draft"]["text"]);

        await TestService.CliAsync([
            "pathways",
            "activate",
            draft,
            "--by",
            "Cy",
            "--why",
            "The committee agreed",
            .. service.StoreOptions,
        ]);
        var versions = await service.GetAsync("pathways/local/versions");
        Assert.Equal(("Cy", "The committee agreed"), ((string)versions[0]["by"], (string)versions[0]["why"]));
        await service.RecomputedAsync();
        Assert.Equal(reviewed.ToJsonString(), (await service.GetAsync(Accuracy))["reviewed"].ToJsonString());

        service.Clock.Ahead += TimeSpan.FromDays(9);
        var later = $"{service.Clock.GetUtcNow().AddDays(-1):O}";
        await service.SendAsync(
            Make.Lines(Enumerable.Range(0, 100).SelectMany(number => Resources(new($"n{number}", [0], null), later)))
        );
        var outdated = await service.GetAsync(Accuracy);
        Assert.Null(outdated["reviewed"]);
        Assert.Contains("review-incomplete", outdated["warnings"].Each("code"));
        Assert.NotNull((await service.GetAsync($"{Accuracy}?to=2026-03-02"))["reviewed"]);
        await service.VerifyAsync();
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task What_happens_after_the_draw_does_not_bend_the_reviewed_figure(Store store)
    {
        await using var service = await TestService.StartAsync(store, pathway: Binary(0.25, Three));
        var truths = await FeedAsync(service, 300);
        var (review, cases) = await DrawAsync(service, 150);
        var rows = cases.Select(
            (one, place) => $"{one["id"]},{(place == 0 ? "cannot-tell" : truths[$"{one["patient"]}"])}"
        );
        await UploadAsync(service, review, string.Join('\n', rows.Prepend("case,outcome")));
        async Task<string> FigureAsync() => (await service.GetAsync(Accuracy))["reviewed"]?.ToJsonString();
        var figure = await FigureAsync();
        Assert.NotNull(figure);

        // The charts are corrected: first those that the review read, then all the others.
        var drawn = cases.Skip(1).Select(one => $"{one["patient"]}").ToList();
        var untold = $"{cases[0]["patient"]}";
        foreach (var patients in new[] { drawn.Take(100), truths.Keys.Except([untold, .. drawn]) })
        {
            var diseased = patients.Where(id => truths[id] == "diseased");
            await service.SendAsync(
                Make.Lines(diseased.Select(id => Make.Diagnosis(id, id, "confirmed", Make.Noon, "urn:d|d")))
            );
            Assert.Equal(figure, await FigureAsync());
        }

        // An earlier result of another test gives these episodes new ids.
        await service.SendAsync(
            Make.Lines(
                drawn.Skip(100).Select(id => Make.Number($"early-{id}", id, "urn:t|t1", 0, time: Make.Day(-0.1)))
            )
        );
        Assert.Equal(figure, await FigureAsync());

        var (_, again) = await DrawAsync(service, 300);
        Assert.DoesNotContain(untold, again.Each("patient"));
        Assert.Equal(figure, await FigureAsync());

        // History that is loaded late lies in the period, yet could not have been drawn.
        await service.SendAsync(
            Make.Lines(Enumerable.Range(0, 100).SelectMany(number => Resources(new($"late{number}", [0], null))))
        );
        Assert.Null(await FigureAsync());
        Assert.Contains("review-incomplete", (await service.GetAsync(Accuracy))["warnings"].Each("code"));
        await service.VerifyAsync();
    }

    [Fact]
    public async Task A_sheet_can_add_a_note_and_a_blank_one_removes_none()
    {
        await using var service = await TestService.StartAsync(Store.Sqlite, pathway: Binary(0.25, Three));
        await FeedAsync(service, 12);
        var (review, cases) = await DrawAsync(service, 1);
        foreach (var rest in new[] { ",none", "Phoned,diseased", ",none", "Phoned,diseased" })
        {
            await UploadAsync(service, review, $"case,outcome,note,downloaded with\n{cases[0]["id"]},diseased,{rest}");
        }

        var history = (await service.GetAsync($"{review}/cases"))[0]["history"].AsArray();
        Assert.Equal([null, "Phoned"], history.Select(verdict => (string)verdict["note"]));
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task A_verdict_is_signed_corrected_guarded_taken_back_and_erased(Store store)
    {
        await using var service = await TestService.StartAsync(store, pathway: Binary(0.25, Three));
        await FeedAsync(service, 12);
        var (review, cases) = await DrawAsync(service, 4);
        var route = $"{review}/cases/{cases[0]["id"]}";
        var patient = $"{cases[0]["patient"]}";
        async Task<HttpStatusCode> PutAsync(string json) =>
            (
                await service.Http.PutAsync(
                    $"/api/v1/{route}",
                    TestService.Body(json.Replace('\'', '"'), "application/json")
                )
            ).StatusCode;
        async Task<string> TruthAsync() => (string)(await service.AssessmentsAsync(patient))[0]["referenceStandard"];

        Assert.Equal(HttpStatusCode.BadRequest, await PutAsync("{ 'outcome': 'diseased' }"));
        Assert.Equal(HttpStatusCode.BadRequest, await PutAsync("{ 'outcome': 'ill', 'by': 'Bo' }"));
        var both = await Task.WhenAll(
            PutAsync("{ 'outcome': 'cannot-tell', 'by': 'Bo', 'previous': 'none' }"),
            PutAsync("{ 'outcome': 'disease-free', 'by': 'Cy', 'previous': 'none' }")
        );
        Assert.Equal([HttpStatusCode.OK, HttpStatusCode.Conflict], both.Order());

        await PutAsync("{ 'outcome': 'diseased', 'by': 'Di', 'note': '=Phoned the GP' }");
        await PutAsync("{ 'outcome': 'diseased', 'by': 'Di', 'note': '=Phoned the GP' }");
        Assert.Equal(
            ("diseased", 2),
            (await TruthAsync(), (await service.GetAsync($"{review}/cases"))[0]["history"].AsArray().Count)
        );
        Assert.Contains(
            "\"'=Phoned the GP\"",
            await service.Http.GetStringAsync($"/api/v1/{review}/cases?format=csv"),
            StringComparison.Ordinal
        );
        Assert.Equal(HttpStatusCode.Conflict, (await service.Http.DeleteAsync($"/api/v1/{review}")).StatusCode);

        var wrong = await UploadAsync(
            service,
            review,
            $"case,outcome\n{cases[1]["id"]},diseased\n{cases[2]["id"]},maybe"
        );
        Assert.Contains("Line 3", await wrong.Content.ReadAsStringAsync(), StringComparison.Ordinal);
        Assert.Equal(1, (int)(await service.GetAsync(review))["answered"]);

        (await service.Http.DeleteAsync($"/api/v1/{route}?by=Di")).EnsureSuccessStatusCode();
        Assert.Equal("unverified", await TruthAsync());
        Assert.Contains(
            "PUT /api/v1/reviews/{id}/cases/{case}",
            (await service.GetAsync($"audit?patient={patient}")).Each("action")
        );

        Assert.Equal(0, (await TestService.CliAsync(["erase", patient, .. service.StoreOptions])).Code);
        Assert.Equal(3, (await service.GetAsync($"{review}/cases")).AsArray().Count);
        Assert.Equal(HttpStatusCode.NotFound, await PutAsync("{ 'outcome': 'diseased', 'by': 'Di' }"));
        await service.VerifyAsync();
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task A_job_outlasts_a_restart_can_be_cancelled_and_expires(Store store)
    {
        await using var service = await TestService.StartAsync(store, pathway: Binary(0.25, Three));
        await FeedAsync(service, 12);
        var options = service.StoreOptions;
        await service.StopAsync();

        JobRow interrupted,
            cancelled;
        await using (
            var database =
                options[0] == "--postgres"
                    ? Storage.Database.Postgres(options[1], TimeProvider.System)
                    : Storage.Database.Sqlite(options[1], TimeProvider.System)
        )
        {
            var jobs = new JobTable(database);
            interrupted = await jobs.AddAsync("refit", "local", "a", null, default);
            cancelled = await jobs.AddAsync("refit", "local", "b", null, default);
            Assert.Equal(interrupted.Id, (await jobs.AddAsync("refit", "local", "a", null, default)).Id);
            Assert.True(await jobs.NoteProgressAsync(interrupted, 0.5, default));
            await jobs.EndAsync(cancelled.Id, JobState.Cancelled, null, default);
            Assert.False(await jobs.NoteProgressAsync(cancelled, 0.5, default));
        }

        await service.RestartAsync();
        Assert.Equal("done", (string)(await EndedAsync(service, new JsonObject { ["id"] = interrupted.Id }))["state"]);
        Assert.Contains(
            "It was cancelled",
            await service.Http.GetStringAsync($"/jobs/{cancelled.Id}"),
            StringComparison.Ordinal
        );

        var started = await service.Http.PostAsync(
            "/api/v1/pathways/local/backtests",
            new StringContent(Binary(0.01, Three))
        );
        var backtest = await EndedAsync(service, JsonNode.Parse(await started.Content.ReadAsStringAsync()));
        Assert.Equal((HttpStatusCode.Accepted, 12), (started.StatusCode, (int)backtest["result"]["draft"]["episodes"]));

        service.Clock.Ahead += TimeSpan.FromDays(31);
        Assert.Equal(HttpStatusCode.NotFound, await service.StatusAsync($"jobs/{interrupted.Id}"));
    }

    [Theory]
    [MemberData(nameof(PipelineTests.Stores), MemberType = typeof(PipelineTests))]
    public async Task The_use_report_counts_rule_outs_those_tested_anyway_and_the_missed(Store store)
    {
        await using var service = await TestService.StartAsync(store, pathway: Make.Pathway);
        await service.SendAsync(
            Make.Marker("a", "home", 100),
            Make.Marker("b", "scanned", 100),
            Make.Scan("c", "scanned", "positive", Make.Day(0.2)),
            Make.Diagnosis("d", "scanned", "confirmed"),
            Make.Marker("e", "ill", 3000, Make.Day(40)),
            Make.Scan("f", "ill", "positive", Make.Day(40.2))
        );

        var report = await service.GetAsync("pathways/example/use?by=month");
        string[] fields = ["key", "episodes", "ruleOuts", "testedAnyway", "missed", "unverified"];
        Assert.Equal(
            ["2026-03 2 2 1 1 1", "2026-04 1 0 0 0 0"],
            report["groups"].AsArray().Select(group => string.Join(' ', fields.Select(field => group[field])))
        );
        Assert.Equal(
            (0.5, 1),
            ((double)report["total"]["missedRate"]["estimate"], (double)report["total"]["missedRate"]["upper"])
        );
        Assert.Equal(["unknown"], (await service.GetAsync("pathways/example/use?by=ward"))["groups"].Each("key"));
        Assert.Equal(HttpStatusCode.BadRequest, await service.StatusAsync("pathways/example/use?by=lot"));
    }
}
