using DxDecision.Core.Facts;

namespace DxDecision.Core.Pathways;

/// <summary>Which of a test's results in an episode is meant.</summary>
public enum WhichResult
{
    Latest,
    First,
    Any,
}

/// <summary>One entry of an <c>after</c>: a test has had a result on one of some sides, in a range, or both.</summary>
/// <param name="Results">Empty for any side.</param>
public sealed record PriorResult(string Test, IReadOnlyList<TestResult> Results)
{
    /// <summary>In the test's unit. A bound must lie wholly in it.</summary>
    public NumberRange? Range { get; init; }

    /// <summary>Null when the file does not say. That means the latest, but any for a follow-up.</summary>
    public WhichResult? Which { get; init; }

    public override string ToString()
    {
        var sides = string.Join(" or ", Results.Select(result => result.Name()));
        string?[] words = [Which?.Name(), Test, sides, Range?.ToString()];
        return string.Join(' ', words.Where(word => !string.IsNullOrEmpty(word)));
    }
}
