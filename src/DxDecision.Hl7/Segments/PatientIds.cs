using DxDecision.Core.Facts;
using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7.Segments;

/// <summary>One repeat of PID-3 or MRG-1.</summary>
/// <param name="Key">Under which the patient is stored: by the authority's FHIR system if the settings give one.</param>
/// <param name="KeyAsSent">By the authority's own name.</param>
/// <param name="Kind">From HL7's table 0203, such as MR for a medical record number.</param>
internal sealed record PatientId(string Key, string KeyAsSent, string? Kind, Field Authority)
{
    public bool IsRecordNumber => Kind is "MR" or "MRN";

    /// <summary>Accounts and visits may be shared by a mother and her baby, and papers are more than needs to be kept.</summary>
    public bool NamesPatient => Kind is not ("AN" or "VN" or "SS" or "DL" or "PPN" or "MA" or "MC" or "MB" or "SN");

    public bool HasAuthority => Authority.Text is not null;
}

/// <summary>Reads a list of patient identifiers, which comes in no fixed order.</summary>
internal static class PatientIds
{
    /// <summary>The id that names the patient comes first, whatever the order in which they were sent.</summary>
    /// <param name="usualAuthority">For an id that names none.</param>
    public static List<PatientId> Of(Field list, MessageContext context, Field? usualAuthority = null) =>
        [
            .. list.Repeats()
                .Select(id => Read(id, context, usualAuthority))
                .OfType<PatientId>()
                .OrderByDescending(id => id.IsRecordNumber)
                .ThenByDescending(id => id.NamesPatient)
                .ThenByDescending(id => id.Key != id.KeyAsSent)
                .ThenByDescending(id => id.HasAuthority)
                .ThenBy(id => id.Key, StringComparer.Ordinal)
                .DistinctBy(id => id.Key),
        ];

    private static PatientId? Read(Field id, MessageContext context, Field? usualAuthority)
    {
        if (id[1].Text is not { } value)
        {
            return null;
        }

        var authority = id[4].Text is null ? usualAuthority ?? id[4] : id[4];
        var oid = authority.Sub(2).Text;
        var name = authority.Sub(1).Text ?? oid ?? context.Settings.DefaultAuthority ?? "";
        var systems = context.Settings.Authorities;
        var system = systems.GetValueOrDefault(oid ?? name) ?? systems.GetValueOrDefault(name) ?? name;
        if (Math.Max(system.Length, name.Length) + value.Length >= Hl7Limits.PatientIdLength)
        {
            throw new UnusableException(
                Reasons.TooLarge,
                $"A patient's id with its authority may have {Hl7Limits.PatientIdLength} characters."
            );
        }

        var reading = context.Reading;
        return new(
            reading.PatientKey($"{system}|{value}"),
            reading.PatientKey($"{name}|{value}"),
            id[5].Code,
            authority
        );
    }
}
