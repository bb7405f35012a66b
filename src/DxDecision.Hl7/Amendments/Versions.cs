using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;

namespace DxDecision.Hl7.Amendments;

/// <summary>Steps that the amendments share. A v2 resource has at most one fact.</summary>
internal static class Versions
{
    /// <summary>The entry as one about another patient.</summary>
    public static IntakeEntry About(this IntakeEntry entry, string? patient) =>
        entry with
        {
            Version = entry.Version! with { Patient = patient },
        };

    /// <summary>The entry with another fact, as a version of the resource that the fact names.</summary>
    public static IntakeEntry Holding(this IntakeEntry entry, Fact fact, VersionStamp? stamp = null)
    {
        var sent = entry.Version!;
        var version = ResourceVersion.Of(sent.Source, sent.Type, fact.Id, stamp ?? sent.Stamp, sent.Patient, [fact]);
        return entry with { Version = version, Amendment = null };
    }

    /// <summary>
    /// The entry as a repeat of a stored version, so that it changes nothing and counts as a duplicate.
    /// </summary>
    public static IntakeEntry Repeating(this IntakeEntry entry, ResourceVersion current) =>
        entry with
        {
            Version = current,
            Amendment = null,
        };

    /// <summary>
    /// Senders repeat what has not changed in every message. Only the times of the messages differ then.
    /// </summary>
    public static bool Says(this ResourceVersion stored, string? patient, Fact fact) =>
        stored.Patient == patient && stored.Facts is [var own] && Content(own) == Content(fact);

    /// <summary>As <see cref="Says"/>, whatever was said beside the value. An earlier release kept none of that.</summary>
    public static bool HasResult(this ResourceVersion stored, string? patient, ObservationFact result)
    {
        static ObservationFact Bare(ObservationFact whole) =>
            whole with
            {
                Measurements = [.. whole.Measurements.Select(measurement => measurement with { Range = null })],
                Notes = null,
                Specimen = null,
                Visit = null,
                Account = null,
            };

        return stored.Patient == patient
            && stored.Facts is [ObservationFact own]
            && Content(Bare(own)) == Content(Bare(result));
    }

    private static string Content(Fact fact) =>
        DxJson.Write(fact is ObservationFact result ? result with { Issued = null } : fact);
}
