using DxDecision.Fhir;
using DxDecision.Hl7;
using DxDecision.Service.Configuration;
using DxDecision.Storage.Model;

namespace DxDecision.Service.Removal;

internal static class QuarantinedPatients
{
    /// <summary>Whom a message is about, by its source's settings; null when that cannot be told.</summary>
    public static IReadOnlyCollection<string>? PatientsOf(this Settings settings, QuarantineRow message) =>
        Hl7Reader.Recognises(message.Body)
            ? settings.Hl7Reader(message.Source).PatientsIn(message.Body)
            : NamedPatients.In(message.Body, settings.Reading(message.Source));
}
