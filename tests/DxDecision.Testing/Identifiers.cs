using System.Text.Json.Nodes;

namespace DxDecision.Testing;

/// <summary>Identifiers to lay over a resource with <see cref="Make.With(JsonObject, string)"/>.</summary>
public static class Identifiers
{
    public const string Accession = "{ 'identifier': [{ 'system': 'urn:lis', 'value': 'A1' }] }";
    public const string SubjectByMrn = "{ 'subject': { 'identifier': { 'system': 'urn:mrn', 'value': '7' } } }";
    public const string HasMrn = "{ 'identifier': [{ 'system': 'urn:mrn', 'value': '7' }] }";

    /// <summary>The patient with a record number, behind a visit number that nobody else has.</summary>
    public static JsonObject Carrying(JsonObject patient, string mrn, string use = "usual") =>
        patient.With(
            $"{{ 'identifier': [{{ 'system': 'urn:visit', 'value': '{Guid.NewGuid()}' }}, "
                + $"{{ 'system': 'urn:mrn', 'value': '{mrn}', 'use': '{use}' }}] }}"
        );
}
