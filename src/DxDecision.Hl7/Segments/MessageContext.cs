using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7.Segments;

/// <summary>What holds for a whole message: its header, its sender's settings, and its zone.</summary>
internal sealed class MessageContext
{
    public MessageContext(Segment header, ReadOnlyMemory<byte> body, ReadSettings reading, Hl7Settings settings)
    {
        Header = header;
        Body = body;
        Reading = reading;
        Settings = settings;

        // The offset of MSH-7 holds for the message's other times, but a configured zone also knows of summer time.
        Times = new(reading.Zone, Hl7Times.OffsetOf(header[7]));
        Sent = Times.Read(header[7]);
    }

    public Segment Header { get; }

    public ReadOnlyMemory<byte> Body { get; }

    public ReadSettings Reading { get; }

    public Hl7Settings Settings { get; }

    public Hl7Times Times { get; }

    public FactTime? Sent { get; }

    /// <summary>The trigger event, such as R01 or A40.</summary>
    public string? Event => Header[9][2].Code;

    /// <summary>MSH-11 says that all its results are of controls, and the source does not take that for production.</summary>
    public bool IsOfControls => Header[11].Code == "Q" && !Settings.IsProduction("Q");

    public VersionStamp Stamp(StatusRank rank, DateTimeOffset? issued = null) =>
        new()
        {
            Issued = issued,
            Sent = Sent?.Start.ToUniversalTime(),
            Rank = rank,
        };

    public string KeyOf(string type, string id) => ResourceVersion.KeyOf(Reading.Source, type, id);

    /// <summary>Each fact of a v2 message is a resource of its own, under the fact's id.</summary>
    public IntakeEntry Entry(string type, string? patient, Fact fact, VersionStamp stamp) =>
        new() { Type = type, Version = ResourceVersion.Of(Reading.Source, type, fact.Id, stamp, patient, [fact]) };

    public IntakeEntry Refused(string type, string reason, string detail) =>
        IntakeEntry.Refused(new(reason, detail), Body) with
        {
            Type = type,
        };
}
