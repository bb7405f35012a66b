using System.Text.Json;
using System.Text.Json.Nodes;
using DxDecision.Core.Facts;
using DxDecision.Core.PathwayFiles;
using Json.Schema;
using YamlDotNet.Serialization;

namespace DxDecision.Core.Tests.PathwayFiles;

/// <summary>The schema that editors use agrees with the reader.</summary>
public class SchemaTests
{
    private static readonly Lazy<JsonSchema> Schema = new(() =>
        JsonSchema.FromText(File.ReadAllText(Repository.File("deploy/pathway.schema.json")))
    );

    private static bool FitsSchema(string yaml)
    {
        var tree = new DeserializerBuilder()
            .WithAttemptingUnquotedStringTypeDeserialization()
            .Build()
            .Deserialize(yaml);
        return Schema.Value.Evaluate(JsonSerializer.SerializeToElement(tree)).IsValid;
    }

    [Fact]
    public void The_schema_accepts_a_sound_pathway() => Assert.True(FitsSchema(Make.Pathway));

    [Theory]
    [MemberData(nameof(StarterTests.Starters), MemberType = typeof(StarterTests))]
    public void A_starter_fits_the_schema(string name) => Assert.True(FitsSchema(StarterTests.TextOf(name)));

    [Fact]
    public void The_schema_refuses_a_misspelt_key() =>
        Assert.False(FitsSchema(Make.Pathway.Replace("oddsRatio", "oddRatio", StringComparison.Ordinal)));

    [Theory]
    [InlineData("episode: 7d", "properties")]
    [InlineData("    unit: ng/mL", "properties/tests/items/properties")]
    [InlineData("  within: 90d", "properties/reference/properties")]
    public void The_schema_knows_every_key_that_the_reader_does(string at, string pathInSchema)
    {
        var schema = JsonNode.Parse(File.ReadAllText(Repository.File("deploy/pathway.schema.json")));
        var properties = pathInSchema.Split('/').Aggregate(schema, (node, name) => node[name]);
        var indent = new string(' ', at.Length - at.TrimStart().Length);
        var message = PathwayFile
            .Read(Make.Pathway.Replace(at, $"{at}\n{indent}qqqqqqqq: 1", StringComparison.Ordinal))
            .Errors[0]
            .Message;

        // The schema also serves a list of assays, which is another kind of file.
        Assert.Equal(
            message.Split("Known keys: ")[1].TrimEnd('.').Split(", ").Order(),
            properties.AsObject().Select(key => key.Key).Except(["assays"]).Order()
        );
    }
}
