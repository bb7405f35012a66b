using DxDecision.Core.Facts;
using DxDecision.Core.Intake;

namespace DxDecision.Hl7.Amendments;

/// <summary>
/// Takes the results of an account or a visit from one patient to another, whichever source sent them. The entry holds
/// the <see cref="MoveFact"/> of the patient who gains them.
/// </summary>
/// <param name="losing">The same for the patient who loses them.</param>
/// <param name="since">A result from before this is none of theirs, even if it names no account and no visit.</param>
internal sealed class Move(ResourceVersion losing, string gainingKey, DateTimeOffset? since) : Amendment
{
    private const int MostUnplaced = 100;

    public override IReadOnlyList<string> Keys => [losing.Key, gainingKey];

    public override FactSet Set => new(losing.Patient!, null);

    public override IReadOnlyList<IntakeEntry> Apply(IntakeEntry entry, StoredResources stored)
    {
        var gaining = entry.Version!;
        var arrival = (MoveFact)gaining.Facts[0];
        var departure = (MoveFact)losing.Facts[0];
        var isUndone = stored.Find(gainingKey)?.Current?.Stamp.Sent > gaining.Stamp.Sent;
        if (isUndone || stored.IsSamePerson(losing.Patient, gaining.Patient))
        {
            return [];
        }

        var results = stored.Members(Set).Where(member => member.Facts is [ObservationFact, ..]).ToList();
        var moving = results.FindAll(member => member.Facts.Count == 1 && departure.Covers(member.Facts[0]) == true);
        var unplaced = results
            .Except(moving)
            .Where(member => !member.IsDormant)
            .Select(member => member.Facts[0])
            .Where(result => departure.Covers(result) != false && !(result.Time?.End < since))
            .Select(result => result.Time)
            .OfType<FactTime>()
            .DistinctBy(time => time.Day)
            .OrderByDescending(time => time.Start)
            .Take(MostUnplaced)
            .ToList();

        IntakeEntry Moved(ResourceVersion member)
        {
            var result = (ObservationFact)member.Facts[0];
            var renumbered = result with
            {
                HasMoved = true,
                Account = arrival.Account ?? result.Account,
                Visit = arrival.Visit ?? result.Visit,
            };
            return (entry with { Type = member.Type, Version = member }).About(gaining.Patient).Holding(renumbered);
        }

        return
        [
            (entry with { Version = losing }).Holding(departure with { Unplaced = unplaced }),
            entry.Holding(arrival with { Unplaced = unplaced }),
            .. moving.Select(Moved),
        ];
    }
}
