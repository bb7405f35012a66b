using DxDecision.Core.Facts;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Batches;

/// <summary>Lists a batch's control results under their codes, and asks for them to be judged.</summary>
internal static class ControlIndex
{
    /// <param name="liveKeys">Gives the resources that did not come as history.</param>
    public static async Task WriteAsync(
        Transaction transaction,
        List<ResourceChange> changes,
        Func<HashSet<string>> liveKeys
    )
    {
        // What a control has been changed from must be judged again too.
        var controls = (
            from change in changes
            where change.After.Patient is null || change.Before is { Patient: null }
            from version in new[] { change.After, change.Before }
            where version is { IsDormant: false }
            from result in version.Facts.OfType<ObservationFact>()
            where result.Control is not null
            from code in result.Measurements.SelectMany(measurement => measurement.Codes)
            select (Code: $"{code}", change.After.Key, Time: StoredTime.Of(result.Time?.Start ?? transaction.Now))
        )
            .DistinctBy(own => (own.Code, own.Key))
            .ToList();
        if (controls.Count == 0)
        {
            return;
        }

        var live = liveKeys();
        var rows = controls.ConvertAll(own => new ControlRow(
            own.Code,
            own.Key,
            own.Time,
            live.Contains(own.Key) ? transaction.Now : null
        ));
        var gone = changes.Where(change => change.IsGone).Select(change => change.After.Key).ToHashSet();
        transaction.Write(rows.Where(row => !gone.Contains(row.Key)), OnConflict.Replace);
        foreach (var ofCode in rows.Where(row => gone.Contains(row.Key)).GroupBy(row => row.Code, row => row.Key))
        {
            List<string> keys = [.. ofCode];
            await transaction
                .Db.Controls.Where(row => row.Code == ofCode.Key && keys.Contains(row.Key))
                .ExecuteDeleteAsync(transaction.Cancel);
        }

        transaction.Write(
            rows.GroupBy(
                row => row.Code,
                (code, own) => ControlNoteRow.Of(code, own.Any(row => row.LiveAt is not null))
            )
        );
    }
}
