using System.Text.Json;
using System.Text.Json.Serialization;

namespace DxDecision.Core;

/// <summary>
/// Reads an enum only from one of its names. The framework's converter also takes a list, and joins its bits into a
/// value that nobody named.
/// </summary>
/// <param name="owner">The options that it is added to.</param>
internal sealed class StrictEnumConverter(JsonSerializerOptions owner) : JsonConverterFactory
{
    private static readonly JsonStringEnumConverter Standard = new(
        JsonNamingPolicy.KebabCaseLower,
        allowIntegerValues: false
    );

    public override bool CanConvert(Type typeToConvert) => typeToConvert.IsEnum;

    public override JsonConverter CreateConverter(Type typeToConvert, JsonSerializerOptions options)
    {
        var standard = Standard.CreateConverter(typeToConvert, options);

        // The OpenAPI generator can describe only the framework's converter. It works on a copy of the options, with a
        // resolver of its own, and reads nothing.
        var isForSchemas = owner.TypeInfoResolver is { } own && options.TypeInfoResolver != own;
        return isForSchemas
            ? standard
            : (JsonConverter)Activator.CreateInstance(typeof(OneName<>).MakeGenericType(typeToConvert), standard)!;
    }

    private sealed class OneName<T>(JsonConverter<T> standard) : JsonConverter<T>
        where T : struct, Enum
    {
        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            Named(reader.TokenType == JsonTokenType.String ? reader.GetString() : null);

        public override T ReadAsPropertyName(
            ref Utf8JsonReader reader,
            Type typeToConvert,
            JsonSerializerOptions options
        ) => Named(reader.GetString());

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
            standard.Write(writer, value, options);

        public override void WriteAsPropertyName(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
            standard.WriteAsPropertyName(writer, value, options);

        // The serializer gives an exception that has no message one that names the type and the path.
        private static T Named(string? name) => DxJson.Parse<T>(name) ?? throw new JsonException();
    }
}
