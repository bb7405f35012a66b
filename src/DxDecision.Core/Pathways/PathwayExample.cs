namespace DxDecision.Core.Pathways;

/// <summary>
/// A patient whose assessment the pathway's author has worked out, so that an edit cannot change it unnoticed.
/// </summary>
public sealed record PathwayExample(string Title, int Line, DescribedPatient Patient, Decision Decision)
{
    /// <summary>Matched to as many decimals as are written.</summary>
    public decimal? Probability { get; init; }

    /// <summary>The test that should be suggested first.</summary>
    public string? Next { get; init; }

    /// <summary>When that test should be due, counted from day 0.</summary>
    public TimeSpan? Due { get; init; }

    public string? Conclusion { get; init; }

    /// <summary>The code of a warning that should be given.</summary>
    public string? Warning { get; init; }

    public Truth? Truth { get; init; }
}
