using DxDecision.Core.Facts;
using DxDecision.Core.Intake;

namespace DxDecision.Hl7.Amendments;

/// <summary>
/// Checks a merge of one kind of number into another, as of a temporary number into a record number. One authority may
/// give out series that overlap, and a stored id does not name its series, so the digits may be a stranger's.
/// </summary>
/// <param name="retiredKey">That of the Patient who is stored under the retired number.</param>
/// <param name="kind">The kind that the message gives that number.</param>
internal sealed class MergeAcrossKinds(string key, string retiredKey, string kind, Description survivor) : Amendment
{
    public override IReadOnlyList<string> Keys => [key, retiredKey];

    public override Problem? Refusal(StoredResources stored)
    {
        if (stored.Find(retiredKey)?.Current is not { Facts: [PatientFact known] } current)
        {
            return null;
        }

        var isStranger = known.IdKind is null
            ? known.Description.In(current.FirstReceived.Year).Contradicts(survivor)
            : known.IdKind != kind;
        return isStranger
            ? new(
                Reasons.InvalidRequest,
                "The number in MRG-1 is stored as another kind of id, or with another birth date or sex, so it may be "
                    + "someone else's. To keep kinds apart, set the source's `Hl7:SeparateIdKinds`."
            )
            : null;
    }

    public override IReadOnlyList<IntakeEntry> Apply(IntakeEntry entry, StoredResources stored) => [entry];
}
