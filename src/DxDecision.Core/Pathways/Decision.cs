namespace DxDecision.Core.Pathways;

public enum Decision
{
    RuleOut,
    Test,
    Treat,
}

/// <summary>What the reference standard found.</summary>
public enum Truth
{
    Unverified,
    Diseased,
    DiseaseFree,
}
