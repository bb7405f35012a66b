using DxDecision.Core.Facts;

namespace DxDecision.Core.Readings;

/// <summary>The words that stand in place of a number when an instrument measured nothing.</summary>
public static class Undetected
{
    /// <summary>PCR runs last about this many cycles, or more.</summary>
    public const decimal LastCycle = 40;

    private static readonly AnswerList NoSignal = Words(
        "not detected, none detected, undetected, undetectable, not detectable, target not detected, tnd"
    );
    private static readonly AnswerList NoCycle = Words(
        "undetermined, undet, no ct, noct, no cq, no amp, no amplification, not amplified"
    );

    /// <summary>Such as "not detected": less than can be measured.</summary>
    public static bool IsNoSignal(Concept? words) => NoSignal.Meanings(words).Count > 0;

    /// <summary>Such as "Undetermined", as a PCR instrument writes. Of any other test it may mean a failure.</summary>
    public static bool IsNoCycle(Concept? words) => NoCycle.Meanings(words).Count > 0;

    /// <summary>In place of a threshold cycle, the words say that the sample never amplified.</summary>
    public static bool IsBeyondLastCycle(Concept? words) =>
        IsNoCycle(words) || IsNoSignal(words) || AnswerList.Standard.Meanings(words) is [Answer.Negative];

    private static AnswerList Words(string list) => new(list.Split(", ").Select(words => (words, Answer.Negative)));
}
