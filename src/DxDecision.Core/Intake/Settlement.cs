using DxDecision.Core.Facts;

namespace DxDecision.Core.Intake;

/// <summary>
/// A person's word on who a patient is. It gives each of the patient's records a new version, as an update from its
/// sender would, so what stood before is kept.
/// </summary>
/// <param name="patient">The id that survives any merges.</param>
public sealed class Settlement(string patient, Description description, string by, DateTimeOffset at) : Amendment
{
    private const string Type = "Patient";

    /// <summary>It corrects an earlier settlement, so there need be no conflict now.</summary>
    public bool Replaces { get; init; }

    /// <summary>How many descriptions the person chose among; null if they did not say.</summary>
    public int? People { get; init; }

    public override IReadOnlyList<string> Keys => [];

    public override FactSet Set => new(patient, null);

    public IntakeEntry AsEntry() => new() { Type = Type, Amendment = this };

    public override Problem? Refusal(StoredResources stored)
    {
        var record = RecordOf(stored);
        if (record.Identity.HasConflict && People is { } shown && shown != record.Identity.Rivals.Count)
        {
            return new(
                Reasons.InvalidRequest,
                "Someone else has been sent under this id since you looked. Look again."
            );
        }

        var wasSettledByPerson = record.Demographics.Any(known => known.SettledBy is not null);
        return record.Identity.HasConflict || (Replaces && wasSettledByPerson)
            ? null
            : new(
                Reasons.InvalidRequest,
                "This patient is in no conflict. Someone, or an update, may just have settled it."
            );
    }

    public override IReadOnlyList<IntakeEntry> Apply(IntakeEntry entry, StoredResources stored)
    {
        var members = stored.Members(Set);
        var records = members
            .Where(version => version.Facts is [PatientFact { Description: not { Born: null, Sex: null } }])
            .ToList();

        var seen = RecordOf(stored).Identity.Rivals;

        // Results alone may have described the patient.
        if (records.Count == 0)
        {
            var stamp = new VersionStamp { Rank = StatusRank.Final };
            records.Add(
                ResourceVersion.Of(
                    members[0].Source,
                    Type,
                    $"settled-{StableId.Of(patient)}",
                    stamp,
                    patient,
                    [new PatientFact { Id = patient }]
                )
            );
        }

        return records.ConvertAll(record => entry with { Version = Settled(record, seen), Amendment = null });
    }

    private PatientRecord RecordOf(StoredResources stored) =>
        new(patient, [.. stored.Members(Set).SelectMany(version => version.FactsWithOrigin(hasOriginal: true))]);

    private ResourceVersion Settled(ResourceVersion record, IReadOnlyList<Description> seen)
    {
        var known = (PatientFact)record.Facts[0];
        var fact = known with
        {
            Born = description.Born,
            Sex = description.Sex,
            Problem = null,
            Rivals = null,
            Settled = at,
            SettledBy = by,
            Overruled = [.. seen.Union(known.Overruled ?? []).Append(known.Description).Distinct()],
        };
        return ResourceVersion.Of(record.Source, record.Type, record.Id, record.Stamp, record.Patient, [fact]);
    }
}
