using System.Runtime.InteropServices;
using DxDecision.Core;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Queries;

/// <summary>Keeps uploaded files between their steps, in parts, so that any replica can read one as a stream.</summary>
public sealed class UploadStore(Database database)
{
    /// <summary>Small enough for the young heap, where a part that has been read is soon collected.</summary>
    public const int PartLength = 64 * 1024;

    private const int PartsPerStep = 32;

    private static readonly TimeSpan Lifetime = TimeSpan.FromHours(1);

    /// <summary>What to note as <see cref="UploadRow.Patients"/>.</summary>
    public static byte[] Digest(IEnumerable<string> patients) =>
        MemoryMarshal.AsBytes<long>([.. patients.Select(id => StableId.Number(id))]).ToArray();

    /// <summary>Reads a file to its end, unless it is longer than a limit. Null if it is.</summary>
    public async Task<UploadRow?> AddAsync(UploadRow upload, Stream content, long limit, CancellationToken cancel)
    {
        await database.SaveAsync([upload with { TouchedAt = database.Now }], OnConflict.Fail, cancel);
        var buffer = new byte[PartsPerStep * PartLength];
        long length = 0;
        while (
            await content.ReadAtLeastAsync(buffer, buffer.Length, throwOnEndOfStream: false, cancel) is var read and > 0
        )
        {
            if (length + read > limit)
            {
                await DiscardAsync(upload.Id, cancel);
                return null;
            }

            var first = (int)(length / PartLength);
            var parts = Enumerable
                .Range(0, ((read - 1) / PartLength) + 1)
                .Select(place => new UploadPartRow(
                    upload.Id,
                    first + place,
                    buffer[(place * PartLength)..Math.Min(read, (place + 1) * PartLength)]
                ));
            await database.SaveAsync([.. parts], OnConflict.Fail, cancel);
            length += read;
        }

        return await ChangeAsync(upload.Id, row => row with { Length = length }, cancel) ?? upload;
    }

    /// <summary>Null also once it has expired.</summary>
    public async Task<UploadRow?> FindAsync(string id, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await Alive(db).SingleOrDefaultAsync(row => row.Id == id, cancel);
    }

    /// <summary>Someone's own, the newest first.</summary>
    public async Task<List<UploadRow>> OfAsync(string owner, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await Alive(db)
            .Where(row => row.Owner == owner && row.Length > 0)
            .OrderByDescending(row => row.TouchedAt)
            .ToListAsync(cancel);
    }

    /// <summary>Null when it is gone. Changes take turns.</summary>
    public Task<UploadRow?> ChangeAsync(string id, Func<UploadRow, UploadRow> change, CancellationToken cancel) =>
        ChangeAsync(id, (_, row) => change(row), cancel);

    /// <inheritdoc cref="ChangeAsync(string, Func{UploadRow, UploadRow}, CancellationToken)"/>
    public Task<UploadRow?> ChangeAsync(
        string id,
        Func<Transaction, UploadRow, UploadRow> change,
        CancellationToken cancel
    ) =>
        database.WriteAsync(
            async transaction =>
            {
                // Touching the row locks it.
                var own = transaction.Db.Uploads.Where(row => row.Id == id);
                await own.ExecuteUpdateAsync(set => set.SetProperty(row => row.TouchedAt, transaction.Now), cancel);
                if (await own.SingleOrDefaultAsync(cancel) is not { } stored)
                {
                    return null;
                }

                var changed = change(transaction, stored);
                transaction.Write([changed], OnConflict.Replace);
                return changed;
            },
            cancel
        );

    /// <summary>Null when it is gone. It blocks, since the readers of tables take only streams that do.</summary>
    public byte[]? ReadPart(string id, int number)
    {
        using var db = database.Open();
        return db
            .UploadParts.Where(row => row.Upload == id && row.Number == number)
            .Select(row => row.Content)
            .SingleOrDefault();
    }

    public async Task DiscardAsync(string id, CancellationToken cancel)
    {
        await database.DeleteAsync<UploadRow>(nameof(UploadRow.Id), [id], cancel);
        await DiscardFileAsync(id, cancel);
    }

    /// <summary>A few parts at a time, since the store may have to wipe each of their pages.</summary>
    public async Task DiscardFileAsync(string id, CancellationToken cancel)
    {
        for (var below = PartsPerStep; await HasFileAsync(id, cancel); below += PartsPerStep)
        {
            await database.WriteAsync(
                transaction =>
                    transaction
                        .Db.UploadParts.Where(row => row.Upload == id && row.Number < below)
                        .ExecuteDeleteAsync(cancel),
                cancel
            );
        }
    }

    public async Task ExpireAsync(CancellationToken cancel)
    {
        await using var db = database.Open();
        var known = db.Uploads.Select(row => row.Id).Union(db.UploadParts.Select(row => row.Upload));
        foreach (var id in await known.Except(Alive(db).Select(row => row.Id)).ToListAsync(cancel))
        {
            await DiscardAsync(id, cancel);
        }
    }

    /// <summary>Discards those that name one of some patients, and those that have not been read and so may.</summary>
    internal async Task DiscardNamingAsync(IEnumerable<string> patients, CancellationToken cancel)
    {
        long[] hashes = [.. patients.Select(id => StableId.Number(id))];
        await using var db = database.Open();
        foreach (var upload in await db.Uploads.Select(row => new { row.Id, row.Patients }).ToListAsync(cancel))
        {
            if (upload.Patients is null || MemoryMarshal.Cast<byte, long>(upload.Patients).ContainsAny(hashes))
            {
                await DiscardAsync(upload.Id, cancel);
            }
        }
    }

    private async Task<bool> HasFileAsync(string id, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await db.UploadParts.AnyAsync(row => row.Upload == id, cancel);
    }

    private IQueryable<UploadRow> Alive(DxContext db)
    {
        var expired = database.Now - Lifetime;
        return db.Uploads.Where(row =>
            row.TouchedAt > expired || db.Jobs.Any(job => job.Id == row.Job && job.EndedAt == null)
        );
    }
}
