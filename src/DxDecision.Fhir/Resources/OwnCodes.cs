namespace DxDecision.Fhir.Resources;

/// <summary>Codes that this service writes, and must know again when a server sends them back.</summary>
public static class OwnCodes
{
    /// <summary>Marks a RiskAssessment as this service's own.</summary>
    public const string MethodSystem = "urn:dxdecision:pathway";
}
