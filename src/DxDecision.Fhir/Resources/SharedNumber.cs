using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;

namespace DxDecision.Fhir.Resources;

/// <summary>
/// Keeps apart two patients' results that have no id and share an identifier, as when an order number is used again.
/// The second is stored under an id that adds its patient.
/// </summary>
internal sealed class SharedNumber(string source, string type, string id, string patient) : Amendment
{
    private readonly string personalId = StableId.Of(id, patient);

    public override IReadOnlyList<string> Keys => [KeyOf(id), KeyOf(personalId)];

    public override IReadOnlyList<IntakeEntry> Apply(IntakeEntry entry, StoredResources stored)
    {
        var sent = entry.Version!;
        var isApart = stored.Find(KeyOf(personalId)) is not null || IsAnothers(stored.Find(sent.Key), sent, stored);
        return [isApart ? entry with { Version = sent with { Id = personalId, Key = KeyOf(personalId) } } : entry];
    }

    private bool IsAnothers(ResourceHistory? history, ResourceVersion sent, StoredResources stored)
    {
        if (
            history?.Current?.Facts is not [ObservationFact known, ..]
            || sent.Facts is not [ObservationFact result, ..]
        )
        {
            return false;
        }

        var wasTheirs = history.Versions.Any(version => stored.IsSamePerson(version.Patient, patient));
        return !wasTheirs && !result.Relabels(known, isChange: sent.Revises);
    }

    private string KeyOf(string resource) => ResourceVersion.KeyOf(source, type, resource);
}
