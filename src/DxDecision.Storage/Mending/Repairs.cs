using System.Globalization;
using System.Text.Json.Nodes;
using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Mending;

/// <summary>What the service can do by itself about each kind of damage.</summary>
internal sealed class Repairs(Transaction transaction, DamageRow damage)
{
    private readonly DxContext db = transaction.Db;
    private readonly CancellationToken cancel = transaction.Cancel;

    private AssayName Assay => new(damage.Pathway!, damage.Test!);

    public static Task RunAsync(
        Database database,
        PathwayCatalog catalog,
        DamageRow damage,
        CancellationToken cancel
    ) =>
        damage.Kind is DamageKind.Revision or DamageKind.Episode
            ? LostRevisions.DeriveAsync(database, [damage.Key], cancel)
            : database.WriteAsync(transaction => new Repairs(transaction, damage).RunAsync(catalog), cancel);

    private Task RunAsync(PathwayCatalog catalog) =>
        damage.Kind switch
        {
            DamageKind.Fact => HoldPatientAsync(),
            DamageKind.Event => DropEventAsync(),
            DamageKind.Assay or DamageKind.ChartState or DamageKind.ChartProgress => ReplayAsync(Assay),
            DamageKind.ChartNote => ReplayAllAsync(catalog),
            DamageKind.Alarm => RestoreAlarmAsync(),
            DamageKind.Incident => RestoreHistoryAsync(),
            _ => Task.CompletedTask,
        };

    // The sweep assesses a patient who is due, and that holds their rule-outs.
    private async Task HoldPatientAsync()
    {
        var patients = db.Versions.Where(row => row.Key == damage.Key).Select(row => row.Patient);
        var now = transaction.Now;
        await db
            .Patients.Where(row => patients.Contains(row.Id))
            .ExecuteUpdateAsync(set => set.SetProperty(row => row.DueAt, now), cancel);
    }

    private async Task DropEventAsync()
    {
        var position = long.Parse(damage.Key, CultureInfo.InvariantCulture);
        await db.Events.Where(row => row.Position == position).ExecuteDeleteAsync(cancel);
    }

    // As news, since an alarm that the damage hid has paged nobody yet.
    private async Task ReplayAsync(AssayName assay)
    {
        var (pathway, test) = assay;
        await db.Checkpoints.Where(row => row.Pathway == pathway && row.Test == test).ExecuteDeleteAsync(cancel);
        foreach (var series in Enum.GetValues<Series>())
        {
            transaction.MarkChanged(assay, series, DateTimeOffset.UnixEpoch, isLive: true);
        }
    }

    private async Task ReplayAllAsync(PathwayCatalog catalog)
    {
        transaction.Delete<DriftNoteRow>(nameof(DriftNoteRow.Id), [damage.Key]);
        var pathways = await catalog.CurrentAsync(db, cancel);
        foreach (var name in pathways.Set.Assays.SelectMany(assay => assay.Names))
        {
            await ReplayAsync(name);
        }
    }

    // Its last event holds it as it then was. Without one, the replay raises it anew if the results bear it out.
    private async Task RestoreAlarmAsync()
    {
        Alarms.Lock(transaction);
        var row = await db.Alarms.SingleOrDefaultAsync(row => row.Id == damage.Key, cancel);
        if (row is null || db.Read(row) is not null)
        {
            return;
        }

        var told = await LastToldAsync();
        if (Unreadable.OrNull(() => DxJson.Read<Alarm>(told!)) is { } alarm)
        {
            var restored = alarm with { Until = row.Until?.UtcDateTime, KeepsWarnings = row.KeepsWarnings };
            transaction.Write([AlarmRow.Of(restored)], OnConflict.Replace);
        }
        else
        {
            transaction.Delete<AlarmRow>(nameof(AlarmRow.Id), [row.Id]);
        }

        await ReplayAsync(Assay);
    }

    private async Task RestoreHistoryAsync()
    {
        Alarms.Lock(transaction);
        if (await db.Incidents.SingleOrDefaultAsync(row => row.Id == damage.Key, cancel) is not { } row)
        {
            return;
        }

        var told = await LastToldAsync();
        string? Sound<T>(string? stored, string field)
            where T : class =>
            stored is null || Unreadable.OrNull(() => DxJson.Read<T>(stored)) is not null
                ? stored
                : Unreadable.OrNull(() => JsonNode.Parse(told!)![field]!.ToJsonString()) ?? stored;

        var restored = row with
        {
            History = Sound<List<IncidentChange>>(row.History, "history")!,
            Bounds = Sound<FaultBounds>(row.Bounds, "set"),
            Estimate = Unreadable.OrNull(() => DxJson.Read<FaultEstimate>(row.Estimate ?? "")) is null
                ? null
                : row.Estimate,
        };
        transaction.Write([restored], OnConflict.Replace);
    }

    // The data of the last event about an alarm or an incident; null once retention has deleted it.
    private Task<string?> LastToldAsync() =>
        db
            .Events.Where(row => row.Subject == damage.Key)
            .OrderByDescending(row => row.Position)
            .Select(row => row.Data)
            .FirstOrDefaultAsync(cancel);
}
