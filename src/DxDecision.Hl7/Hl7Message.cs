using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7;

/// <summary>One message, read. It has at least one entry, and one for each of its OBX segments.</summary>
public sealed class Hl7Message
{
    internal Hl7Message(Segment header, int slot, IEnumerable<IntakeEntry> entries)
    {
        Header = header;
        Slot = slot;
        Entries = [.. entries.Select(entry => entry with { Slot = slot })];
    }

    /// <summary>Its place among the messages that came together, from 0. Each of its entries has the same.</summary>
    public int Slot { get; }

    public IReadOnlyList<IntakeEntry> Entries { get; }

    /// <summary>Absent when the message has none that can be read.</summary>
    internal Segment Header { get; }

    /// <summary>The same message, to be kept in quarantine instead of taken.</summary>
    internal static Hl7Message Refused(Problem problem, ReadOnlyMemory<byte> body, int slot) =>
        new(SegmentParser.Header(body.Span) ?? Segment.Absent, slot, [IntakeEntry.Refused(problem, body)]);
}
