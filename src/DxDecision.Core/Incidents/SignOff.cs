namespace DxDecision.Core.Incidents;

/// <summary>Who did something, and why.</summary>
public sealed record SignOff(string By, string Reason);
