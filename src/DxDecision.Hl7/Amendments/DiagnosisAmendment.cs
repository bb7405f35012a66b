using DxDecision.Core.Facts;
using DxDecision.Core.Intake;

namespace DxDecision.Hl7.Amendments;

/// <summary>What tells a diagnosis from the others of its set.</summary>
internal enum KnownBy
{
    /// <summary>DG1-20, which makes it a set of its own.</summary>
    Identifier,

    /// <summary>Its code, among those of one visit.</summary>
    Code,

    /// <summary>Its code and its day, among those that came with no visit.</summary>
    CodeAndDay,
}

/// <summary>
/// Finds the stored diagnosis that a DG1 repeats, changes or deletes, also if it is under an id that a merge retired.
/// </summary>
internal sealed class DiagnosisAmendment(string key, FactSet set, KnownBy knownBy, bool statesDate) : Amendment
{
    public override IReadOnlyList<string> Keys => [key];

    public override FactSet Set => set;

    public static bool SharesCode(ConditionFact diagnosis, Fact stored) =>
        stored is ConditionFact other && diagnosis.Codes.Intersect(other.Codes).Any();

    public override IReadOnlyList<IntakeEntry> Apply(IntakeEntry entry, StoredResources stored)
    {
        var sent = (ConditionFact)entry.Version!.Facts[0];
        var matches = stored
            .Members(set)
            .Where(member => member.Source == entry.Version.Source)
            .Where(member => IsSame(sent, member.Facts[0]));
        if (matches.MaxBy(member => member.Facts[0].Time?.Start) is not { Facts: [ConditionFact known] } current)
        {
            return [entry];
        }

        // An undated diagnosis dates from when it was first said. Repeating it must not make it new.
        var keepsDate = !statesDate && sent.Verification == known.Verification;
        var whole = sent with
        {
            Id = known.Id,
            Time = keepsDate ? known.Time : sent.Time,
            Codes = sent.Codes.Count > 0 ? sent.Codes : known.Codes,
        };
        return current.Says(entry.Version.Patient, whole) ? [entry.Repeating(current)] : [entry.Holding(whole)];
    }

    private bool IsSame(ConditionFact sent, Fact stored) =>
        knownBy switch
        {
            KnownBy.Identifier => true,
            KnownBy.Code => SharesCode(sent, stored),
            _ => SharesCode(sent, stored) && (!statesDate || sent.Time?.Day == stored.Time?.Day),
        };
}
