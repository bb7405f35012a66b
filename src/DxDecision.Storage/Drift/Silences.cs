using DxDecision.Core;
using DxDecision.Storage.Model;

namespace DxDecision.Storage.Drift;

/// <summary>Tells which assays have gone quiet.</summary>
internal static class Silences
{
    /// <summary>The time of an assay's last result, if the silence since has raised an alarm, open or not.</summary>
    public static async Task<DateTimeOffset?> QuietSinceAsync(DxContext db, AssayRow? row, CancellationToken cancel) =>
        row is not null && (await QuietAsync(db, [row], cancel)).Count > 0 ? row.LastResult : null;

    /// <summary>Those of some assays for which <see cref="QuietSinceAsync"/> gives a time.</summary>
    public static async Task<HashSet<AssayRow>> QuietAsync(
        DxContext db,
        IEnumerable<AssayRow> rows,
        CancellationToken cancel
    )
    {
        var byAlarmId = rows.Where(row => row.LastResult is not null)
            .ToDictionary(row => IdOf(row, row.LastResult!.Value));
        var raised = await db.Ask<AlarmRow>(nameof(AlarmRow.Id), byAlarmId.Keys).RowsAsync(cancel);
        return [.. raised.Select(alarm => byAlarmId[alarm.Id])];
    }

    /// <summary>One silence has one id, so an alarm that a person has cleared is not raised again.</summary>
    public static string IdOf(AssayRow row, DateTimeOffset last) =>
        StableId.Of("volume", row.Pathway, row.Test, $"{last.UtcTicks}");
}
