using DxDecision.Core.Facts;
using DxDecision.Core.Intake;

namespace DxDecision.Hl7.Amendments;

/// <summary>
/// Lays a PID over what is known. A lab's PID is often thinner than that of admissions, and must not wipe it. One that describes someone else overwrites nothing, unless it comes in an update.
/// </summary>
internal sealed class PatientAmendment(string key) : Amendment
{
    private const int MostRivals = 5;

    /// <summary>The message says that the patient's details have changed.</summary>
    public bool IsUpdate { get; init; }

    /// <summary>It says that the patient is alive.</summary>
    public bool StatesLife { get; init; }

    /// <summary>The field has a value, or clears the stored one.</summary>
    public bool StatesBirth { get; init; }

    public bool StatesSex { get; init; }

    public override IReadOnlyList<string> Keys => [key];

    public override IReadOnlyList<IntakeEntry> Apply(IntakeEntry entry, StoredResources stored)
    {
        var version = entry.Version!;
        var stated = (PatientFact)version.Facts[0];
        var history = stored.Find(key);

        // A merge is sent only once, so those of a damaged version are kept.
        var sent = stated with
        {
            Links = Joined(stated.Links, Population.LinksOf(history?.Standing)),
            Settled = IsUpdate ? version.Stamp.Sent : null,
        };
        if (history?.Current is not { Facts: [PatientFact known] } current)
        {
            return [entry.Holding(sent)];
        }

        var isOlder = version.Stamp.Sent < current.Stamp.Sent;
        var whole = WithDeath(Described(known, sent, version.Stamp, current), sent, isOlder) with
        {
            Links = Joined(known.Links, sent.Links),
        };

        // An update that changes nothing is a repeat, however late it is.
        if (current.Says(version.Patient, whole with { Settled = known.Settled, SettledBy = known.SettledBy }))
        {
            return [entry.Repeating(current)];
        }

        return
        [
            entry.Holding(whole with { IdKind = known.IdKind ?? sent.IdKind }, isOlder ? current.Stamp : version.Stamp),
        ];
    }

    // What is not known is taken from any message, and so is a day of birth within a known year.
    private static PatientFact Filled(PatientFact known, PatientFact sent, int year)
    {
        var knownBirth = known.Description.In(year).Born;
        var isFiner = sent.Description.In(year).Born is { } born && !(born.Precision >= knownBirth?.Precision);
        var birth = isFiner || known is { Born: null, Problem: null } ? sent : known;
        return known with { Born = birth.Born, Problem = birth.Problem, Sex = known.Sex ?? sent.Sex };
    }

    private PatientFact Described(PatientFact known, PatientFact sent, VersionStamp stamp, ResourceVersion current)
    {
        var year = (stamp.Sent ?? current.FirstReceived).Year;
        var description = sent.Description.In(year);
        var isOtherKind = sent.IdKind is not null && known.IdKind is not null && sent.IdKind != known.IdKind;
        var isOverruled = stamp.Sent < known.Settled;
        if (IsUpdate && !isOtherKind && !isOverruled)
        {
            return Updated(known, sent, isOlder: stamp.Sent < current.Stamp.Sent, year);
        }

        if (!description.Contradicts(known.Description.In(year)))
        {
            return Filled(known, sent, year);
        }

        List<Description> rivals = [.. (known.Rivals ?? []).Union([description]).Take(MostRivals)];
        var isUnseen = known.SettledBy is not null && known.Overruled?.All(description.Contradicts) != false;
        return isOverruled && !isUnseen ? known : known with { Rivals = rivals };
    }

    private PatientFact Updated(PatientFact known, PatientFact sent, bool isOlder, int year)
    {
        // An older update, as in a load of history, cannot explain what a later message has said.
        if (isOlder)
        {
            return Filled(known, sent, year);
        }

        var birth = StatesBirth ? sent : known;
        var updated = known with
        {
            Born = birth.Born,
            Problem = birth.Problem,
            Sex = StatesSex ? sent.Sex : known.Sex,
            Settled = sent.Settled,
            SettledBy = null,
        };

        // It settles only what it speaks of.
        bool Remains(Description rival) =>
            (!StatesBirth && rival.DiffersInBirth(updated.Description))
            || (!StatesSex && rival.DiffersInSex(updated.Description));

        return updated with
        {
            Rivals = known.Rivals?.Where(Remains).ToList() is [_, ..] remaining ? remaining : null,
        };
    }

    // Labs go on sending "not dead" from their own files, so only an update takes a death back.
    private PatientFact WithDeath(PatientFact known, PatientFact sent, bool isOlder)
    {
        if (sent.IsDead)
        {
            return known with { IsDead = true, Died = isOlder ? known.Died ?? sent.Died : sent.Died ?? known.Died };
        }

        return IsUpdate && StatesLife && !isOlder ? known with { IsDead = false, Died = null } : known;
    }

    private static List<PatientLink> Joined(IEnumerable<PatientLink> some, IEnumerable<PatientLink> others) =>
        [.. some.Union(others).OrderBy(link => link.From, StringComparer.Ordinal)];
}
