using System.Text.RegularExpressions;
using DxDecision.Core;
using DxDecision.Core.Facts;

namespace DxDecision.Fhir.Output;

/// <summary>
/// The ids of an export. A sender's id is kept if FHIR allows it, and is else replaced by a hash. A fact knows another
/// resource only by its key, so references are resolved among the versions that are exported with it.
/// </summary>
internal sealed partial class ExportedIds(IEnumerable<ResourceVersion> together)
{
    private readonly Dictionary<string, string> byKey = together
        .DistinctBy(version => version.Key)
        .ToDictionary(version => version.Key, Of);

    public static string Of(ResourceVersion version) =>
        version switch
        {
            { Type: "Patient", Patient: { } patient } => OfPatient(patient),
            _ => Allowed().IsMatch(version.Id) ? version.Id : version.Key,
        };

    public static object Reference(string patient) =>
        new { reference = $"Patient/{OfPatient(patient)}", identifier = IdentifierOf(patient) };

    /// <summary>Null for a patient id that is exported as it is.</summary>
    public static object? IdentifierOf(string patient) =>
        patient.Split('|', 2) switch
        {
            [var system, var value] => FactElements.Identifier(new(system, value)),
            _ => Allowed().IsMatch(patient) ? null : new { value = patient },
        };

    /// <summary>Null if the resource is not exported.</summary>
    public object? Reference(string type, string? key) =>
        key is not null && byKey.TryGetValue(key, out var id) ? new { reference = $"{type}/{id}" } : null;

    private static string OfPatient(string patient) => Allowed().IsMatch(patient) ? patient : StableId.Of(patient);

    [GeneratedRegex(@"^[A-Za-z0-9.-]{1,64}\z")]
    private static partial Regex Allowed();
}
