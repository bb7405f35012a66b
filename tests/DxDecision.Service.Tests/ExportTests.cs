using System.Text.Json.Nodes;
using DxDecision.Core;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Service.Tests.Damage;
using Hl7.Fhir.Serialization;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

public class ExportTests
{
    private static readonly JsonObject[] PlainChart =
    [
        Patient("anna", "1950-02", "female").With("{ 'identifier': [{ 'system': 'urn:mrn', 'value': 'H-1' }] }"),
        Device("d", "L1"),
        Marker("o1", "anna", 900).On("d"),
        Marker("o1", "anna", 420).On("d").With("status", "corrected"),
        Number("wells", "anna", "urn:example:score|wells", 7),
        Scan("scan", "ann", "negative", Day(1)),
        Patient("ann", null, null).MergedInto("anna"),
        Diagnosis("c1", "anna", "confirmed", Day(20))
            .With("{ 'onsetPeriod': { 'start': '2026-03', 'end': '2026-04' } }"),
        Marker("bound", "ben", 200).With("{ 'valueQuantity': { 'comparator': '<', 'value': 0.2, 'unit': 'ug/mL' } }"),
        Marker("range", "carl", 1)
            .With(
                "{ 'valueQuantity': null, 'valueRange': { 'low': { 'value': 10, 'unit': 'ng/mL' }, 'high': { 'value': 20 } } }"
            ),
        Marker("absent", "dora", 1).With("{ 'dataAbsentReason': { 'text': 'clotted' } }"),
        Marker("odd", "emil", 100).With("{ 'modifierExtension': [{ 'url': 'urn:x', 'valueString': 'not done' }] }"),
        Json(
            "{ 'resourceType': 'RiskAssessment', 'id': 'r', 'status': 'final', 'subject': { 'reference': 'Patient/ben' }, 'occurrenceDateTime': '2026-03-01', 'prediction': [{ 'outcome': { 'coding': [{ 'system': 'http://snomed.info/sct', 'code': '59282003' }] }, 'probabilityDecimal': 30 }] }"
        ),
    ];

    private static JsonObject Report(string id, string patient, string fields) =>
        Result(id, patient, "urn:t|panel").With("resourceType", "DiagnosticReport").With(fields);

    // What FHIR has no place for: sources, HL7 v2's orders, dates by receipt, and withdrawals that reach other facts.
    private static async Task SendEverythingAsync(TestStore store)
    {
        store.Clock.Ahead = TimeSpan.FromDays(-30);
        await store.SendAsync([.. PlainChart, Marker("undated", "finn", 100).With("{ 'effectiveDateTime': null }")]);
        store.Clock.Ahead = TimeSpan.Zero;
        await store.SendAsync(
            Marker("held", "gerd", 100),
            Report("panel", "gerd", "{ 'result': [{ 'reference': 'Observation/held' }] }"),
            Bundle("batch", Json("{ 'request': { 'method': 'DELETE', 'url': 'DiagnosticReport/panel' } }")),
            Report("box", "hana", $"{{ 'contained': [{Text(Marker("in", "hana", 3000))}] }}"),
            Marker("first", "ines", 900).With("{ 'specimen': { 'reference': 'Specimen/s' } }"),
            Marker("second", "ines", 200, Day(1)).With("{ 'specimen': { 'reference': 'Specimen/s' } }"),
            Marker("second", "ines", 100, Day(1))
                .With("{ 'specimen': { 'reference': 'Specimen/s' }, 'status': 'amended' }")
        );
        var lis = new ReadSettings { Source = "lis", PatientNamespace = "nörd" };
        await store.SendAsync(
            lis,
            Marker("o1", "anna", 3000),
            V2.Marker(300, patient: "temp"),
            V2.Merge("temp", "123"),
            V2.Update(V2.Pid(), V2.Pv1(), V2.Dg1())
        );
        await store.SettleAsync();
    }

    private static async Task<List<string>> DerivedAsync(TestStore store)
    {
        var patients = await store.ReadAsync(db =>
            db.Episodes.Where(row => !row.IsWithdrawn).Select(row => row.Patient)
        );
        List<string> derived = [];
        foreach (var patient in patients.Distinct())
        {
            derived.AddRange(
                (await store.AssessmentsAsync(patient)).Select(own => DxJson.Write(own with { Revision = 0 }))
            );
        }

        var tallies = (await store.ReadAsync(db => db.Tallies)).Where(row => row.ToCounts() != default);
        var measurements = await store.ReadAsync(db => db.Measurements);
        return
        [
            .. derived.Concat(tallies.Select(row => $"{row}")).Concat(measurements.Select(row => $"{row}")).Order(),
        ];
    }

    private static async Task<string> ExportAsync(TestStore store, params string[] options)
    {
        var (code, output, error) = await store.CliAsync(["export", .. options]);
        Assert.True(code == 0, error);
        return output;
    }

    private static List<JsonNode> Resources(string export) =>
        [.. export.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonNode.Parse(line))];

    [Theory]
    [InlineData(Store.Sqlite, Store.Postgres)]
    [InlineData(Store.Postgres, Store.Sqlite)]
    public async Task An_import_of_it_gives_the_same_assessments_and_tallies_and_takes_later_messages(
        Store from,
        Store to
    )
    {
        await using var original = await TestStore.OpenAsync(from);
        await using var copy = await TestStore.OpenAsync(to);
        await SendEverythingAsync(original);
        var file = Path.Combine(copy.Folder.Path, "facts.ndjson");

        await ExportAsync(original, "--out", file);
        Assert.Equal(0, (await copy.CliAsync("import", file)).Code);

        Assert.Equal(11, (await copy.ReadAsync(db => db.Episodes)).Count);
        Assert.Equal(await DerivedAsync(original), await DerivedAsync(copy));
        Assert.EndsWith(
            "duplicate",
            (await copy.CliAsync("import", file)).Output.Split('\n')[0],
            StringComparison.Ordinal
        );
        var lis = new ReadSettings { Source = "lis", PatientNamespace = "nörd" };
        await original.SendAsync(lis, V2.Marker(3000, "C").Later());
        await copy.SendAsync(lis, V2.Marker(3000, "C").Later());
        Assert.Equal(await DerivedAsync(original), await DerivedAsync(copy));
        await copy.VerifyAsync();
    }

    [Fact]
    public async Task Every_line_is_strict_fhir_and_holds_no_superseded_value()
    {
        await using var store = await TestStore.OpenAsync();
        await SendEverythingAsync(store);

        var lines = Resources(await ExportAsync(store));

        Assert.All(lines, line => FhirJsonDeserializer.STRICT.DeserializeResource(line.ToJsonString()));
        var corrected = Assert.Single(lines, line => $"{line["status"]}" == "corrected");
        Assert.DoesNotContain(":900", $"{corrected["extension"]}", StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_program_that_reads_only_the_elements_comes_to_the_same_decisions()
    {
        await using var original = await TestStore.OpenAsync();
        await using var copy = await TestStore.OpenAsync();
        await original.SendAsync(PlainChart);

        await copy.SendAsync(new ReadSettings { Source = "other" }, await ExportAsync(original));

        foreach (var patient in new[] { "anna", "ben", "carl", "dora", "emil" })
        {
            var (one, other) = (await original.OnlyAsync(patient), await copy.OnlyAsync(patient));
            Assert.Equal(
                (one.Decision, one.Probability, one.ReferenceStandard),
                (other.Decision, other.Probability, other.ReferenceStandard)
            );
            Assert.Equal(one.Evidence, other.Evidence);
        }

        // No sender may speak for the source that the extension names.
        Assert.All(await copy.ReadAsync(db => db.Versions), row => Assert.Equal("other", row.ToVersion().Source));
    }

    [Theory]
    [InlineData("anna")]
    [InlineData("ann")]
    [InlineData("urn:mrn|H-1")]
    public async Task One_person_is_exported_by_any_of_their_ids_with_their_devices_and_that_is_audited(string id)
    {
        await using var store = await TestStore.OpenAsync();
        await store.SendAsync([.. PlainChart, Device("unrelated", "L2")]);

        var ids = Resources(await ExportAsync(store, id)).Select(line => $"{line["id"]}");

        Assert.Equal(["ann", "anna", "c1", "d", "o1", "scan", "wells"], ids.Order());
        Assert.Equal("export", Assert.Single(await store.ReadAsync(db => db.Audit)).Action);
        Assert.Contains("anna", await store.ReadAsync(db => db.AuditPatients.Select(row => row.Patient)));
    }

    [Fact]
    public async Task A_line_that_was_edited_is_refused_but_one_that_was_only_laid_out_anew_is_not()
    {
        await using var original = await TestStore.OpenAsync();
        await using var copy = await TestStore.OpenAsync();
        await original.SendAsync(Marker("edited", "p", 100), Marker("tidied", "q", 100));
        var lines = Resources(await ExportAsync(original));
        lines[0]["valueQuantity"]["value"] = 3000;
        lines[1]["valueQuantity"] = Json("{ 'unit': 'ng/mL', 'value': 1.00e2 }");

        var (code, _, error) = await copy.CliAsync("import", copy.Folder.Write("facts.ndjson", Lines(lines)));

        Assert.Equal(1, code);
        Assert.Contains("changed since its export", error, StringComparison.Ordinal);
        Assert.Empty(await copy.AssessmentsAsync("p"));
        Assert.Equal(Decision.RuleOut, (await copy.OnlyAsync("q")).Decision);
    }

    [Fact]
    public async Task It_names_what_it_cannot_export_and_overwrites_nothing()
    {
        await using var store = await TestStore.OpenAsync();
        await store.SendAsync(Marker("cut", "p", 100), Marker("sound", "q", 100));
        var row = await DamagedFactTests.CutAsync(store, "Observation", "cut");
        var existing = store.Folder.Write("kept.ndjson", "kept");

        var (code, output, error) = await store.CliAsync("export");

        Assert.Equal((1, "sound"), (code, $"{Assert.Single(Resources(output))["id"]}"));
        Assert.Contains($"{row} is damaged", error, StringComparison.Ordinal);
        Assert.Contains("no such patient", (await store.CliAsync("export", "nobody")).Error, StringComparison.Ordinal);
        Assert.Equal(1, (await store.CliAsync("export", "q", "--out", existing)).Code);
        Assert.Equal("kept", await File.ReadAllTextAsync(existing));
    }
}
