namespace DxDecision.Core.Drift;

/// <summary>
/// Keeps a new lot out of the baseline until it has been judged. A small bias would be learned before it was found.
/// </summary>
internal sealed class LotTrial
{
    private const int TrialResults = 3_000;
    private const int LotsRemembered = 8;

    /// <summary>The latest lots, the newest last.</summary>
    public List<string> Lots { get; init; } = [];

    /// <summary>How many results remain of the newest lot's trial.</summary>
    public int Left { get; set; }

    /// <summary>Takes the lot of each result in turn, and says whether learning must wait.</summary>
    public bool Follow(string lot)
    {
        if (Lots.Contains(lot))
        {
            Left = Math.Max(0, Left - 1);
            return Left > 0;
        }

        // The lot before has passed, so this is the moment to learn from it.
        Left = Lots.Count == 0 ? 0 : TrialResults;
        Lots.Add(lot);
        Lots.RemoveRange(0, Math.Max(0, Lots.Count - LotsRemembered));
        return false;
    }
}
