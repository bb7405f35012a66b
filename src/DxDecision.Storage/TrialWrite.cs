using System.Security.Cryptography;
using DxDecision.Storage.Model;

namespace DxDecision.Storage;

/// <summary>Tries whether the store takes a write. It leaves nothing behind, and locks no shared row.</summary>
public static class TrialWrite
{
    /// <summary>Commits a row that the same transaction deletes. It fails as any other write would.</summary>
    /// <param name="bytes">How much room the row takes.</param>
    public static Task RunAsync(Database database, int bytes, CancellationToken cancel)
    {
        // Samples are long texts that are seldom read. Random text cannot be compressed into less room.
        var filling = Convert.ToBase64String(RandomNumberGenerator.GetBytes(bytes / 4 * 3));
        var row = new SamplesRow($"trial-{Guid.NewGuid():N}", filling);
        return database.WriteAsync(
            transaction =>
            {
                transaction.Write([row]);
                transaction.Delete<SamplesRow>(nameof(SamplesRow.Version), [row.Version]);
                return Task.CompletedTask;
            },
            cancel
        );
    }
}
