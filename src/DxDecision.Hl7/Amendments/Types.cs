namespace DxDecision.Hl7.Amendments;

/// <summary>The FHIR types under which the facts of a message are stored and counted.</summary>
internal static class Types
{
    public const string Observation = "Observation";
    public const string Condition = "Condition";
    public const string Patient = "Patient";
    public const string Account = "Account";
    public const string Encounter = "Encounter";

    /// <summary>For a message that holds none of the others.</summary>
    public const string Message = "HL7v2";
}
