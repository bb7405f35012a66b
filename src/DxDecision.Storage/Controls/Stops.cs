using DxDecision.Contracts;
using DxDecision.Core;
using DxDecision.Core.Controls;
using DxDecision.Core.Drift;
using DxDecision.Core.Incidents;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Controls;

/// <summary>Keeps stops, and tells subscribers of them. Writers hold the alarms' lock.</summary>
public sealed class Stops(Database database)
{
    /// <summary>Newest first.</summary>
    /// <param name="open">Null for all.</param>
    public async Task<List<Stop>> ListAsync(bool? open, int limit, CancellationToken cancel)
    {
        await using var db = database.Open();
        var rows = open is null ? db.Stops : db.Stops.Where(row => (row.LiftedAt == null) == open);
        return (
            await rows.OrderByDescending(row => row.Since).ThenBy(row => row.Id).Take(limit).ToListAsync(cancel)
        ).ConvertAll(row => row.ToStop());
    }

    /// <summary>Gives the one that is open already, if a person has stopped the same analyser.</summary>
    public Task<Stop> StartAsync(WatchedAssay assay, Scope analyser, SignOff signOff, CancellationToken cancel) =>
        database.WriteAsync(
            async transaction =>
            {
                Alarms.Lock(transaction);
                var same = (await OfAsync(transaction, assay, StopCause.Person)).Find(stop =>
                    stop.LiftedAt is null && stop.Analyser == analyser
                );
                return same
                    ?? Write(
                        transaction,
                        Stop.Of(assay.Name, analyser, StopCause.Person, signOff.Reason, transaction.Now) with
                        {
                            By = signOff.By,
                        }
                    );
            },
            cancel
        );

    /// <summary>Null if there is no such stop.</summary>
    /// <exception cref="RefusedActException">It has been lifted.</exception>
    public Task<Stop?> LiftAsync(string id, SignOff signOff, CancellationToken cancel) =>
        database.WriteAsync(
            async transaction =>
            {
                Alarms.Lock(transaction);
                return (await transaction.Db.Stops.SingleOrDefaultAsync(row => row.Id == id, cancel))?.ToStop() switch
                {
                    null => null,
                    { LiftedAt: not null } stop => throw new RefusedActException(
                        $"It was lifted already, by {stop.LiftedBy ?? "the service"}."
                    ),
                    var stop => Write(transaction, stop.Lifted(signOff.By, signOff.Reason, transaction.Now)),
                };
            },
            cancel
        );

    internal static async Task FollowAsync(
        Transaction transaction,
        WatchedAssay assay,
        StopCause cause,
        IEnumerable<StopGround> grounds
    )
    {
        foreach (
            var stop in StopGrounds.Changes(
                assay.Name,
                cause,
                await OfAsync(transaction, assay, cause),
                grounds,
                transaction.Now
            )
        )
        {
            Write(transaction, stop);
        }
    }

    private static async Task<List<Stop>> OfAsync(Transaction transaction, WatchedAssay assay, StopCause cause)
    {
        var tests = assay.TestIds;
        var rows = await transaction
            .Db.Stops.Where(row => tests.Contains(row.Test) && row.Cause == cause)
            .ToListAsync(transaction.Cancel);
        return [.. rows.Select(row => row.ToStop()).Where(stop => assay.IsListedAs(stop.Assay))];
    }

    private static Stop Write(Transaction transaction, Stop stop)
    {
        transaction.Write([StopRow.Of(stop)], OnConflict.Replace);
        transaction.Events.Add(
            new()
            {
                Type = stop.LiftedAt is null ? EventTypes.StopStarted : EventTypes.StopLifted,
                Time = transaction.Now,
                Pathway = stop.Pathway,
                Subject = stop.Id,
                Revision = stop.LiftedAt is null ? 1 : 2,
                Data = DxJson.Write(stop),
            }
        );
        return stop;
    }
}
