using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Hl7.Amendments;
using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7.Segments;

/// <summary>Reads ids, birth, sex and death from PID, and merges from MRG. Names and addresses are never read.</summary>
internal static class PatientReader
{
    // A40, its older forms, and the changes of an id. Other events with an MRG move an account or a visit.
    private static readonly string[] MergeEvents = ["A40", "A18", "A30", "A34", "A36", "A39", "A46", "A47"];

    // These say that the patient's details have changed. Any other message only mentions them.
    private static readonly string[] UpdateEvents = ["A08", "A31", .. MergeEvents];

    public static IEnumerable<IntakeEntry> Demographics(MessageContext context, PatientGroup group)
    {
        if (group.Patient is not { } patient)
        {
            return [];
        }

        var birthDate = group.Pid[7];
        var born = Born(birthDate);
        var isUnreadable = born is null && birthDate[1].Text is not null;
        var (isDead, died) = Death(context, group);
        var fact = new PatientFact
        {
            Id = patient,
            IdKind = group.Ids[0].Series,
            IsDead = isDead,
            Died = died,
            Born = born,
            Problem = isUnreadable ? Hl7Times.Unreadable("PID-7", birthDate) : null,
            Sex = SexOf(group.Pid[8]),
            Links = [.. group.Aliases.Select(alias => new PatientLink(LinkKind.Identifier, alias, patient))],
        };
        var entry = context.Entry(Types.Patient, patient, fact, context.Stamp(StatusRank.Final));
        var amendment = new PatientAmendment(context.KeyOf(Types.Patient, patient))
        {
            IsUpdate = UpdateEvents.Contains(context.Event),
            StatesLife = group.Pid[30].Code == "N" || group.Pid[30].Clears || group.Pid[29].Clears,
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
            throw new UnusableException(
                Reasons.InvalidRequest,
                "A merge needs the retired id in MRG-1. MRG-4 is read only for a patient whom PID-2 alone names."
            );
        }

        // Any other id in MRG-1 may be a placeholder that many patients share.
        var retired = former.Where(id => id == former[0] || id.IsRecordNumber);
        return [.. retired.Where(id => id.Key != survivor).Select(id => Merge(context, id, group))];
    }

    /// <summary>The ids in the MRG of a group that has a patient.</summary>
    public static List<PatientId> Retired(MessageContext context, PatientGroup group)
    {
        // Senders often name the authority only in the PID.
        var mrg = group.First("MRG");
        var listed = mrg[1].Text is null && group.IsNamedByPid2 ? mrg[4] : mrg[1];
        return PatientIds.Of(listed, context, group.Ids[0].Authority);
    }

    // Both directions of a merge are versions of one resource, so the later message says who survives.
    private static IntakeEntry Merge(MessageContext context, PatientId former, PatientGroup group)
    {
        var retired = former.Key;
        var survivor = group.Ids[0].Key;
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
        var entry = new IntakeEntry { Type = Types.Patient, Version = version };
        var ownSeries = group.Ids[0].Series;
        if (
            former.Series is null
            || ownSeries is null
            || former.Series == ownSeries
            || !former.SharesAuthority(group.Ids[0])
        )
        {
            return entry;
        }

        var person = new Description(Born(group.Pid[7]), SexOf(group.Pid[8]));
        var check = new MergeAcrossKinds(version.Key, context.KeyOf(Types.Patient, retired), former.Series, person);
        return entry with { Amendment = check, Body = context.Body };
    }

    // By PID-29 and PID-30, or by a discharge that ended in death: 20, and 40 to 42, of table 0112.
    private static (bool IsDead, FactTime? Died) Death(MessageContext context, PatientGroup group)
    {
        var diedHere = group.Pv1[36].Code is "20" or "40" or "41" or "42";
        var died = context.Times.Read(group.Pid[29]) ?? (diedHere ? context.Times.Read(group.Pv1[45]) : null);
        var isDead = diedHere || (group.Pid[30].Code is { } stated ? stated == "Y" : died is not null);
        return (isDead, isDead ? died : null);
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
