namespace DxDecision.Core.Pathways;

/// <summary>The numbers are stored.</summary>
public enum Decision
{
    RuleOut = 0,
    Test = 1,
    Treat = 2,
}

/// <summary>What the reference standard found. The numbers are stored.</summary>
public enum Truth
{
    Unverified = 0,
    Diseased = 1,
    DiseaseFree = 2,
}
