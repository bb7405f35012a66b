using DxDecision.Core.Incidents;
using DxDecision.Core.Lots;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Lots;

/// <summary>Keeps people's decisions on lots. None is ever changed or removed.</summary>
public sealed class LotVerdicts(Database database)
{
    /// <summary>Oldest first, so the last for a lot is the one that stands.</summary>
    public async Task<List<LotVerdictRow>> ListAsync(WatchedAssay assay, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await ListAsync(db, assay, cancel);
    }

    internal static async Task<List<LotVerdictRow>> ListAsync(
        DxContext db,
        WatchedAssay assay,
        CancellationToken cancel
    )
    {
        var tests = assay.TestIds;
        var rows = await db
            .LotVerdicts.Where(row => tests.Contains(row.Test))
            .OrderBy(row => row.At)
            .ToListAsync(cancel);
        return rows.FindAll(row => assay.IsListedAs(new(row.Pathway, row.Test)));
    }

    public Task<LotVerdictRow> AddAsync(
        WatchedAssay assay,
        string lot,
        LotVerdict verdict,
        SignOff signature,
        string evidence,
        CancellationToken cancel
    ) =>
        database.WriteAsync(
            async transaction =>
            {
                var (pathway, test) = assay.Name;
                var row = new LotVerdictRow(
                    Guid.NewGuid().ToString("N"),
                    pathway,
                    test,
                    lot,
                    verdict,
                    signature.By,
                    signature.Reason,
                    evidence,
                    transaction.Now
                );
                transaction.Write([row]);

                // The monitor's next visit starts or lifts the stop on a rejected lot.
                transaction.MarkChanged(assay.Name, Series.Measurements, transaction.Now, isLive: true);
                return row;
            },
            cancel
        );
}
