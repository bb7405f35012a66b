using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Fhir.Bodies;
using DxDecision.Fhir.Resources;

namespace DxDecision.Fhir;

/// <summary>
/// Reads a body of any supported form into intake entries. Bad input gives a refusal, never an exception.
/// </summary>
public static class FhirReader
{
    /// <param name="charset">From the media type, for a body that is not UTF-8.</param>
    /// <param name="target">The type and id in the URL of a PUT.</param>
    public static FhirMessage Read(
        ReadOnlyMemory<byte> body,
        ReadSettings settings,
        string? charset = null,
        (string Type, string Id)? target = null
    ) => Read(body, settings, charset, target, FhirLimits.Entries);

    public static FhirMessage Delete(string type, string id, ReadSettings settings) =>
        UnreadableException.Catch(() => ResourceReader.Delete(type, id, null, settings)) switch
        {
            ({ } entry, _) => new() { Entries = [entry] },
            var (_, problem) => FhirMessage.Refused(problem!, default),
        };

    internal static FhirMessage Read(
        ReadOnlyMemory<byte> body,
        ReadSettings settings,
        string? charset,
        (string Type, string Id)? target,
        int limit
    )
    {
        var (message, problem) = UnreadableException.Catch(() =>
        {
            var text = BodyDecoder.Decode(body, charset);
            var isXml = text.Span.StartsWith("<"u8);
            var collector = new EntryCollector(settings, limit);
            var read = text switch
            {
                { IsEmpty: true } => Empty(collector, target),
                _ when isXml => Document(XmlToJson.Convert(text), collector, target, limit),
                _ when target is null && JsonBody.IsNdjson(text) => Lines(text, collector),
                _ => Document(text, collector, target, limit),
            };
            return read with
            {
                IsXml = isXml,
                Text = text,
                Entries = collector.Entries,
                Notifications = collector.Notifications,
            };
        });
        return message ?? FhirMessage.Refused(problem!, body);
    }

    internal static FhirMessage Lines(ReadOnlyMemory<byte> text, EntryCollector collector, int firstLine = 0)
    {
        foreach (var (number, line) in JsonBody.Lines(text))
        {
            var (document, problem) = UnreadableException.Catch(() => JsonBody.Parse(BodyDecoder.Decode(line)));
            using (document)
            {
                if (document is null)
                {
                    collector.Refuse(
                        problem! with
                        {
                            Detail = problem.Detail.Replace(
                                "line 1,",
                                $"line {firstLine + number + 1},",
                                StringComparison.Ordinal
                            ),
                        },
                        line.ToArray(),
                        firstLine + number
                    );
                }
                else
                {
                    collector.AddResource(new Node(document.RootElement), firstLine + number);
                }
            }
        }

        return new() { Shape = MessageShape.Lines };
    }

    private static FhirMessage Empty(EntryCollector collector, (string Type, string Id)? target)
    {
        collector.Notifications.Add(new(target is { } named ? [named] : []));
        return new();
    }

    private static FhirMessage Document(
        ReadOnlyMemory<byte> json,
        EntryCollector collector,
        (string Type, string Id)? target,
        int limit
    )
    {
        using var document = JsonBody.Parse(json);
        var root = new Node(document.RootElement);
        if (root.IsList)
        {
            foreach (var (index, resource) in root.Items(limit).Index())
            {
                collector.AddResource(resource, index);
            }

            return new() { Shape = MessageShape.Lines };
        }

        var type = root["resourceType"].Text;
        var id = root["id"].Text;
        if (target is var (urlType, urlId) && (type != urlType || (id ?? urlId) != urlId))
        {
            throw new UnreadableException(
                new Problem(Reasons.InvalidRequest, "The resource's type or id differs from that in the URL.")
            );
        }

        if (type != "Bundle")
        {
            collector.AddResource(root, 0, target?.Id);
            return new() { Id = id };
        }

        collector.AddOuterBundle(root);
        return new FhirMessage
        {
            Shape = string.Equals(root["type"].Text, "transaction", StringComparison.OrdinalIgnoreCase)
                ? MessageShape.Transaction
                : MessageShape.Bundle,
            Slots = root["entry"].Items(limit).Count,
            NextPage = UnreadableException
                .Catch(() => root["link"].Items().Find(link => link["relation"].Text == "next")["url"].Text)
                .Value,
        };
    }
}
