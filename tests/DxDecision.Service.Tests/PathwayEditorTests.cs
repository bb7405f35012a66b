using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>The editor's forms, posted as a browser without scripts would.</summary>
public partial class PathwayEditorTests
{
    private const string Check = "/pathway-editor/check";
    private const string Activate = "/pathway-editor/activate";
    private const string Watch = "/intake/mapping/watch";

    private static string WithThreshold(string threshold) =>
        Pathway.Replace("test: 0.03", $"test: {threshold}", StringComparison.Ordinal);

    private static async Task<double> ThresholdAsync(TestService service) =>
        (double)(await service.GetAsync("pathways/example"))["thresholds"]["test"];

    private static JsonObject Coded(string id, string code) =>
        Marker(id, "p", 140).With($"{{ 'code': {{ 'coding': [{{ 'system': 'urn:lab', 'code': '{code}' }}] }} }}");

    [Fact]
    public async Task Only_the_text_that_was_checked_is_activated_and_only_over_the_version_that_it_was_compared_with()
    {
        await using var service = await TestService.StartAsync(Store.Postgres);
        var opened = await Form.OpenAsync(service, "/pathway-editor?pathway=example");
        var reviewed = await opened.PostAsync(Check, "\n" + WithThreshold("0.05"));
        Assert.Contains("the backtest cannot say what it would do", reviewed.Words, StringComparison.Ordinal);

        Assert.Equal(HttpStatusCode.Conflict, (await opened.PostAsync(Activate, WithThreshold("0.05"))).Status);
        var changed = await reviewed.PostAsync(Activate, WithThreshold("0.5"));
        Assert.Contains("the text was changed after it was checked", changed.Words, StringComparison.Ordinal);
        Assert.Equal(0.03, await ThresholdAsync(service));

        await service.Http.PutAsync("/api/v1/pathways/example", TestService.Body(WithThreshold("0.04")));
        var overtaken = await reviewed.PostAsync(Activate);
        Assert.Equal(HttpStatusCode.Conflict, overtaken.Status);
        Assert.Contains("Activating yours undoes their changes", overtaken.Words, StringComparison.Ordinal);
        Assert.Contains("test: 0.04", overtaken.Words, StringComparison.Ordinal);
        Assert.Equal(0.04, await ThresholdAsync(service));

        Assert.Equal(HttpStatusCode.Found, (await overtaken.PostAsync(Activate)).Status);
        Assert.Equal(0.05, await ThresholdAsync(service));
        var version = (await service.GetAsync("pathways/example"))["version"];
        var trail = (await service.GetAsync("audit")).AsArray();
        var latest = trail.First(entry => (string)entry["action"] == $"POST {Activate}");
        Assert.Equal($"pathway=example version={version}", (string)latest["target"]);

        var earlier = await Form.OpenAsync(
            service,
            $"/pathway-editor?pathway=example&version={opened.Fields["opened"]}"
        );
        await (await earlier.PostAsync(Check)).PostAsync(Activate);
        Assert.Equal(0.03, await ThresholdAsync(service));
    }

    [Fact]
    public async Task A_new_file_of_each_kind_is_sound_and_replaces_no_other()
    {
        await using var service = await TestService.StartAsync();
        foreach (var query in new[] { "", "?new=assays", "?starter=hiv" })
        {
            var opened = await Form.OpenAsync(service, $"/pathway-editor{query}");
            await (await opened.PostAsync(Check)).PostAsync(Activate);
        }

        Assert.Equal(["example", "hiv", "my-assays", "my-pathway"], (await service.GetAsync("pathways")).Each("id"));

        var twin = await (await Form.OpenAsync(service, "/pathway-editor")).PostAsync(Check, WithThreshold("0.05"));
        Assert.Equal(HttpStatusCode.UnprocessableEntity, twin.Status);
        Assert.Contains("The id `example` is that of an active file", twin.Words, StringComparison.Ordinal);

        var list = await Form.OpenAsync(service, "/pathway-editor?pathway=my-assays");
        var renamed = await list.PostAsync(Check, list.Text.Replace("id: sodium", "id: na", StringComparison.Ordinal));
        Assert.Contains("No longer listed: Sodium.", renamed.Words, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Unused_codes_join_one_list_or_a_test_and_a_stale_page_activates_nothing()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(Lines([Coded("1", "NA"), Coded("2", "K"), Coded("3", "DD")]));
        var stale = await Form.OpenAsync(service, "/intake/mapping?code=urn:lab|K");
        await (await Form.OpenAsync(service, "/intake/mapping?code=urn:lab|NA")).PostAsync(Watch);
        Assert.Equal(HttpStatusCode.Conflict, (await stale.PostAsync(Watch)).Status);

        await (await Form.OpenAsync(service, "/intake/mapping?code=urn:lab|K")).PostAsync(Watch);
        Assert.Equal(["NA", "K"], (await service.GetAsync("pathways/assays"))["tests"].Each("title"));

        var added = await Form.OpenAsync(service, "/pathway-editor?assay=example/marker&code=urn:lab|DD");
        await (await added.PostAsync(Check)).PostAsync(Activate);
        await service.RecomputedAsync();
        Assert.Equal(["rule-out"], (await service.AssessmentsAsync("p")).Each("decision"));
        Assert.DoesNotContain("Watch or map", await service.Http.GetStringAsync("/intake"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_unit_on_the_intake_page_leads_to_its_factor_and_the_stored_result_then_counts()
    {
        await using var service = await TestService.StartAsync();
        await service.SendAsync(Marker("1", "p", 20).With("{ 'valueQuantity': { 'value': 20, 'unit': 'nmol/L' } }"));
        var intake = await Form.OpenAsync(service, "/intake");
        var advice = await intake.FollowAsync("/intake/mapping");
        Assert.Contains("how many of ng/mL make one nmol/L", advice.Words, StringComparison.Ordinal);

        var editor = await advice.FollowAsync("/pathway-editor");
        Assert.Equal(HttpStatusCode.UnprocessableEntity, (await editor.PostAsync(Check)).Status);
        var reviewed = await editor.PostAsync(Check, editor.Text.Replace("FACTOR", "180", StringComparison.Ordinal));
        await reviewed.PostAsync(Activate);
        await service.RecomputedAsync();
        Assert.Equal(["3600 ng/mL"], (await service.AssessmentsAsync("p"))[0]["evidence"].Each("display"));
    }

    [Fact]
    public async Task The_forms_refuse_other_sites_and_a_backtest_needs_the_right_to_read_its_figures()
    {
        await using var service = await TestService.StartAsync();
        var opened = await Form.OpenAsync(service, "/pathway-editor?pathway=example");
        var reviewed = await opened.PostAsync(Check, WithThreshold("0.05"));

        service.Http.DefaultRequestHeaders.Add("Sec-Fetch-Site", "cross-site");
        foreach (var route in new[] { Check, Activate, Watch })
        {
            Assert.Equal(HttpStatusCode.Forbidden, (await reviewed.PostAsync(route)).Status);
        }

        service.Http.DefaultRequestHeaders.Clear();
        service.As(await service.KeyAsync("admin", "admin"));
        Assert.Equal(HttpStatusCode.Forbidden, (await reviewed.PostAsync(Check)).Status);

        service.As(await service.KeyAsync("qa", "read-qa"));
        Assert.Equal(HttpStatusCode.Forbidden, (await reviewed.PostAsync(Activate)).Status);
        Assert.Empty((await Form.OpenAsync(service, "/intake/mapping?code=urn:lab|K")).Fields);
        Assert.Equal(0.03, await ThresholdAsync(service));
    }

    /// <summary>A page, and the fields that its forms would send.</summary>
    private sealed partial record Form(TestService Service, HttpStatusCode Status, string Html)
    {
        public string Words => WebUtility.HtmlDecode(Html);

        /// <summary>A browser drops the first line end.</summary>
        public string Text => WebUtility.HtmlDecode(TextArea().Match(Html).Groups[1].Value);

        public Dictionary<string, string> Fields =>
            Hidden()
                .Matches(Html)
                .DistinctBy(input => input.Groups[1].Value)
                .ToDictionary(input => input.Groups[1].Value, input => WebUtility.HtmlDecode(input.Groups[2].Value));

        public static async Task<Form> OpenAsync(TestService service, string path) =>
            new(service, HttpStatusCode.OK, await service.Http.GetStringAsync(path));

        public Task<Form> FollowAsync(string path) =>
            OpenAsync(Service, Regex.Match(Words, $"href=\"({path}[^\"]*)").Groups[1].Value);

        public async Task<Form> PostAsync(string route, string text = null)
        {
            var fields = Fields;
            fields["text"] = (text ?? Text).ReplaceLineEndings("\r\n");
            var answer = await Service.Http.PostAsync(route, new FormUrlEncodedContent(fields));
            return new(Service, answer.StatusCode, await answer.Content.ReadAsStringAsync());
        }

        [GeneratedRegex("<textarea[^>]*>(?:\n|&#xA;)?([^<]*)<")]
        private static partial Regex TextArea();

        [GeneratedRegex("type=\"hidden\" name=\"([a-z]+)\" value=\"([^\"]*)\"")]
        private static partial Regex Hidden();
    }
}
