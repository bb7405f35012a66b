using System.Text;
using System.Xml;
using DxDecision.Core;
using DxDecision.Core.Intake;
using DxDecision.Fhir.Bodies;
using DxDecision.Fhir.Resources;

namespace DxDecision.Fhir;

/// <summary>
/// Reads a file of any size. One within the body limit is read exactly as a message would be. A larger one is streamed,
/// a Bundle twice so that references resolve in either direction, and each of its entries stands alone.
/// </summary>
public sealed class FhirFile(string path, ReadSettings settings) : IEntryFile
{
    private const int BatchSize = 2_000;
    private const int LineBlock = 4 << 20;
    private FileStream? file;

    public long? Position => file is { CanSeek: true } ? file.Position : null;

    /// <summary>
    /// The file's entries in order, some at a time; a transaction is never split. What cannot be read has a refusal.
    /// </summary>
    public IEnumerable<IReadOnlyList<IntakeEntry>> Batches()
    {
        List<IntakeEntry> batch = [];
        foreach (var entry in Entries())
        {
            if (batch.Count >= BatchSize && (entry.Unit is null || entry.Unit != batch[^1].Unit))
            {
                yield return batch;
                batch = [];
            }

            batch.Add(entry);
        }

        yield return batch;
    }

    private IEnumerable<IntakeEntry> Entries()
    {
        using var entries = Read().GetEnumerator();
        while (true)
        {
            var (more, problem) = UnreadableException.Catch(() =>
            {
                try
                {
                    return entries.MoveNext();
                }
                catch (Exception error) when (error is InvalidDataException or XmlException)
                {
                    throw new UnreadableException($"The file is damaged or cut short: {error.Message}");
                }
            });
            if (problem is not null)
            {
                yield return IntakeEntry.Refused(problem, default);
            }

            if (!more)
            {
                yield break;
            }

            yield return entries.Current;
        }
    }

    private IEnumerable<IntakeEntry> Read()
    {
        ReadOnlyMemory<byte> start;
        using (var text = Open())
        {
            start = BodyDecoder.ReadUpToLimit(text);
        }

        if (start.Length <= FhirLimits.BodyBytes)
        {
            var message = FhirReader.Read(start, settings, null, null, int.MaxValue);
            return message.Entries.Concat(
                message.Notifications.Select(notification =>
                    IntakeEntry.Refused(
                        new(
                            Core.Facts.Reasons.NotificationUnusable,
                            notification.Body.IsEmpty
                                ? "The file is empty."
                                : "The file announces resources that it does not hold."
                        ),
                        notification.Body
                    )
                )
            );
        }

        start = BodyDecoder.WithoutMark(start);
        if (start.Span.StartsWith("<"u8))
        {
            return Bundle(isXml: true);
        }

        return JsonBody.IsNdjson(start) ? Lines() : Bundle(isXml: false);
    }

    private IEnumerable<IntakeEntry> Lines()
    {
        using var text = Open();
        var buffer = new byte[LineBlock];
        var filled = 0;
        var line = 0;
        for (var last = false; !last; )
        {
            filled += text.ReadAtLeast(buffer.AsSpan(filled), buffer.Length - filled, throwOnEndOfStream: false);
            last = filled < buffer.Length;
            var end = last ? filled : buffer.AsSpan().LastIndexOf((byte)'\n') + 1;
            if (end == 0 && !last)
            {
                Array.Resize(
                    ref buffer,
                    filled < FhirLimits.BodyBytes
                        ? filled * 2
                        : throw UnreadableException.TooLarge($"Line {line + 1} is over the body limit.")
                );
                continue;
            }

            var collector = new EntryCollector(settings, int.MaxValue);
            FhirReader.Lines(buffer.AsMemory(0, end), collector, line);
            line += buffer.AsSpan(0, end).Count((byte)'\n');
            buffer.AsSpan(end, filled - end).CopyTo(buffer);
            filled -= end;
            foreach (var entry in collector.Entries)
            {
                yield return entry;
            }
        }
    }

    private IEnumerable<IntakeEntry> Bundle(bool isXml)
    {
        var scope = new BundleScope(null, settings);
        var isArray = false;
        for (var pass = 1; pass <= 2; pass++)
        {
            using var text = Open();
            var splitter = new JsonSplitter(text);
            foreach (var (slot, item) in (isXml ? XmlEntries(text, scope) : splitter.Items()).Index())
            {
                using var document = JsonBody.Parse(BodyDecoder.Decode(item));
                var node = new Node(document.RootElement);
                var collector = new EntryCollector(settings, int.MaxValue);
                if (pass == 1)
                {
                    scope.Add(node);
                }
                else if (isArray)
                {
                    collector.AddResource(node, slot);
                }
                else
                {
                    collector.AddEntry(node, scope, slot, null);
                }

                foreach (var entry in collector.Entries)
                {
                    yield return entry;
                }
            }

            isArray = splitter.IsArray;
            scope.Type = splitter.BundleType ?? scope.Type;
        }
    }

    private static IEnumerable<ReadOnlyMemory<byte>> XmlEntries(Stream text, BundleScope scope)
    {
        using var characters = new StreamReader(text, Encoding.UTF8, leaveOpen: true);
        using var reader = XmlReader.Create(characters, XmlToJson.Settings);
        while (reader.Read())
        {
            switch (reader.NodeType, reader.Depth, reader.LocalName)
            {
                case (XmlNodeType.Element, 0, not "Bundle"):
                    throw UnreadableException.TooLarge("Only a Bundle may be over the body limit.");
                case (XmlNodeType.Element, 1, "type"):
                    scope.Type = reader.GetAttribute("value");
                    break;
                case (XmlNodeType.Element, 1, "entry"):
                    yield return XmlToJson.Convert(reader);
                    break;
            }
        }
    }

    private Stream Open() => SavedText.Open(() => file = File.OpenRead(path));
}
