using System.Text;
using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.PathwayFiles;
using DxDecision.Fhir;
using DxDecision.Hl7;
using DxDecision.Storage;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Events;
using DxDecision.Storage.Model;
using DxDecision.Storage.Model.Packing;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;
using static DxDecision.Testing.Make;

namespace DxDecision.Service.Tests;

/// <summary>How rows are packed, and how they travel to the database.</summary>
public class StoredFormTests
{
    [Fact]
    public void The_dictionaries_that_stored_rows_point_into_have_not_changed()
    {
        Assert.Equal("1e4e59385b0f927c73bfaeec4de8dd43", StableId.Of(PackingDictionaries.Versions));
        Assert.Equal("3c4f666de5a7033164b7669c50d73d15", StableId.Of(PackingDictionaries.Assessments));
    }

    [Theory]
    [InlineData("plain")]
    [InlineData("\"]}{[\n\0 é 試験")]
    public void A_version_is_unpacked_to_the_letter_whether_or_not_all_of_it_was_kept(string id)
    {
        var fact = new DeviceFact { Id = id, Name = id };
        var whole = ResourceVersion.Of("lab", "Device", id, new() { VersionId = 2 }, "p", [fact]);

        foreach (var version in new[] { whole, whole with { Patient = null, Facts = [] } })
        {
            var row = VersionRow.Of(version, isCurrent: true, hasOriginal: true);
            Assert.Equal(DxJson.Write(version), DxJson.Write(row.ToVersion()));
        }
    }

    [Theory]
    [InlineData("0b464ed2598e301a8516832a2b9c178d")]
    [InlineData("0B464ED2598E301A8516832A2B9C178D")]
    [InlineData("sixteen letters.")]
    [InlineData("試験")]
    [InlineData("")]
    public void Any_text_in_a_column_of_ids_is_read_back_as_it_was(string text) =>
        Assert.Equal(text, IdBytes.ToText(IdBytes.ToBytes(text)));

    [Fact]
    public void Stored_ids_sort_as_their_digits_do_and_after_the_empty_one()
    {
        string[] ids = ["", .. Enumerable.Range(0, 100).Select(number => StableId.Of($"{number}"))];
        var byBytes = Comparer<byte[]>.Create((one, other) => one.SequenceCompareTo(other));

        Assert.Equal(ids.Order(StringComparer.Ordinal), ids.OrderBy(IdBytes.ToBytes, byBytes));
    }

    [Fact]
    public void Text_that_was_packed_against_another_dictionary_is_refused()
    {
        var packed = new Packer(1, "the decision is rule-out", hasChecksum: true).Pack("So the decision is rule-out");
        var other = new Packer(1, "the decision is to treat", hasChecksum: true);

        Assert.Throws<InvalidDataException>(() => other.Unpack(packed));
    }

    [Fact]
    public async Task Revisions_stay_readable_when_their_pathway_is_activated_again_by_a_release_with_other_samples()
    {
        using var folder = new TempFolder();
        var pathway = PathwayFile.Read(Pathway).Definition;
        await using (var earlier = Database.Sqlite(folder.Path, TimeProvider.System))
        {
            await earlier.MigrateAsync(upgrade: true, default);
            await earlier.SaveAsync([new SamplesRow(pathway.Version, "other samples")], OnConflict.Fail, default);
            var catalog = new PathwayCatalog(earlier);
            await catalog.ActivateAsync([pathway], new(null), default);
            await new BatchWriter(earlier, catalog).CommitAsync([new("lab", Fhir(Marker("o", "p", 900)))], default);
            await catalog.RetireAsync(pathway.Id, default);
            await catalog.ActivateAsync([pathway], new(null), default);
            await Sampling.AddMissingAsync(earlier, default);
        }

        await using var later = Database.Sqlite(folder.Path, TimeProvider.System);
        var page = await new EventLog(later).FollowAsync(0, 10, default);

        var assessment = Assert.Single(page.Events).Event;
        Assert.Equal(assessment.Subject, assessment.Data.GetProperty("id").GetString());
        Assert.Equal(900, assessment.Data.GetProperty("evidence")[0].GetProperty("value").GetInt32());
    }

    [Fact]
    public async Task Revisions_from_before_and_after_the_samples_are_both_read_and_the_later_is_smaller()
    {
        using var folder = new TempFolder();
        await using var database = Database.Sqlite(folder.Path, TimeProvider.System);
        await database.MigrateAsync(upgrade: true, default);
        var catalog = new PathwayCatalog(database);
        await catalog.ActivateAsync([PathwayFile.Read(Pathway).Definition], new(null), default);
        var writer = new BatchWriter(database, catalog);

        await writer.CommitAsync([new("lab", Fhir(Marker("o1", "before", 900)))], default);
        await new Sweep(database, catalog).StepAsync(default);
        await writer.CommitAsync([new("lab", Fhir(Marker("o2", "after", 900)))], default);

        await using var reopened = Database.Sqlite(folder.Path, TimeProvider.System);
        var page = await new EventLog(reopened).FollowAsync(0, 10, default);
        Assert.Equal(["before", "after"], page.Events.Select(logged => logged.Event.AsAssessment().Patient));
        await using var db = reopened.Open();
        var sizes = await db.Revisions.OrderBy(row => row.At).Select(row => row.Content.Length).ToListAsync();
        Assert.InRange(sizes[1], 1, sizes[0] / 2);
    }

    [Fact]
    public async Task One_message_takes_at_most_five_round_trips_to_PostgreSQL()
    {
        using var relay = new RoundTripCounter(await (await Servers.PostgresAsync()).NewDatabaseAsync());
        await using var database = Database.Postgres(relay.ConnectionString, TimeProvider.System);
        await database.MigrateAsync(upgrade: true, default);
        var catalog = new PathwayCatalog(database);
        await catalog.LoadFolderAsync([PathwayFile.Read(Pathway).Definition], default);
        var writer = new BatchWriter(database, catalog);

        async Task<List<long>> RoundTripsAsync(string patient)
        {
            IReadOnlyList<IntakeEntry>[] messages =
            [
                Fhir(Marker($"{patient}-1", patient, 900)),
                Fhir(Scan($"{patient}-2", patient, "positive")),
                Fhir(Diagnosis($"{patient}-3", patient, "confirmed")),
                Hl7(V2.Marker(900, patient: patient, order: $"{patient}-1")),
                Hl7(V2.Marker(100, patient: patient, order: $"{patient}-2")),
            ];
            List<long> counts = [];
            foreach (var entries in messages)
            {
                var before = relay.Count;
                await writer.CommitAsync([new(ReadSettings.DefaultSource, entries)], default);
                counts.Add(relay.Count - before);
            }

            return counts;
        }

        // The first use of a statement on each of the pool's two connections prepares it.
        await RoundTripsAsync("first");
        await RoundTripsAsync("second");
        Assert.All(await RoundTripsAsync("third"), count => Assert.InRange(count, 1, 5));
    }

    private static IReadOnlyList<IntakeEntry> Fhir(object resource) =>
        FhirReader.Read(Encoding.UTF8.GetBytes(Text(resource)), new()).Entries;

    private static IReadOnlyList<IntakeEntry> Hl7(string message) =>
        new Hl7Reader(new(), new()).Read(Encoding.UTF8.GetBytes(message))[0].Entries;
}
