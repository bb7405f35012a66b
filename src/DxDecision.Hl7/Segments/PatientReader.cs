using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Hl7.Amendments;
using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7.Segments;

/// <summary>Reads ids, birth date and sex from PID, and merges from MRG. Names and addresses are never read.</summary>
internal static class PatientReader
{
    // A40, its older forms, and the changes of an id. Other events with an MRG move an account or a visit.
    private static readonly string[] MergeEvents = ["A40", "A18", "A30", "A34", "A36", "A39", "A46", "A47"];

    public static IEnumerable<IntakeEntry> Demographics(MessageContext context, PatientGroup group)
    {
        if (group.Patient is not { } patient)
        {
            return [];
        }

        var birthDate = group.Pid[7];
        var born = Born(birthDate);
        var isUnreadable = born is null && birthDate[1].Text is not null;
        var fact = new PatientFact
        {
            Id = patient,
            Born = born,
            Problem = isUnreadable ? Hl7Times.Unreadable("PID-7", birthDate) : null,
            Sex = SexOf(group.Pid[8]),
            Links = [.. group.Aliases.Select(alias => new PatientLink(LinkKind.Identifier, alias, patient))],
        };
        var entry = context.Entry(Types.Patient, patient, fact, context.Stamp(StatusRank.Final));
        var amendment = new PatientAmendment(context.KeyOf(Types.Patient, patient))
        {
            StatesBirth = birthDate.Clears || birthDate[1].Text is not null,
            StatesSex = group.Pid[8].Clears || fact.Sex is not null,
        };
        return [entry with { Amendment = amendment }];
    }

    /// <summary>The patient of PID-3 survives, and that of MRG-1 is retired.</summary>
    public static IEnumerable<IntakeEntry> Merges(MessageContext context, PatientGroup group)
    {
        if (group.Patient is not { } survivor || !MergeEvents.Contains(context.Event))
        {
            return [];
        }

        var former = Retired(context, group);
        if (former.Count == 0)
        {
            throw new UnusableException(Reasons.InvalidRequest, "A merge needs the retired id in MRG-1.");
        }

        if (former[0].IsOfAnotherSeries(group.Ids[0]))
        {
            throw new UnusableException(
                Reasons.InvalidRequest,
                "MRG-1 holds another kind of id than the one that names the patient, "
                    + "so it may be someone else's number."
            );
        }

        // Any other id in MRG-1 may be a placeholder that many patients share.
        var retired = former.Where(id => id == former[0] || id.IsRecordNumber).Select(id => id.Key);
        return [.. retired.Where(id => id != survivor).Select(id => Merge(context, id, survivor))];
    }

    /// <summary>The ids in the MRG of a group that has a patient.</summary>
    public static List<PatientId> Retired(MessageContext context, PatientGroup group)
    {
        // Senders often name the authority only in the PID.
        var mrg = group.First("MRG");
        var listed = mrg[1].Text is null ? mrg[4] : mrg[1];
        return PatientIds.Of(listed, context, group.Ids[0].Authority);
    }

    // Both directions of a merge are versions of one resource, so the later message says who survives.
    private static IntakeEntry Merge(MessageContext context, string retired, string survivor)
    {
        var pair = string.Join('+', new[] { retired, survivor }.Order(StringComparer.Ordinal));
        var fact = new PatientFact { Id = survivor, Links = [new(LinkKind.Merge, retired, survivor)] };
        var version = ResourceVersion.Of(
            context.Reading.Source,
            Types.Patient,
            pair,
            context.Stamp(StatusRank.Final),
            survivor,
            [fact]
        );
        return new() { Type = Types.Patient, Version = version };
    }

    // A birthday is a day of the calendar, whatever the zone.
    private static FactTime? Born(Field birthDate)
    {
        if (new Hl7Times(null, null).Read(birthDate) is not { } time)
        {
            return null;
        }

        var precision = time.Precision == TimePrecision.Instant ? TimePrecision.Day : time.Precision;
        return new(new DateTimeOffset(time.Start.Date, TimeSpan.Zero), precision);
    }

    private static Sex? SexOf(Field sex) =>
        sex.Code switch
        {
            "F" or "FEMALE" => Sex.Female,
            "M" or "MALE" => Sex.Male,
            "O" or "A" or "X" => Sex.Other,
            _ => null,
        };
}
