using DxDecision.Core.Controls;
using DxDecision.Core.Facts;
using DxDecision.Core.Intake;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Controls;

/// <summary>Reads an assay's controls from their facts, and keeps the lab's targets for them.</summary>
public sealed class ControlBook(Database database, PathwayCatalog catalog)
{
    /// <summary>Only the latest so many of an assay are judged.</summary>
    public const int MostResults = 20_000;

    public Task<ControlSeries> ReadAsync(WatchedAssay assay, CancellationToken cancel) =>
        database.SnapshotAsync(
            async db => await ReadAsync(db, (await catalog.CurrentAsync(db, cancel)).Set, assay, cancel),
            cancel
        );

    /// <summary>The oldest first.</summary>
    public async Task<List<ControlTarget>> TargetsAsync(WatchedAssay assay, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await TargetsAsync(db, assay, cancel);
    }

    public Task SetAsync(WatchedAssay assay, ControlTarget target, CancellationToken cancel) =>
        database.WriteAsync(
            async transaction =>
            {
                var (level, lot, device, site, mean, sd, by, _) = target;
                var (pathway, test) = assay.Name;
                transaction.Write([
                    new ControlTargetRow(
                        $"{Guid.CreateVersion7():N}",
                        pathway,
                        test,
                        level,
                        lot,
                        device,
                        site,
                        mean,
                        sd,
                        by,
                        transaction.Now
                    ),
                ]);
                transaction.Write(
                    (await CodesAsync(transaction.Db, assay, cancel)).Select(code =>
                        ControlNoteRow.Of(code, isLive: true)
                    )
                );
            },
            cancel
        );

    /// <summary>What strikes a control result out, such as one that was mistyped. Null if the assay has none with that id.</summary>
    public async Task<Submission?> WithdrawalAsync(WatchedAssay assay, string id, string by, CancellationToken cancel)
    {
        await using var db = database.Open();
        var codes = await CodesAsync(db, assay, cancel);
        if (
            !await db.Controls.AnyAsync(row => codes.Contains(row.Code) && row.Key == id, cancel)
            || await VersionsAsync(db, [id], cancel) is not [{ Patient: null } version]
        )
        {
            return null;
        }

        List<Fact> facts =
        [
            .. version
                .Facts.OfType<ObservationFact>()
                .Select(result =>
                    result with
                    {
                        Status = "entered-in-error",
                        Control = result.Control! with { By = by },
                    }
                ),
        ];
        var withdrawn = ResourceVersion.Of(
            version.Source,
            version.Type,
            version.Id,
            version.Stamp with
            {
                Rank = StatusRank.Withdrawn,
            },
            null,
            facts
        );
        return new(version.Source, [new() { Type = version.Type, Version = withdrawn }])
        {
            IsOwn = true,
            SenderIsTold = true,
        };
    }

    internal static async Task<ControlSeries> ReadAsync(
        DxContext db,
        PathwaySet pathways,
        WatchedAssay assay,
        CancellationToken cancel
    )
    {
        var codes = await CodesAsync(db, assay, cancel);
        var rows = await db
            .Controls.Where(row => codes.Contains(row.Code))
            .OrderByDescending(row => row.Time)
            .Take(MostResults)
            .ToListAsync(cancel);
        var liveAt = rows.DistinctBy(row => row.Key).ToDictionary(row => row.Key, row => row.LiveAt?.UtcDateTime);
        var versions = await VersionsAsync(db, liveAt.Keys, cancel);
        var devices = Population.Devices(
            await VersionsAsync(db, versions.SelectMany(VersionRow.DeviceKeys).Distinct(), cancel)
        );
        var results =
            from version in versions
            from fact in version.FactsWithOrigin(hasOriginal: true).OfType<ObservationFact>()
            where
                fact is { Control: not null, StatusCounts: true, Problem: null }
                && pathways.AssaysOf(fact).Any(own => own.Key == assay.Key)
            select ControlResult.Of(version.Key, fact.WithDevice(devices), assay) with
            {
                LiveAt = liveAt[version.Key],
            };
        return new(results, await TargetsAsync(db, assay, cancel), assay.ControlRules);
    }

    internal static bool Takes(WatchedAssay assay, string code) =>
        assay.Reader.Codes.Has(Code.Parse(code) ?? new("", code.TrimStart('|')));

    private static async Task<List<string>> CodesAsync(DxContext db, WatchedAssay assay, CancellationToken cancel) =>
        assay.Reader.Codes.IsLiteral
            ? [.. assay.Reader.Codes.Codes.Select(code => $"{code}")]
            : (await db.Controls.Select(row => row.Code).Distinct().ToListAsync(cancel)).FindAll(code =>
                Takes(assay, code)
            );

    private static async Task<List<ResourceVersion>> VersionsAsync(
        DxContext db,
        IEnumerable<string> keys,
        CancellationToken cancel
    ) =>
        (await db.Ask<VersionRow>(nameof(VersionRow.Key), keys, VersionRow.Current).RowsAsync(cancel)).ConvertAll(
            db.Read
        );

    private static async Task<List<ControlTarget>> TargetsAsync(
        DxContext db,
        WatchedAssay assay,
        CancellationToken cancel
    )
    {
        var tests = assay.TestIds;
        var rows = await db
            .ControlTargets.Where(row => tests.Contains(row.Test))
            .OrderBy(row => row.At)
            .ToListAsync(cancel);
        return [.. rows.Where(row => assay.IsListedAs(new(row.Pathway, row.Test))).Select(row => row.ToTarget())];
    }
}
