using DxDecision.Core.Facts;
using DxDecision.Core.Intake;

namespace DxDecision.Hl7.Amendments;

/// <summary>
/// Lays a PID over what is known. A lab's PID is often thinner than that of admissions, and must not wipe it.
/// </summary>
internal sealed class PatientAmendment(string key) : Amendment
{
    /// <summary>The field has a value, or clears the stored one.</summary>
    public bool StatesBirth { get; init; }

    public bool StatesSex { get; init; }

    public override IReadOnlyList<string> Keys => [key];

    public override IReadOnlyList<IntakeEntry> Apply(IntakeEntry entry, StoredResources stored)
    {
        if (entry.Version is not { Facts: [PatientFact stated] } version || stored.Find(key) is not { } history)
        {
            return [entry];
        }

        // A merge is sent only once, so those of a damaged version are kept.
        var sent = stated with { Links = Joined(stated.Links, Population.LinksOf(history.Standing)) };
        if (history.Current is not { Facts: [PatientFact known] } current)
        {
            return [history.Damaged.Count == 0 ? entry : entry.Holding(sent)];
        }

        // An older message, as in a load of history, only fills gaps.
        var isOlder = version.Stamp.Sent < current.Stamp.Sent;
        var birth = StatesBirth && (!isOlder || known.Born is null) ? sent : known;
        var sex = StatesSex && (!isOlder || known.Sex is null) ? sent : known;
        var whole = known with
        {
            Born = birth.Born,
            Problem = birth.Problem,
            Sex = sex.Sex,
            Links = Joined(known.Links, sent.Links),
        };
        return current.Says(version.Patient, whole)
            ? [entry.Repeating(current)]
            : [entry.Holding(whole, isOlder ? current.Stamp : version.Stamp)];
    }

    private static List<PatientLink> Joined(IEnumerable<PatientLink> some, IEnumerable<PatientLink> others) =>
        [.. some.Union(others).OrderBy(link => link.From, StringComparer.Ordinal)];
}
