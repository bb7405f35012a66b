using System.Text.Json.Nodes;

namespace DxDecision.Service.Tests.Manual;

/// <summary>The pages under <c>docs/reference</c> say what the program has today.</summary>
public class ReferenceTests
{
    private const string Rewrite = "DX_WRITE_REFERENCE";

    [Fact]
    public async Task The_routes_are_those_of_the_OpenAPI_document()
    {
        await using var service = await TestService.StartAsync();
        var document = JsonNode.Parse(await service.Http.GetStringAsync("/openapi/v1.json"));

        await AssertPageAsync("routes", RouteReference.Lines(document));
    }

    [Fact]
    public Task The_settings_are_those_that_the_program_binds() =>
        AssertPageAsync("settings", SettingReference.Lines());

    [Fact]
    public async Task The_pathway_keys_are_those_of_the_schema()
    {
        var schema = JsonNode.Parse(await File.ReadAllTextAsync(Repository.File("deploy/pathway.schema.json")));

        await AssertPageAsync("pathway-keys", KeyReference.Lines(schema));
    }

    [Fact]
    public async Task The_commands_are_those_of_the_help() =>
        await AssertPageAsync("commands", await CommandReference.LinesAsync());

    private static async Task AssertPageAsync(string name, IEnumerable<string> lines)
    {
        var file = Repository.File($"docs/reference/{name}.md");
        var page =
            $"<!-- Generated. To rewrite it, run {nameof(ReferenceTests)} with {Rewrite}=1. -->\n\n"
            + $"{string.Join('\n', lines)}\n";
        if (Environment.GetEnvironmentVariable(Rewrite) == "1")
        {
            await File.WriteAllTextAsync(file, page);
        }

        var committed = (await File.ReadAllTextAsync(file)).ReplaceLineEndings("\n");
        Assert.True(page == committed, $"{file} is out of date. Run this test with {Rewrite}=1, and commit the page.");
    }
}
