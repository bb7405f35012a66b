using DxDecision.Hl7.Segments;
using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7.Results;

/// <summary>Where a message type puts its specimens, which decides what an OBX belongs to.</summary>
internal enum Layout
{
    /// <summary>ORU: OBR, its results, then SPM and the OBX that describe the specimen.</summary>
    SpecimensLast,

    /// <summary>OUL^R22 and R23: SPM and the OBX that describe it, then its orders with their results.</summary>
    SpecimensFirst,

    /// <summary>OUL^R21: SAC and the OBX that describe its specimen, then its orders, each ORC before its OBR.</summary>
    ContainersFirst,

    /// <summary>OUL^R24: OBR, its specimens with their containers, then its results.</summary>
    SpecimensInOrder,

    /// <summary>ADT: each OBX is about the patient.</summary>
    NoOrders,
}

/// <summary>What a specimen is.</summary>
internal enum Role
{
    Patient,
    Control,

    /// <summary>A calibrator, a proficiency sample or the like.</summary>
    Other,
}

/// <summary>An OBX, and the SID, INV and NTE segments that follow it.</summary>
internal sealed class Observation(Segment obx)
{
    public Segment Obx => obx;

    public List<Segment> Substances { get; } = [];

    public List<Segment> Comments { get; } = [];

    /// <summary>The specimen that it describes, if it is no result.</summary>
    public Specimen? Describes { get; set; }
}

/// <summary>An SPM, and the SAC and INV segments of its containers.</summary>
internal sealed class Specimen(Segment spm)
{
    public Segment Spm => spm;

    public Segment Container { get; set; } = Segment.Absent;

    public List<Segment> Comments { get; } = [];

    /// <summary>The filler's number, else the placer's.</summary>
    public string? Id => spm[2][2].Id ?? spm[2][1].Id;

    public List<Segment> Substances { get; } = [];
}

/// <summary>An OBR and what belongs to it. The OBX that come before any OBR make an order without one.</summary>
internal sealed class Order(Segment obr)
{
    public Segment Obr => obr;

    public Segment Orc { get; set; } = Segment.Absent;

    /// <summary>Its first specimen.</summary>
    public Specimen Specimen { get; set; } = new(Segment.Absent);

    /// <summary>Nothing says which of several specimens a result is from.</summary>
    public List<Specimen> OtherSpecimens { get; } = [];

    /// <summary>The NTE segments that are about all its results.</summary>
    public List<Segment> Comments { get; } = [];

    public List<Observation> Observations { get; } = [];

    public Role RoleIn(MessageContext context, PatientGroup group) =>
        (Specimen.Spm[11].Code ?? Specimen.Container[6][7].Code ?? obr[15][7].Code) switch
        {
            "Q" => Role.Control,
            not (null or "P" or "U") => Role.Other,
            _ when context.IsOfControls || (group.Patient is { } id && context.Reading.IsControl(id)) => Role.Control,
            _ => Role.Patient,
        };

    public static List<Order> Of(IEnumerable<Segment> segments, Layout layout) =>
        new OrderBuilder(layout).Build(segments);
}
