using DxDecision.Core.Facts;
using DxDecision.Core.Intake;

namespace DxDecision.Hl7.Amendments;

/// <summary>Adds to an order's stored results what a message without results says, as that the specimen was rejected.</summary>
/// <param name="concerns">Whether a stored result is of the sample that the message speaks of.</param>
internal sealed class OrderNotes(string source, FactSet order, LabNotes notes, Func<Fact, bool> concerns) : Amendment
{
    public override IReadOnlyList<string> Keys => [];

    public override FactSet Set => order;

    public override IReadOnlyList<IntakeEntry> Apply(IntakeEntry entry, StoredResources stored) =>
        [
            .. from member in stored.Members(order)
            where member.Source == source && concerns(member.Facts[0])
            let result = (ObservationFact)member.Facts[0]
            select (entry with { Version = member }).Holding(
                result with
                {
                    Notes = LabNotes.Join(result.Notes, notes),
                }
            ),
        ];
}
