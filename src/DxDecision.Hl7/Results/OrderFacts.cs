using DxDecision.Core.Facts;
using DxDecision.Hl7.Segments;
using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7.Results;

/// <summary>What an order says for all its results.</summary>
internal sealed class OrderFacts
{
    public OrderFacts(MessageContext context, Order order, PatientGroup group)
    {
        var obr = order.Obr;
        var spm = order.Specimen.Spm;
        Context = context;
        Group = group;
        Setting = VisitReader.SettingOf(group.Pv1);
        Specimen = order.OtherSpecimens.Count == 0 ? order.Specimen.Id : null;
        Notes = LabNotes.Join(
            NoteReader.Of(order, context.Reading.DoubtWords),
            NoteReader.Of(group, context.Reading.DoubtWords)
        );
        Role = order.RoleIn(context, group);
        Status = obr[25].Code;
        Lot = Equipment.LotOf(order.Specimen.Substances);
        Reported = context.Times.Read(obr[22]);

        // The filler's number, else the placer's, else the specimen's.
        Field[] numbers = [obr[3], order.Orc[3], obr[2], order.Orc[2]];
        var number = numbers.FirstOrDefault(field => Identifiers.Whole(field[1].Text) is not null, Segment.Absent[1]);
        Number = number[1].Text ?? Identifiers.Whole(spm[2][2].Sub(1).Text) ?? Identifiers.Whole(spm[2][1].Sub(1).Text);
        Service = obr[4][1].Text ?? obr[4][4].Text;
        Set = Number is null ? null : ReadableId.Hash("order", Number, number[2].Text, Service);

        var (name, collection) = Hl7Times.IsBlank(obr[7]) ? ("SPM-17", spm[17]) : ("OBR-7", obr[7]);
        Drawn = context.Times.Read(collection);
        TimeProblem = Drawn is null && !Hl7Times.IsBlank(collection) ? Hl7Times.Unreadable(name, collection) : null;
    }

    public MessageContext Context { get; }

    public PatientGroup Group { get; }

    public string? Specimen { get; }

    public LabNotes? Notes { get; }

    public CareSetting? Setting { get; }

    public Role Role { get; }

    /// <summary>OBR-25, which has a table of its own.</summary>
    public string? Status { get; }

    /// <summary>The reagent that the specimen's container names.</summary>
    public string? Lot { get; }

    public string? Number { get; }

    /// <summary>The code of what was ordered.</summary>
    public string? Service { get; }

    /// <summary>The order's identity; null when it has no number.</summary>
    public string? Set { get; }

    /// <summary>When the sample was taken.</summary>
    public FactTime? Drawn { get; }

    /// <summary>Why a time of collection that was sent cannot be read.</summary>
    public Problem? TimeProblem { get; }

    public FactTime? Reported { get; }

    public DateTimeOffset? Issued => Reported?.Start.ToUniversalTime();
}
