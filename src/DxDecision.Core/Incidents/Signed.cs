namespace DxDecision.Core.Incidents;

/// <summary>Who did something, and why.</summary>
public sealed record Signed(string By, string Reason);
