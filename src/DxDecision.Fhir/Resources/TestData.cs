using DxDecision.Core.Facts;
using DxDecision.Core.Intake;

namespace DxDecision.Fhir.Resources;

/// <summary>What becomes of a resource with the label <c>HTEST</c>.</summary>
internal static class TestData
{
    /// <summary>A Patient is remembered as made up, since its results may carry no label. Of the rest nothing is kept.</summary>
    public static IntakeEntry Of(IntakeEntry entry)
    {
        if (entry.Version is not { Facts: [PatientFact patient] } version)
        {
            return entry.Version is null ? entry : entry.OfNoPatient("It is labelled as test data (HTEST).");
        }

        // It keeps no links: a made-up identifier may be one that a real patient carries.
        PatientFact[] facts = [new() { Id = patient.Id, IsTestData = true }];
        return entry with
        {
            Version = version with { Facts = facts, Fingerprint = new(version.Patient, version.Stamp, facts) },
        };
    }
}
