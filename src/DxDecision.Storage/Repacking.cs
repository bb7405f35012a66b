using System.Diagnostics;
using System.Text;
using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Storage.Model;
using DxDecision.Storage.Model.Packing;
using DxDecision.Storage.Providers;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage;

/// <summary>
/// Release 0d5a8df stored versions and revisions as plain JSON. The migration <c>PackedRows</c> sets those tables
/// aside, and this copies them into the packed ones. It goes in order of key, so the last row copied says where to go
/// on after a kill.
/// </summary>
internal sealed class Repacking(Database database, Provider provider, Action<string> tell, CancellationToken cancel)
{
    // The counter that holds the stage. The migration sets it to Copy.
    private const string Owed = "upgrade.repacking";
    private const int RowsPerStep = 5_000;
    private static readonly TimeSpan TellEvery = TimeSpan.FromSeconds(2);

    private enum Stage
    {
        Done = 0,
        Tidy = 1,
        Copy = 2,
    }

    public static async Task<bool> IsOwedAsync(Database database, CancellationToken cancel)
    {
        await using var db = database.Open();
        return (Stage)await db.CounterAsync(Owed, cancel) != Stage.Done;
    }

    public async Task RunAsync()
    {
        await using var db = database.Open();
        db.Database.SetCommandTimeout(0);

        if ((Stage)await db.CounterAsync(Owed, cancel) == Stage.Copy)
        {
            await CopyAsync("resource versions", db.Set<PlainVersionRow>(), db.Versions, CopyVersionsAsync);
            await Sampling.AddMissingAsync(database, cancel);
            await CopyAsync("assessment revisions", db.Set<PlainRevisionRow>(), db.Revisions, CopyRevisionsAsync);
            await DropPlainTablesAsync(db);
        }

        if ((Stage)await db.CounterAsync(Owed, cancel) == Stage.Tidy)
        {
            await provider.TidyAsync(db, cancel);
            await database.SetCounterAsync(Owed, (long)Stage.Done, cancel);
        }
    }

    // The JSON is kept to the letter, since the fingerprint was made from it.
    private static VersionRow Pack(PlainVersionRow plain)
    {
        var content = new VersionContent(
            plain.Source,
            plain.Type,
            plain.ResourceId,
            plain.Fingerprint,
            plain.Stamp,
            plain.Facts
        );
        var namesSet = plain.Facts.Contains("\"set\":", StringComparison.Ordinal);
        return new VersionRow
        {
            Key = plain.Key,
            Arrival = plain.Arrival,
            FirstReceived = plain.FirstReceived,
            SetKey = namesSet ? VersionRow.SetKeyOf(plain.Patient, DxJson.Read<List<Fact>>(plain.Facts)) : null,
            Traits = VersionRow.TraitsOf(plain.Type, plain.IsCurrent, plain.HasOriginal),
            Patient = plain.Patient,
            DeviceKey = plain.DeviceKey,
            Content = content.Pack(plain.Patient),
        }.Sealed();
    }

    private static RevisionRow Pack(PlainRevisionRow plain, AssessmentPacker packer)
    {
        var content = packer.Pack(plain.EpisodeId, plain.PathwayVersion, Encoding.UTF8.GetBytes(plain.Assessment));
        return new(plain.EpisodeId, plain.Revision, plain.PathwayVersion, plain.At, content, plain.Facts);
    }

    private async Task CopyAsync(
        string what,
        IQueryable<object> plain,
        IQueryable<object> packed,
        Func<Transaction, Task<int>> copySome
    )
    {
        var total = await plain.LongCountAsync(cancel);
        var done = total == 0 ? 0 : await packed.LongCountAsync(cancel);
        var sinceTold = new Stopwatch();
        while (done < total)
        {
            var copied = await database.WriteAsync(copySome, cancel);
            if (copied == 0)
            {
                throw new StoreException(
                    $"Only {done:N0} of {total:N0} {what} could be packed. The rest are untouched."
                );
            }

            done += copied;
            if (!sinceTold.IsRunning || sinceTold.Elapsed >= TellEvery || done == total)
            {
                tell($"Packed {done:N0} of {total:N0} {what}.");
                sinceTold.Restart();
            }
        }
    }

    private async Task<int> CopyVersionsAsync(Transaction transaction)
    {
        var db = transaction.Db;
        var last = await db
            .Versions.OrderByDescending(row => row.Key)
            .ThenByDescending(row => row.Arrival)
            .FirstOrDefaultAsync(cancel);
        var key = last?.Key ?? "";
        var arrival = last?.Arrival ?? 0;
        var plain = await db.Set<PlainVersionRow>()
            .Where(row => row.Key.CompareTo(key) >= 0 && (row.Key != key || row.Arrival > arrival))
            .OrderBy(row => row.Key)
            .ThenBy(row => row.Arrival)
            .Take(RowsPerStep)
            .ToListAsync(cancel);
        transaction.Write(plain.Map(Pack));
        return plain.Count;
    }

    private async Task<int> CopyRevisionsAsync(Transaction transaction)
    {
        var db = transaction.Db;
        var last = await db
            .Revisions.OrderByDescending(row => row.EpisodeId)
            .ThenByDescending(row => row.Revision)
            .FirstOrDefaultAsync(cancel);
        var episode = last?.EpisodeId ?? "";
        var revision = last?.Revision ?? 0;
        var plain = await db.Set<PlainRevisionRow>()
            .Where(row =>
                row.EpisodeId.CompareTo(episode) >= 0 && (row.EpisodeId != episode || row.Revision > revision)
            )
            .OrderBy(row => row.EpisodeId)
            .ThenBy(row => row.Revision)
            .Take(RowsPerStep)
            .ToListAsync(cancel);
        var packer = await AssessmentPacker.ForAsync(db, plain.Select(row => row.PathwayVersion), cancel);
        transaction.Write(plain.Map(row => Pack(row, packer)));
        return plain.Count;
    }

    // Not as the usual writer, which on SQLite would overwrite every freed page. Tidying does that job faster.
    private async Task DropPlainTablesAsync(DxContext db)
    {
        await using var transaction = await db.Database.BeginTransactionAsync(cancel);
        await db.Database.ExecuteSqlRawAsync("DROP TABLE plain_versions; DROP TABLE plain_revisions", cancel);
        await db
            .Counters.Where(row => row.Name == Owed)
            .ExecuteUpdateAsync(change => change.SetProperty(row => row.Value, (long)Stage.Tidy), cancel);
        await transaction.CommitAsync(cancel);
    }
}
