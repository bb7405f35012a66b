namespace DxDecision.Core.Facts;

/// <summary>Finds where one patient was when a result was taken.</summary>
/// <param name="encounters">In order of time.</param>
internal sealed class CareSettings(IReadOnlyList<EncounterFact> encounters)
{
    private readonly ILookup<string, EncounterFact> byKey = encounters.ToLookup(encounter => encounter.Origin.Key);
    private readonly List<EncounterFact> movements = [.. encounters.Where(encounter => encounter.Time is not null)];

    /// <summary>
    /// By the Encounter that the result refers to, else by its own word, else by the last movement before it.
    /// </summary>
    public ObservationFact Place(ObservationFact result)
    {
        var referred = result.EncounterKey is { } key ? byKey[key].FirstOrDefault() : null;
        var stated = referred?.Setting is null or { Class: null, Ward: null } ? result.Setting : referred.Setting;
        var setting = stated ?? At(result.When.End);
        var visit = referred is null ? result.Visit : Visits.EncounterPrefix + referred.Id;
        return setting == result.Setting && visit == result.Visit
            ? result
            : result with
            {
                Setting = setting,
                Visit = visit,
            };
    }

    private CareSetting? At(DateTimeOffset time)
    {
        var before = movements.Leading(movement => movement.When.Start <= time);
        var last = before == 0 ? null : movements[before - 1].Setting;
        return last is { Class: null, Ward: null } ? null : last;
    }
}
