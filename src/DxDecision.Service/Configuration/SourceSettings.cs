using DxDecision.Core.Intake;
using DxDecision.Hl7.Segments;

namespace DxDecision.Service.Configuration;

/// <summary>What holds for one sender. What is left out comes from the top level.</summary>
internal sealed class SourceSettings
{
    public string? PatientNamespace { get; set; }

    public string? PatientIdentifierSystem { get; set; }

    public string? TimeZone { get; set; }

    public string? LotExtension { get; set; }

    public RiskScale? RiskScale { get; set; }

    public IConfigurationSection? DoubtWords { get; set; }

    public IConfigurationSection? TestPatients { get; set; }

    public IConfigurationSection? ControlPatients { get; set; }

    public FhirServerSettings? FhirServer { get; set; }

    public Hl7Settings Hl7 { get; } = new();
}
