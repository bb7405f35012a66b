using DxDecision.Core.Facts;

namespace DxDecision.Core.Intake;

/// <summary>How many results came with one code in one unit.</summary>
public sealed record SeenCode(Code Code, string? Unit, long Count)
{
    /// <summary>What its sender calls it, where that is known.</summary>
    public string? Name { get; init; }
}
