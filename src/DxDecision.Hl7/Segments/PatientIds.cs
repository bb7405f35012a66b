using DxDecision.Core.Facts;
using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7.Segments;

/// <summary>One repeat of PID-3 or MRG-1.</summary>
/// <param name="Key">
/// Under which the patient is stored: by the authority's FHIR system if the settings give one.
/// </param>
/// <param name="KeyAsSent">By the authority's own name.</param>
/// <param name="Kind">From HL7's table 0203, such as MR for a medical record number.</param>
internal sealed record PatientId(string Key, string KeyAsSent, string? Kind, Field Authority)
{
    public bool IsRecordNumber => Kind is "MR" or "MRN";

    /// <summary>
    /// Accounts and visits may be shared by a mother and her baby, and papers are more than needs to be kept.
    /// </summary>
    public bool NamesPatient => Kind is not ("AN" or "VN" or "SS" or "DL" or "PPN" or "MA" or "MC" or "MB" or "SN");

    public bool HasAuthority => Authority.Text is not null;

    /// <summary>Its <see cref="Kind"/>, under one name for each.</summary>
    public string? Series => IsRecordNumber ? "MR" : Kind;

    public bool SharesAuthority(PatientId other) => Key.Split('|')[0] == other.Key.Split('|')[0];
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

    /// <summary>
    /// The ids after the first that lead to the patient, and the id that they had before its authority was mapped.
    /// </summary>
    public static List<string> Aliases(IReadOnlyList<PatientId> ids)
    {
        var main = ids[0];

        // Under the same authority, a number of another kind may well be another patient's record number.
        bool IsSafe(PatientId id) => !id.SharesAuthority(main) || id.Kind == main.Kind || id.IsRecordNumber;

        var others = ids.Skip(1).Where(id => id.NamesPatient && id.HasAuthority && IsSafe(id));
        var keys = others.Select(id => id.Key).Append(main.KeyAsSent);
        return [.. keys.Where(key => key != main.Key).Distinct().Order(StringComparer.Ordinal)];
    }

    private static PatientId? Read(Field id, MessageContext context, Field? usualAuthority)
    {
        if (Identifiers.Whole(id[1].Text) is not { } value)
        {
            return null;
        }

        var authority = id[4].Text is null ? usualAuthority ?? id[4] : id[4];
        var oid = authority.Sub(2).Text;
        var facility = context.Settings.AuthorityFromFacility ? context.Header[4][1].Text : null;
        var name = authority.Sub(1).Text ?? oid ?? facility ?? context.Settings.DefaultAuthority ?? "";
        var systems = context.Settings.Authorities;
        var system = systems.GetValueOrDefault(oid ?? name) ?? systems.GetValueOrDefault(name) ?? name;
        if (Math.Max(system.Length, name.Length) + value.Length >= Hl7Limits.PatientIdLength)
        {
            throw new UnusableException(
                Reasons.TooLarge,
                $"A patient's id with its authority may have {Hl7Limits.PatientIdLength} characters."
            );
        }

        var kind = id[5].Code;
        var number = context.Settings.IsSeparate(kind) ? $"{kind}:{value}" : value;
        var reading = context.Reading;
        return new(reading.PatientKey($"{system}|{number}"), reading.PatientKey($"{name}|{number}"), kind, authority);
    }
}
