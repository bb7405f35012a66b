using System.Text.Json.Nodes;
using DxDecision.Core.Drift;
using DxDecision.Storage;
using DxDecision.Storage.Incidents;
using DxDecision.Storage.Pathways;
using MathNet.Numerics.Distributions;
using Microsoft.Extensions.DependencyInjection;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>The marker on lot A, and then on lot B, which reads 55% low. Each patient has one result.</summary>
internal static class LowLot
{
    public const string Signed = "'by': 'QA lead', 'reason': 'Lot withdrawn'";

    /// <summary>Those of lot B, with the four who are named in <see cref="Feed"/>.</summary>
    public const int Doubted = 124;

    /// <param name="namesLots">False for a feed whose results name no lot.</param>
    public static IEnumerable<JsonObject> Feed(bool namesLots = true)
    {
        var random = new Random(14);
        JsonObject Result(string patient, int place, double value)
        {
            var result = Marker($"o-{patient}", patient, Math.Round((decimal)value), Day(place / 24.0));
            return namesLots ? result.On(place < 600 ? "a" : "b") : result;
        }

        return
        [
            Device("a", "A").With("{ 'identifier': [{ 'value': 'SN' }] }"),
            Device("b", "B").With("{ 'identifier': [{ 'value': 'SN' }] }"),
            .. Enumerable
                .Range(0, 720)
                .Select(i => Result($"p{i}", i, LogNormal.Sample(random, Math.Log(450), 0.6) * (i < 600 ? 1 : 0.45))),
            Result("near", 650, 496),
            Result("far", 651, 20),
            Result("missed", 652, 60),
            Result("cleared", 653, 495),
            Diagnosis("c1", "missed", "confirmed", Day(30)),
            Diagnosis("c2", "cleared", "refuted", Day(30)),
            Patient("near")
                .With(
                    "{ 'identifier': [{ 'system': 'http://hl7.org/fhir/sid/us-ssn', 'value': '078' }, { 'system': "
                        + "'urn:x', 'value': 'X9' }, { 'system': 'urn:mrn', 'value': 'H-496', 'type': { 'coding': "
                        + "[{ 'code': 'MR' }] } }] }"
                ),
        ];
    }

    /// <summary>A service that has taken the feed in, and the route of its one incident.</summary>
    public static async Task<(TestService Service, string Incident)> StartAsync(
        Store store = Store.Sqlite,
        string pathway = Pathway,
        params string[] more
    )
    {
        var service = await TestService.StartAsync(store, pathway, more);
        await service.SendAsync(Lines(Feed()));
        await service.MonitoredAsync();
        return (service, $"incidents/{(await service.GetAsync("incidents")).AsArray().Single()["id"]}");
    }

    public static async Task<bool> WarnsAsync(this TestService service, string patient) =>
        (await service.AssessmentsAsync(patient))[0]["warnings"].Each("code").Contains("assay-drift");

    /// <summary>Stores alarms as the monitor would, each in its incident.</summary>
    public static async Task FileAsync(this TestService service, AlarmNews news, params Alarm[] alarms)
    {
        var pathways = (await service.Services.GetRequiredService<PathwayCatalog>().CurrentAsync(default)).Set;
        var updates = alarms.Select(alarm => new AlarmUpdate(alarm, news)).ToList();
        await service
            .Services.GetRequiredService<Database>()
            .WriteAsync(transaction => new IncidentFiling(transaction, pathways).SaveAsync(updates), default);
    }
}
