using System.Globalization;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using DxDecision.Storage.Model.Packing;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Mending;

/// <summary>Reads rows only to see whether they can be read. What it finds, the context notices.</summary>
/// <param name="key">Narrows it to the rows with this <see cref="DamageRow.Key"/>.</param>
internal sealed class Inspection(DxContext db, string? key, CancellationToken cancel)
{
    /// <summary>Whether something that was found damaged still is.</summary>
    public static async Task<bool> IsDamagedAsync(
        Database database,
        PathwayCatalog catalog,
        DamageRow damage,
        CancellationToken cancel
    )
    {
        await using var db = database.Open();
        switch (damage.Kind)
        {
            case DamageKind.Patient:
                return (await StuckPatientsAsync(db, cancel)).ContainsKey(damage.Name);

            // The monitor takes it off the list when a replay succeeds.
            case DamageKind.Assay:
                var pathways = await catalog.CurrentAsync(db, cancel);
                return pathways.Set.FindAssay(new AssayName(damage.Pathway!, damage.Test!)) is not null;

            default:
                await new Inspection(db, damage.Key, cancel).ReadAsync(damage.Kind);
                return db.Noticed.ContainsKey(damage.Name);
        }
    }

    /// <summary>Their ids, by the name under which each is listed.</summary>
    public static Task<Dictionary<string, string>> StuckPatientsAsync(DxContext db, CancellationToken cancel) =>
        db
            .Patients.Where(row => row.Generation == PatientRow.Stuck)
            .ToDictionaryAsync(row => DamageRow.OfPatient(row.Id).Name, row => row.Id, cancel);

    /// <summary>Reads the rows of one kind. A failure that lies in no row has none.</summary>
    public Task ReadAsync(DamageKind kind) =>
        kind switch
        {
            DamageKind.Fact => EachAsync(db.Versions.Where(row => key == null || row.Key == key), db.Read),
            DamageKind.Revision => ReadRevisionsAsync(),
            DamageKind.Episode => EachAsync(db.Episodes.Where(row => key == null || row.Id == key), db.Read),
            DamageKind.Event => ReadEventsAsync(),
            DamageKind.ChartState => EachAsync(db.Checkpoints.Where(row => key == null || row.Pathway == key), db.Read),
            DamageKind.ChartProgress => EachAsync(db.Assays.Where(row => key == null || row.Pathway == key), db.Read),
            DamageKind.ChartNote => EachAsync(db.DriftNotes.Where(row => key == null || row.Id == key), db.Read),
            DamageKind.ChartAction => EachAsync(db.MonitorActions.Where(row => key == null || row.Id == key), db.Read),
            DamageKind.Alarm => EachAsync(db.Alarms.Where(row => key == null || row.Id == key), db.Read),
            DamageKind.Incident => EachAsync(db.Incidents.Where(row => key == null || row.Id == key), row =>
                (db.Read(row), db.ReadBounds(row), db.ReadEstimate(row))
            ),
            DamageKind.Recall => EachAsync(db.Recalls.Where(row => key == null || row.IncidentId == key), db.Read),
            _ => Task.CompletedTask,
        };

    private async Task ReadRevisionsAsync()
    {
        var versions = await db.Pathways.Select(row => row.Version).ToListAsync(cancel);
        var packer = await AssessmentPacker.ForAsync(db, versions, cancel);
        await EachAsync(db.Revisions.Where(row => key == null || row.EpisodeId == key), row => db.Read(row, packer));
    }

    private Task ReadEventsAsync()
    {
        long? position = key is null ? null : long.Parse(key, CultureInfo.InvariantCulture);
        var rows = db.Events.Where(row => row.Data != null && (position == null || row.Position == position));
        return EachAsync(rows, db.Read);
    }

    private async Task EachAsync<TRow, TContent>(IQueryable<TRow> rows, Func<TRow, TContent> read)
    {
        await foreach (var row in rows.AsAsyncEnumerable().WithCancellation(cancel))
        {
            read(row);
        }
    }
}
