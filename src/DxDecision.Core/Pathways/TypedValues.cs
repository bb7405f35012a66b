using System.Text.Json;
using System.Text.Json.Serialization;

namespace DxDecision.Core.Pathways;

/// <summary>Reads a JSON object of strings, numbers and Booleans as the text that was typed.</summary>
internal sealed class TypedValues : JsonConverter<IReadOnlyDictionary<string, string>>
{
    public override IReadOnlyDictionary<string, string>? Read(
        ref Utf8JsonReader reader,
        Type typeToConvert,
        JsonSerializerOptions options
    ) =>
        JsonSerializer
            .Deserialize<Dictionary<string, JsonElement>>(ref reader, options)
            ?.Where(entry => entry.Value.ValueKind != JsonValueKind.Null)
            .ToDictionary(entry => entry.Key, entry => entry.Value.ToString());

    public override void Write(
        Utf8JsonWriter writer,
        IReadOnlyDictionary<string, string> value,
        JsonSerializerOptions options
    ) => JsonSerializer.Serialize(writer, value, options);
}
