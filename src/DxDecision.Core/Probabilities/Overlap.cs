namespace DxDecision.Core.Probabilities;

/// <summary>How far a pathway's tests repeat each other. One result alone always keeps its full ratio.</summary>
/// <param name="Share">From 0, where the ratios multiply, to 1, where they are averaged.</param>
/// <param name="Shift">Added to the log odds for each result after the first.</param>
public readonly record struct Overlap(double Share, double Shift = 0)
{
    /// <summary>What each log ratio is divided by, when so many results count.</summary>
    public double Divisor(int results) => 1 + (Math.Max(0, results - 1) * Share);

    /// <summary>What so many results add to the log odds, given the sum of their log ratios.</summary>
    public double Combine(double sum, int results) => (sum / Divisor(results)) + (Math.Max(0, results - 1) * Shift);

    public bool Changes(int results) => results > 1 && this != default;
}
