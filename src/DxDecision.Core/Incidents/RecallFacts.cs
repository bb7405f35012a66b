namespace DxDecision.Core.Incidents;

/// <param name="Time">In UTC.</param>
/// <param name="Reading">The value or the answer, in a form that serves only to compare it.</param>
public sealed record DoubtedResult(DateTime Time, string Reading);

/// <summary>What an entry of a recall list rests on. Its JSON form is public and stored.</summary>
public sealed record RecallFacts(IReadOnlyList<DoubtedResult> Results, bool Missed)
{
    /// <summary>
    /// Why a settlement no longer holds, as a sentence; null while it does. A sound retest or a withdrawn result adds
    /// no doubt, so neither ends it.
    /// </summary>
    /// <param name="seen">The facts when it was recorded; null if they were not kept.</param>
    public string? NewsSince(RecallFacts? seen)
    {
        if (seen is null)
        {
            return "It was settled without a record of the results that it covered.";
        }

        if (Missed && !seen.Missed)
        {
            return "The patient has proved a missed case since it was settled.";
        }

        var unseen = Results.Except(seen.Results).ToList();
        if (unseen.Count == 0)
        {
            return null;
        }

        var goneTimes = seen.Results.Except(Results).Select(result => result.Time).ToHashSet();
        return unseen.TrueForAll(result => goneTimes.Contains(result.Time))
            ? "The result has been corrected since it was settled."
            : "Another result has come into doubt since it was settled.";
    }
}
