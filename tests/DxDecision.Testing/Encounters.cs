using System.Text.Json.Nodes;
using DxDecision.Core.Facts;
using static DxDecision.Testing.Make;

namespace DxDecision.Testing;

/// <summary>An encounter on a ward, and a result that was taken during it.</summary>
public static class Encounters
{
    public static CareSetting OnWard { get; } = new("IMP", "icu");

    public static JsonObject Encounter(string fields = "{}") =>
        Json(
                """
                { 'resourceType': 'Encounter', 'id': 'e', 'subject': { 'reference': 'Patient/p' },
                  'class': { 'code': 'IMP' },
                  'location': [{ 'location': { 'reference': 'Location/icu' } },
                               { 'location': { 'reference': 'Location/later' } }] }
                """
            )
            .With(fields);

    public static JsonObject During(string reference = "Encounter/e") =>
        Marker("o", "p", 900).With($"{{ 'encounter': {{ 'reference': '{reference}' }} }}");

    public static CareSetting SettingOf(Feed feed) =>
        feed.Patients.SelectMany(patient => patient.Observations).Single().Setting;
}
