using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Hl7.Amendments;
using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7.Segments;

/// <summary>Reads the patient's class and ward from PV1.</summary>
internal static class VisitReader
{
    private const string Discharge = "A03";

    // After these, PV1 says where the patient now is. Other events announce a plan, or are about something else.
    private static readonly string[] Movements =
    [
        "A01",
        "A02",
        Discharge,
        "A04",
        "A06",
        "A07",
        "A08",
        "A12",
        "A13",
        "A17",
    ];

    /// <summary>
    /// Null when the segment has neither. Classes get FHIR's names, so that both feeds fill the same groups.
    /// </summary>
    public static CareSetting? SettingOf(Segment pv1)
    {
        var patientClass = pv1[2].Code switch
        {
            "I" => "IMP",
            "O" => "AMB",
            "E" => "EMER",
            "P" => "PRENC",
            "N" or "U" => null,
            _ => pv1[2][1].Label,
        };
        var ward = pv1[3][1].Label;
        return patientClass is null && ward is null ? null : new(patientClass, ward);
    }

    public static IEnumerable<IntakeEntry> Movement(MessageContext context, PatientGroup group, FactTime? happened)
    {
        if (group.Patient is not { } patient || !Movements.Contains(context.Event))
        {
            return [];
        }

        // Updates go on after a discharge, and still name the last ward.
        var discharged = context.Times.Read(group.Pv1[45]);
        var hasLeft = context.Event == Discharge || (context.Event == "A08" && discharged is not null);
        var setting = hasLeft ? new(null, null) : SettingOf(group.Pv1);
        var admitted = context.Event is "A01" or "A04" ? context.Times.Read(group.Pv1[44]) : null;
        var since = (hasLeft ? discharged : admitted) ?? happened;
        if (setting is null || since is not { } time)
        {
            return [];
        }

        var fact = new EncounterFact
        {
            Id = ReadableId.Of("movement", patient, $"{time.Start.UtcTicks}"),
            Time = time,
            Setting = setting,
            Visit = group.VisitNumber,
            Account = group.Account,
        };
        return [context.Entry(Types.Encounter, patient, fact, new() { Rank = StatusRank.Final })];
    }
}
