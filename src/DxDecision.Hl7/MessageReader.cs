using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Hl7.Amendments;
using DxDecision.Hl7.Results;
using DxDecision.Hl7.Segments;
using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7;

/// <summary>Decides from a message's header what is read of it.</summary>
internal static class MessageReader
{
    // These delete a record, so the data in them is not the patient's.
    private static readonly string[] Deletions = ["A23", "A29"];

    public static List<IntakeEntry> Read(MessageContext context, List<Segment> segments)
    {
        var header = context.Header;
        var type = header[9].Code
            ?? throw new UnusableException(Reasons.InvalidRequest, "MSH-9 does not give the message's type.");
        var layout = (type, context.Event) switch
        {
            ("ORU", "R01" or "R03" or "R30" or "R31" or "R32" or "R40" or null) => Layout.SpecimensLast,
            ("OUL", "R21") => Layout.ContainersFirst,
            ("OUL", "R22" or "R23") => Layout.SpecimensFirst,
            ("OUL", "R24") => Layout.SpecimensInOrder,
            ("ADT", var trigger) when !Deletions.Contains(trigger) => Layout.NoOrders,
            _ => (Layout?)null,
        };
        if (layout is null)
        {
            return Unused(
                segments,
                new(Reasons.MessageType, $"{Problem.Quote(header[9].Text)} is not a type that is read.")
            );
        }

        if (!context.Settings.IsProduction(header[11].Code) && (!context.IsOfControls || layout == Layout.NoOrders))
        {
            return Unused(
                segments,
                new(
                    Reasons.NotProduction,
                    $"MSH-11 is {Problem.Quote(header[11].Code)}. "
                        + "To take such messages, set the source's `Hl7:ProcessingIds`."
                )
            );
        }

        var groups = PatientGroup.Of(segments, context);
        List<IntakeEntry> entries =
            layout == Layout.NoOrders ? Administrative(context, groups) : Results(context, groups, layout.Value);
        return entries.Count > 0 ? entries.ConvertAll(context.Reading.Screen) : [new() { Type = Types.Message }];
    }

    /// <summary>See <see cref="Hl7Reader.PatientsIn"/>.</summary>
    public static HashSet<string>? Patients(MessageContext context, List<Segment> segments)
    {
        var groups = PatientGroup.Of(segments, context);
        var hasStrayResults = groups[0].All("OBX").Any();
        var holdsAnotherMessage = segments.Exists(segment => segment.Name == "MSH");
        if (hasStrayResults || holdsAnotherMessage || groups.Skip(1).Any(group => group.Patient is null))
        {
            return null;
        }

        var ids = groups.Skip(1).SelectMany(group => PatientReader.Retired(context, group).Prepend(group.Ids[0]));
        return [.. ids.Select(id => id.Key)];
    }

    private static List<IntakeEntry> Unused(List<Segment> segments, Problem why)
    {
        var types = segments
            .Where(segment => segment.Name == "OBX")
            .Select(_ => Types.Observation)
            .DefaultIfEmpty(Types.Message);
        return [.. types.Select(type => new IntakeEntry { Type = type, WhyUnused = why })];
    }

    private static List<IntakeEntry> Results(MessageContext context, List<PatientGroup> groups, Layout layout)
    {
        if (!groups.SelectMany(group => group.Segments).Any(segment => segment.Name is "OBR" or "OBX" or "SPM"))
        {
            throw new UnusableException(Reasons.Unparsable, "A message of results needs an OBR or an OBX segment.");
        }

        List<IntakeEntry> entries = [];
        foreach (var group in groups)
        {
            // An analyser may give a control a PID. It must not become a patient.
            var orders = Order.Of(group.Segments, layout);
            if (orders.Count == 0 || orders.Exists(order => order.RoleIn(context, group) == Role.Patient))
            {
                entries.AddRange(PatientReader.Demographics(context, group));
            }

            entries.AddRange(OrderReader.Read(context, group, orders));
        }

        return entries;
    }

    private static List<IntakeEntry> Administrative(MessageContext context, List<PatientGroup> groups)
    {
        // Such as a bed's change of status, which is about no patient.
        if (groups.Count == 1 && context.Event is "A20")
        {
            return [];
        }

        if (groups.Count == 1 || groups.Skip(1).Any(group => group.Patient is null))
        {
            throw new UnusableException(Reasons.NoPatient, "The message has no patient: PID-3 must hold an id.");
        }

        // When it happened, else when it was recorded, else when the message was made.
        var evn = groups[0].First("EVN");
        var happened = context.Times.Read(evn[6]) ?? context.Times.Read(evn[2]) ?? context.Sent;

        List<IntakeEntry> entries = [];
        foreach (var group in groups)
        {
            entries.AddRange(PatientReader.Demographics(context, group));
            entries.AddRange(PatientReader.Merges(context, group));
            entries.AddRange(MoveReader.Read(context, group, happened));
            entries.AddRange(VisitReader.Movement(context, group, happened));
            entries.AddRange(DiagnosisReader.Read(context, group, happened));
            entries.AddRange(OrderReader.Read(context, group, Order.Of(group.Segments, Layout.NoOrders)));
        }

        return entries;
    }
}
