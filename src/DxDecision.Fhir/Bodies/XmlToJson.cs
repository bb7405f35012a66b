using System.Buffers;
using System.Text;
using System.Text.Json;
using System.Xml;
using System.Xml.Linq;

namespace DxDecision.Fhir.Bodies;

/// <summary>
/// Rewrites FHIR XML in the shape of FHIR JSON, every primitive as text, so that one set of readers serves both.
/// </summary>
internal static class XmlToJson
{
    public static XmlReaderSettings Settings { get; } =
        new()
        {
            DtdProcessing = DtdProcessing.Prohibit,
            XmlResolver = null,
            IgnoreComments = true,
            IgnoreWhitespace = true,
        };

    public static ReadOnlyMemory<byte> Convert(ReadOnlyMemory<byte> utf8)
    {
        try
        {
            using var reader = XmlReader.Create(new StringReader(Encoding.UTF8.GetString(utf8.Span)), Settings);
            reader.MoveToContent();
            var json = Convert(reader);
            while (reader.Read())
            {
                // Reading to the end finds anything that follows the resource.
            }

            return json;
        }
        catch (XmlException error)
        {
            throw new UnreadableException($"The XML is not well formed: {error.Message}");
        }
    }

    /// <summary>Converts the element on which the reader stands, and leaves the reader on its end.</summary>
    public static ReadOnlyMemory<byte> Convert(XmlReader reader)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer))
        {
            Write(writer, Load(reader));
        }

        return buffer.WrittenMemory;
    }

    private static XElement Load(XmlReader reader)
    {
        if (reader.Depth > FhirLimits.Depth)
        {
            throw UnreadableException.TooLarge($"The XML nests deeper than {FhirLimits.Depth} levels.");
        }

        var element = new XElement(reader.LocalName);
        element.SetAttributeValue("value", reader.GetAttribute("value"));
        element.SetAttributeValue("url", reader.GetAttribute("url"));
        if (!reader.IsEmptyElement)
        {
            while (reader.Read() && reader.NodeType != XmlNodeType.EndElement)
            {
                element.Add(reader.NodeType == XmlNodeType.Element ? Load(reader) : null);
            }
        }

        return element;
    }

    private static void Write(Utf8JsonWriter writer, XElement element)
    {
        if (element.Attribute("value") is { } primitive)
        {
            writer.WriteStringValue(primitive.Value);
            return;
        }

        // A nested resource is wrapped in an element that JSON does not have.
        if (!IsResource(element) && element.FirstNode is XElement only && only.NextNode is null && IsResource(only))
        {
            element = only;
        }

        writer.WriteStartObject();
        if (IsResource(element))
        {
            writer.WriteString("resourceType", element.Name.LocalName);
        }

        if (element.Attribute("url") is { } url)
        {
            writer.WriteString("url", url.Value);
        }

        foreach (var same in element.Elements().GroupBy(child => child.Name.LocalName).Where(same => same.Key != "div"))
        {
            writer.WritePropertyName(same.Key);
            if (same.Skip(1).Any())
            {
                writer.WriteStartArray();
                same.ToList().ForEach(child => Write(writer, child));
                writer.WriteEndArray();
            }
            else
            {
                Write(writer, same.First());
            }
        }

        writer.WriteEndObject();
    }

    private static bool IsResource(XElement element) => char.IsAsciiLetterUpper(element.Name.LocalName[0]);
}
