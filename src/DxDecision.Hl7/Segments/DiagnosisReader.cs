using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Hl7.Amendments;
using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7.Segments;

/// <summary>Reads the DG1 segments of an ADT message. No DG1 can say that a diagnosis is refuted.</summary>
internal static class DiagnosisReader
{
    // These cancel an admission, so its diagnoses are no news.
    private static readonly string[] Cancellations = ["A11", "A27", "A38"];

    public static IEnumerable<IntakeEntry> Read(MessageContext context, PatientGroup group, FactTime? happened)
    {
        var segments = group.All("DG1").ToList();
        if (group.Patient is not { } patient || segments.Count == 0 || Cancellations.Contains(context.Event))
        {
            return [];
        }

        // Final diagnoses are coded days or weeks after the stay that they belong to.
        var usualDate = context.Times.Read(group.Pv1[45]) ?? happened;
        var visit = group.Visit;
        var diagnoses = segments.Select(dg1 => Read(context, dg1, patient, visit, usualDate)).OfType<Diagnosis>();

        // One list often holds a code twice: as the admitting diagnosis, and as the final one.
        List<IntakeEntry> entries =
        [
            .. diagnoses
                .GroupBy(diagnosis => diagnosis.Fact.Id)
                .Select(same => same.MaxBy(diagnosis => Strength(diagnosis.Fact.Verification))!)
                .Select(diagnosis => EntryOf(context, patient, diagnosis)),
        ];

        // Without a visit, nothing tells which stored diagnoses the list is meant to replace.
        var isWholeList =
            context.Settings.Diagnoses == UpdateMode.Snapshot
            && segments.TrueForAll(dg1 => (dg1[20].Text ?? dg1[21].Text) is null);
        var saysSomething = entries.Count > 0 || segments.Exists(dg1 => dg1[3].Clears || dg1[1].Clears);
        if (isWholeList && saysSomething && visit is not null)
        {
            var listed = entries.SelectMany(entry => entry.Version!.Facts).Cast<ConditionFact>().ToList();
            var amendment = new Withdrawal(
                context.Reading.Source,
                new(patient, SetOf(null, visit)),
                context.Stamp(StatusRank.Withdrawn)
            )
            {
                Spares = stored => listed.Exists(diagnosis => DiagnosisAmendment.SharesCode(diagnosis, stored)),
            };
            entries.Add(new() { Type = Types.Condition, Amendment = amendment });
        }

        return entries;
    }

    private static Diagnosis? Read(
        MessageContext context,
        Segment dg1,
        string patient,
        string? visit,
        FactTime? usualDate
    )
    {
        // Before version 2.3.1 the coding system stood in DG1-2, and the words in DG1-4.
        var codes = CodedFields.Names(dg1[3], dg1[2].Text);
        if (codes.Count == 0 && dg1[4].Text is { } words)
        {
            codes = [Code.OfText(words)];
        }

        var identifier = dg1[20][1].Text is { } value ? $"{value}^{dg1[20][2].Text}" : null;
        if (codes.Count == 0 && identifier is null)
        {
            return null;
        }

        var dated = context.Times.Read(dg1[5]);
        var statesDate = dg1[5][1].Text is not null;
        var code = codes.Count > 0 ? codes[0] : default;
        var identity = identifier ?? ReadableId.Hash($"{code}", visit ?? $"{dated?.Day.DayNumber}");
        var fact = new ConditionFact
        {
            Id = ReadableId.Of(dg1[20][1].Text ?? code.Value, patient, identity),
            Set = SetOf(identifier, visit),
            Codes = codes,
            Time = dated ?? usualDate,
            Problem = statesDate && dated is null ? Hl7Times.Unreadable("DG1-5", dg1[5]) : null,
            Verification = VerificationOf(dg1),
            HasNoStatus = dg1[6].Code is null && dg1[21].Code != "D",
        };
        var knownBy = (identifier, visit) switch
        {
            (not null, _) => KnownBy.Identifier,
            (_, not null) => KnownBy.Code,
            _ => KnownBy.CodeAndDay,
        };
        return new(fact, knownBy, statesDate, dg1[3][2].Text);
    }

    private static IntakeEntry EntryOf(MessageContext context, string patient, Diagnosis diagnosis)
    {
        var fact = diagnosis.Fact;
        var rank = fact.Verification == Verification.Withdrawn ? StatusRank.Withdrawn : StatusRank.Final;
        var amendment = new DiagnosisAmendment(
            context.KeyOf(Types.Condition, fact.Id),
            new(patient, fact.Set!),
            diagnosis.KnownBy,
            diagnosis.StatesDate
        );
        return context.Entry(Types.Condition, patient, fact, context.Stamp(rank)) with
        {
            Amendment = amendment,
            CodeName = diagnosis.CodeName,
        };
    }

    private static string SetOf(string? identifier, string? visit) =>
        identifier is null ? ReadableId.Hash("diagnoses of visit", visit) : ReadableId.Hash("diagnosis", identifier);

    // DG1-6 is A for admitting, W for working and F for final.
    private static Verification VerificationOf(Segment dg1)
    {
        if (dg1[21].Code == "D")
        {
            return Verification.Withdrawn;
        }

        return dg1[6].Code is "F" or "FINAL" ? Verification.Confirmed : Verification.Unconfirmed;
    }

    // To delete a code and add it again in one message is to change it.
    private static int Strength(Verification verification) =>
        verification switch
        {
            Verification.Confirmed => 2,
            Verification.Unconfirmed => 1,
            _ => 0,
        };

    private sealed record Diagnosis(ConditionFact Fact, KnownBy KnownBy, bool StatesDate, string? CodeName);
}
