using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Hl7.Amendments;

namespace DxDecision.Hl7.Segments;

/// <summary>Reads A43 to A45, which move an account or a visit from the patient of MRG-1 to that of PID-3.</summary>
internal static class MoveReader
{
    // How far back a result may belong to it, where the message gives no time of admission.
    private static readonly TimeSpan LongestVisit = TimeSpan.FromDays(90);

    public static IEnumerable<IntakeEntry> Read(MessageContext context, PatientGroup group, FactTime? happened)
    {
        if (group.Patient is not { } gaining || context.Event is not ("A43" or "A44" or "A45"))
        {
            yield break;
        }

        foreach (var (position, mrg) in group.All("MRG").Index())
        {
            var former = PatientIds.Of(mrg[1], context, group.Ids[0].Authority);
            if (former is not [{ Key: var losing }, ..] || losing == gaining)
            {
                continue;
            }

            // A45 has a PV1 for each MRG. It moves one visit, and not the whole account that it is taken from.
            var pv1 = group.All("PV1").ElementAtOrDefault(position) ?? group.Pv1;
            var movesVisit = context.Event == "A45";
            var departure = new MoveFact
            {
                Id = "",
                Time = happened,
                HasLeft = true,
                Account = movesVisit ? null : mrg[3][1].Id ?? group.Account,
                Visit = mrg[5][1].Id ?? pv1[19][1].Id,
            };
            var arrival = departure with
            {
                HasLeft = false,
                Account = group.Account ?? departure.Account,
                Visit = movesVisit ? pv1[19][1].Id ?? departure.Visit : null,
            };

            var entry = EntryOf(context, gaining, arrival, movesVisit);
            var since = context.Times.Read(pv1[44])?.Start.AddDays(-1) ?? happened?.Start - LongestVisit;
            var move = new Move(EntryOf(context, losing, departure, movesVisit).Version!, entry.Version!.Key, since);
            yield return entry with
            {
                Amendment = move,
            };
        }
    }

    // A patient has one resource for each number, so a move back replaces the move away.
    private static IntakeEntry EntryOf(MessageContext context, string patient, MoveFact move, bool movesVisit)
    {
        var id = ReadableId.Of("move", patient, movesVisit ? move.Visit : move.Account);
        return context.Entry(Types.Account, patient, move with { Id = id }, context.Stamp(StatusRank.Final));
    }
}
