using DxDecision.Core.Intake;
using DxDecision.Fhir;
using DxDecision.Hl7;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;

namespace DxDecision.Service.Intake;

/// <summary>Tells FHIR from HL7 v2 by content, for the doors that take both.</summary>
internal sealed class Formats(Settings settings, Notifications notifications)
{
    public static IEntryFile Open(string path, Settings settings, string source) =>
        Hl7File.Recognises(path)
            ? new Hl7File(path, settings.Hl7Reader(source))
            : new FhirFile(path, settings.Reading(source) with { TakesExports = true });

    /// <summary>
    /// Fails with an <see cref="OutageException"/> if the body only announces resources, and their server is down.
    /// </summary>
    public async Task<IReadOnlyList<IntakeEntry>> ReadAsync(
        ReadOnlyMemory<byte> body,
        string source,
        CancellationToken cancel
    )
    {
        if (Hl7Reader.Recognises(body))
        {
            return [.. settings.Hl7Reader(source).Read(body).SelectMany(message => message.Entries)];
        }

        return await notifications.ResolveAsync(FhirReader.Read(body, settings.Reading(source)), source, cancel);
    }
}
