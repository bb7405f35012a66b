using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Batches;

/// <summary>
/// Looks again at the results that were unused or unusable when they came. A dormant one wakes when a file comes to use
/// it, or is dropped when its time is up. The intake report's counts follow.
/// </summary>
internal sealed class UncountedResults(Database database, PathwayCatalog catalog)
{
    private const int KeysPerStep = 1_000;

    // How far the pass for a generation has come. Another process would begin again, which does no harm.
    private (long Generation, string Key) reached = (0, "");

    /// <summary>Some have not been looked at under these pathways.</summary>
    public static async Task<bool> AreOwedAsync(DxContext db, long generation, CancellationToken cancel) =>
        await db.CounterAsync(CounterRow.Reconsidered, cancel) < generation && await db.Uncounted.AnyAsync(cancel);

    /// <summary>
    /// Tells the intake report of versions that are about to be removed. Those that it lists as unused or unusable leave
    /// it, since nothing is left to mend. The others are withdrawn.
    /// </summary>
    public static async Task WithdrawAsync(Transaction transaction, List<ResourceVersion> removed)
    {
        var rows = (await Ask(transaction, removed.Select(version => version.Key))).ToDictionary(row =>
            (row.Key, row.Arrival)
        );
        var today = IntakeRecorder.DayOf(transaction.Now);
        var fates =
            from version in removed
            where !version.IsDamaged
            select rows.TryGetValue((version.Key, version.Arrival), out var row)
                ? AsCounted(row, version)
                : new(today, version.Source, new(EntryOf(version), IntakeOutcome.Withdrawn), 1);
        await RecountAsync(transaction, [.. fates]);
    }

    /// <summary>One step of the pass that follows a change of pathways. False when none is owed.</summary>
    public async Task<bool> StepAsync(DxContext db, long generation, CancellationToken cancel)
    {
        if (await db.CounterAsync(CounterRow.Reconsidered, cancel) >= generation)
        {
            return false;
        }

        var after = reached.Generation == generation ? reached.Key : "";
        if (await KeysAfterAsync(db.Uncounted, after, cancel) is not [.., var last] keys)
        {
            await database.SetCounterAsync(CounterRow.Reconsidered, generation, cancel);
            return false;
        }

        await database.WriteAsync(transaction => ReconsiderAsync(transaction, keys, DateTimeOffset.MinValue), cancel);
        reached = (generation, last);
        return true;
    }

    /// <summary>Drops the results that came before a time, and that nothing has come to use.</summary>
    public async Task ExpireAsync(DateTimeOffset before, CancellationToken cancel)
    {
        await using var db = database.Open();
        var old = db.Uncounted.Where(row => row.HoldsUnused && row.ReceivedAt <= before);
        for (var after = ""; await KeysAfterAsync(old, after, cancel) is [.., var last] keys; after = last)
        {
            await database.WriteAsync(transaction => ReconsiderAsync(transaction, keys, before), cancel);
        }
    }

    private static Task<List<string>> KeysAfterAsync(
        IQueryable<UncountedRow> rows,
        string after,
        CancellationToken cancel
    ) =>
        rows.Select(row => row.Key)
            .Where(key => key.CompareTo(after) > 0)
            .OrderBy(key => key)
            .Take(KeysPerStep)
            .ToListAsync(cancel);

    private static Task<List<UncountedRow>> Ask(Transaction transaction, IEnumerable<string> keys) =>
        transaction.Db.Ask<UncountedRow>(nameof(UncountedRow.Key), keys).RowsAsync(transaction.Cancel);

    private static IntakeEntry EntryOf(ResourceVersion version) => new() { Type = version.Type, Version = version };

    // What the intake report holds for a version, to be taken back.
    private static CountedFate AsCounted(UncountedRow row, ResourceVersion version)
    {
        var fate = new EntryOutcome(EntryOf(version), row.Outcome, row.Reason.Length == 0 ? null : new(row.Reason, ""));
        return new(IntakeRecorder.DayOf(row.ReceivedAt), version.Source, fate, -1);
    }

    private static async Task RecountAsync(Transaction transaction, List<CountedFate> fates)
    {
        if (fates.Count > 0)
        {
            IntakeRecorder.Count(transaction, fates);
            await transaction.Db.IntakeCounts.Where(row => row.Count <= 0).ExecuteDeleteAsync(transaction.Cancel);
            await transaction.Db.Unmapped.Where(row => row.Count <= 0).ExecuteDeleteAsync(transaction.Cancel);
        }
    }

    // What would become of a version if it came alone and now, and what of it would be stored.
    private static (EntryOutcome Fate, ResourceVersion Kept) Judge(
        PathwaySet pathways,
        UncountedRow row,
        ResourceVersion version,
        bool keepsUnused
    )
    {
        var stored = new StoredResources([], []);
        var triage = new Triage(pathways, stored, row.ReceivedAt) { KeepsUnused = keepsUnused };
        var fate = triage.Admit(new Submission(version.Source, [EntryOf(version)]))[0] with { Arrival = row.Arrival };
        if (!row.HoldsUnused)
        {
            return (fate, version);
        }

        var kept = stored.Find(version.Key)?.Current;
        var isSame = kept?.Facts.Count == version.Facts.Count && kept.IsDormant == version.IsDormant;
        return (
            fate,
            isSame
                ? version
                : version with
                {
                    Facts = kept?.Facts ?? [],
                    Patient = kept?.Patient,
                    IsDormant = kept?.IsDormant ?? false,
                }
        );
    }

    // A resource of which nothing is left is remembered only if it corrects or withdraws one that may yet come.
    private static ResourceChange ChangeOf(List<ResourceVersion> stored, List<ResourceVersion> wanted)
    {
        var isWorthKeeping = wanted.Exists(version => version.Facts.Count > 0 || version.Revises || version.IsDamaged);
        return ResourceChange.From(stored, isWorthKeeping ? wanted : []);
    }

    private async Task ReconsiderAsync(Transaction transaction, List<string> keys, DateTimeOffset expiredUntil)
    {
        transaction.EnterGate(alone: true);
        var pathways = await catalog.CurrentAsync(transaction.Db, transaction.Cancel);
        var rows = (await Ask(transaction, keys)).ToDictionary(row => (row.Key, row.Arrival));
        List<CountedFate> fates = [];
        List<UncountedRow> remaining = [];

        ResourceVersion Reconsidered(ResourceVersion version)
        {
            if (version.IsDamaged || !rows.TryGetValue((version.Key, version.Arrival), out var row))
            {
                return version;
            }

            var (fate, kept) = Judge(pathways.Set, row, version, row.HoldsUnused && row.ReceivedAt > expiredUntil);
            if (fate.Outcome != row.Outcome || (fate.Problem?.Reason ?? "") != row.Reason)
            {
                var counted = AsCounted(row, version);
                fates.AddRange(counted, counted with { Fate = fate, Times = 1 });
            }

            remaining.AddRange(IntakeRecorder.Uncounted(fate, row.ReceivedAt) is { } still ? [still] : []);
            return kept;
        }

        List<ResourceChange> changes = [];
        foreach (var stored in await ChangeWriter.ReadAsync(transaction, keys))
        {
            var wanted = stored.ConvertAll(Reconsidered);
            if (!wanted.SequenceEqual<ResourceVersion>(stored, ReferenceEqualityComparer.Instance))
            {
                changes.Add(ChangeOf(stored, wanted));
            }
        }

        // Most passes change nothing, and then write nothing.
        var outdated = rows.Values.Except(remaining).Select(row => row.Key).ToHashSet();
        transaction.Delete<UncountedRow>(nameof(UncountedRow.Key), [.. outdated]);
        transaction.Write(remaining.Where(row => outdated.Contains(row.Key)));
        await new ChangeWriter(transaction, changes).RewriteAsync(pathways);
        await RecountAsync(transaction, fates);
    }
}
