using DxDecision.Core.Facts;

namespace DxDecision.Core.Intake;

/// <summary>Stores a reviewer's verdict as the next version of its case's. The same again changes nothing.</summary>
public sealed class VerdictEntry(string patient, VerdictFact verdict) : Amendment
{
    /// <summary>It is to replace only <see cref="Seen"/>, so that two reviewers do not overwrite each other unawares.</summary>
    public bool IsGuarded { get; init; }

    /// <summary>The outcome that stood when the reviewer looked; null for none.</summary>
    public ReviewOutcome? Seen { get; init; }

    public override IReadOnlyList<string> Keys => [VerdictFact.KeyOf(verdict.Id)];

    public override FactSet Set => new(patient, null);

    public IntakeEntry AsEntry() =>
        new()
        {
            Type = VerdictFact.Type,
            Version = ResourceVersion.Of(
                VerdictFact.Source,
                VerdictFact.Type,
                verdict.Id,
                new() { Rank = StatusRank.Final },
                patient,
                [verdict]
            ),
            Amendment = this,
        };

    public override Problem? Refusal(StoredResources stored)
    {
        if (stored.Members(Set).Count == 0)
        {
            return new(Reasons.NoPatient, "The patient has been erased.");
        }

        var standing = Standing(stored);
        return IsGuarded && standing?.Outcome != Seen && standing?.Outcome != verdict.Outcome
            ? new(
                Reasons.InvalidRequest,
                $"{standing?.By} has changed this case's verdict since you looked. Look again."
            )
            : null;
    }

    public override IReadOnlyList<IntakeEntry> Apply(IntakeEntry entry, StoredResources stored)
    {
        var standing = Standing(stored);
        return standing?.Outcome == verdict.Outcome && standing?.Note == verdict.Note ? [] : [entry];
    }

    private VerdictFact? Standing(StoredResources stored) =>
        stored.Find(Keys[0])?.Current?.Facts is [VerdictFact known] ? known : null;
}
