using DxDecision.Core.Facts;
using DxDecision.Core.Intake;

namespace DxDecision.Hl7.Amendments;

/// <summary>Withdraws the stored members of a set that a message leaves out, or all of a cancelled order.</summary>
/// <param name="source">Another sender may use the same order or visit number, and its facts stand.</param>
/// <param name="stamp">The message's. A member that was sent later outlasts the withdrawal.</param>
internal sealed class Withdrawal(string source, FactSet set, VersionStamp stamp) : Amendment
{
    /// <summary>Whether a stored fact stands although it is a member.</summary>
    public required Func<Fact, bool> Spares { get; init; }

    public override IReadOnlyList<string> Keys => [];

    public override FactSet Set => set;

    public override IReadOnlyList<IntakeEntry> Apply(IntakeEntry entry, StoredResources stored) =>
        [
            .. stored
                .Members(set)
                .Where(member => member.Source == source)
                .Where(member => member.Stamp.Rank != StatusRank.Withdrawn && !Spares(member.Facts[0]))
                .Select(member => (entry with { Version = member }).Holding(Withdrawn(member.Facts[0]), stamp)),
        ];

    private static Fact Withdrawn(Fact fact) =>
        fact is ConditionFact diagnosis
            ? diagnosis with
            {
                Verification = Verification.Withdrawn,
            }
            : (ObservationFact)fact with
            {
                Status = "entered-in-error",
            };
}
