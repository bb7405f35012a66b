using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using DxDecision.Storage.Queries;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Drift;

/// <summary>A part of a period in which a baseline was being learned.</summary>
/// <param name="To">Null if it had not been learned by the period's end.</param>
/// <param name="IsFromStart">No result of the period came before it.</param>
public sealed record LearningTime(DateTimeOffset From, DateTimeOffset? To, bool IsFromStart);

/// <param name="Ward">Null for the results that name none.</param>
public sealed record WardCount(string? Ward, int Results, int Haemolysed);

public sealed record WatchCoverage(int Results, IReadOnlyList<LearningTime> Learning);

/// <summary>Reads assays' results, and how far their watch has come.</summary>
public sealed class Measurements(Database database, DriftSettings settings)
{
    // No place's day begins further from UTC's than this.
    private static readonly TimeSpan MostOffset = TimeSpan.FromHours(14);

    /// <summary>The latest that the filter's lot, device and period pick, in order of time.</summary>
    public async Task<List<Measured>> LatestAsync(
        WatchedAssay assay,
        QualityFilter filter,
        int most,
        CancellationToken cancel
    )
    {
        await using var db = database.Open();
        return await LatestAsync(db, assay, filter, most, cancel);
    }

    /// <summary>Of the latest results that a filter picks. The ward with the largest haemolysed share comes first.</summary>
    public async Task<List<WardCount>> ByWardAsync(
        WatchedAssay assay,
        QualityFilter filter,
        int most,
        CancellationToken cancel
    ) =>
        [
            .. (await LatestAsync(assay, filter, most, cancel))
                .GroupBy(
                    result => result.Ward,
                    (ward, own) => new WardCount(ward, own.Count(), own.Count(result => result.IsHaemolysed))
                )
                .OrderByDescending(ward => (double)ward.Haemolysed / ward.Results)
                .ThenBy(ward => ward.Ward, StringComparer.Ordinal),
        ];

    public async Task<bool> KnowsSiteAsync(string site, CancellationToken cancel)
    {
        await using var db = database.Open();
        return await db.Stops.AnyAsync(row => row.Site == site, cancel)
            || await db.Measurements.AnyAsync(row => row.Site == site, cancel);
    }

    /// <summary>As of the monitor's last visit to each.</summary>
    public async Task<Dictionary<WatchedAssay, AssayStatus>> StatusesAsync(
        IEnumerable<WatchedAssay> assays,
        CancellationToken cancel
    )
    {
        await using var db = database.Open();
        var rows = await db.Assays.ToDictionaryAsync(row => new AssayName(row.Pathway, row.Test), cancel);
        var quiet = await Silences.QuietAsync(db, rows.Values, cancel);
        var failing = await db
            .Damage.Where(row => row.Kind == DamageKind.Assay)
            .Select(row => row.Name)
            .ToHashSetAsync(cancel);
        Dictionary<WatchedAssay, AssayStatus> statuses = [];
        foreach (var assay in assays)
        {
            var row = rows.GetValueOrDefault(assay.Name);
            var progress = row is null ? WatchProgress.None : db.Read(row);
            var isDamaged = progress is null || failing.Contains(new MeasurementSeries(assay, settings).AsDamage.Name);
            var status = AssayStatus.Of(progress ?? WatchProgress.None, settings, assay.Unit);
            statuses[assay] = row switch
            {
                _ when isDamaged => status.Damaged(),
                { LastResult: { } last } when quiet.Contains(row) => status.QuietSince(last),
                { LastResult: { } last } => status.WithLastResult(last, database.Now),
                _ => status,
            };
        }

        return statuses;
    }

    /// <summary>
    /// How far a period's results were watched. A baseline begins with the first result, and again where a person had
    /// one learned anew.
    /// </summary>
    public async Task<WatchCoverage> CoverageAsync(
        WatchedAssay assay,
        DateTimeOffset start,
        DateTimeOffset end,
        string? site,
        CancellationToken cancel
    )
    {
        await using var db = database.Open();
        var rows = MeasurementSeries.RowsOf(db, assay);
        var actions = await new MeasurementSeries(assay, settings).ActionsAsync(db, cancel);
        var anew = actions
            .Where(action => action is { Ends: null, Signal: DriftSignal.Values or DriftSignal.Positivity })
            .Select(action => action.After);
        var usable = rows.Where(row => row.Kind != (int)ResultKind.Unusable && row.Time <= end)
            .OrderBy(row => row.Time);
        List<LearningTime> learning = [];
        foreach (var begun in anew.Prepend(DateTimeOffset.MinValue).Where(time => time <= end).Distinct().Order())
        {
            var times = usable.Where(row => row.Time > begun).Select(row => (DateTimeOffset?)row.Time);
            var learned = await times.Skip(settings.BaselineResults - 1).FirstOrDefaultAsync(cancel);
            if (!(learned < start) && await times.FirstOrDefaultAsync(cancel) is { } first)
            {
                var hasEarlier = await usable.AnyAsync(row => row.Time >= start && row.Time < first, cancel);
                learning.Add(new(first < start ? start : first, learned, !hasEarlier));
            }
        }

        return new(
            await rows.CountAsync(
                row => row.Time >= start && row.Time <= end && (site == null || row.Site == site),
                cancel
            ),
            learning
        );
    }

    /// <summary>
    /// The times of the first and the last result that
    /// <see cref="LatestAsync(WatchedAssay, QualityFilter, int, CancellationToken)"/> gives.
    /// </summary>
    internal static async Task<(DateTimeOffset? From, DateTimeOffset? To)> PeriodOfLatestAsync(
        DxContext db,
        WatchedAssay assay,
        QualityFilter filter,
        int most,
        CancellationToken cancel
    )
    {
        var storeNarrowsExactly = filter is { Lot: null, Sex: null, From.Day: null, To.Day: null };
        if (storeNarrowsExactly)
        {
            var times = Narrowed(db, assay, filter).Select(row => (DateTimeOffset?)row.Time);
            return await PeriodOfLatestAsync(times, most, cancel);
        }

        var latest = await LatestAsync(db, assay, filter, most, cancel);
        return (latest.FirstOrDefault()?.Time.ToUniversalTime(), latest.LastOrDefault()?.Time.ToUniversalTime());
    }

    internal static async Task<(DateTimeOffset? From, DateTimeOffset? To)> PeriodOfLatestAsync(
        IQueryable<DateTimeOffset?> times,
        int most,
        CancellationToken cancel
    )
    {
        var latestFirst = times.OrderByDescending(time => time);
        var from = await latestFirst.Skip(most - 1).FirstOrDefaultAsync(cancel)
            ?? await times.OrderBy(time => time).FirstOrDefaultAsync(cancel);
        return (from, await latestFirst.FirstOrDefaultAsync(cancel));
    }

    internal static async Task<List<Measured>> LatestAsync(
        DxContext db,
        WatchedAssay assay,
        QualityFilter filter,
        int most,
        CancellationToken cancel
    )
    {
        var found = await MeasurementSeries
            .LatestFirst(Narrowed(db, assay, filter), assay, cancel)
            .Where(result => IsIn(filter, result))
            .Take(most)
            .ToListAsync(cancel);
        found.Reverse();
        return found;
    }

    // The lot calendar and the local day are applied on reading, so the store narrows the rows only roughly.
    private static IQueryable<MeasurementRow> Narrowed(DxContext db, WatchedAssay assay, QualityFilter filter)
    {
        var rows = MeasurementSeries.RowsOf(db, assay);
        rows = (filter.From.Instant ?? Around(filter.From.Day, -MostOffset)) is { } from
            ? rows.Where(row => row.Time >= from)
            : rows;
        rows = (filter.To.Instant ?? Around(filter.To.Day, MostOffset + TimeSpan.FromDays(1))) is { } to
            ? rows.Where(row => row.Time <= to)
            : rows;
        rows = filter.Lot is { } lot ? rows.Where(row => row.Lot == lot || row.Lot == null) : rows;
        rows = filter.Site is { } site ? rows.Where(row => (row.Site ?? "") == site) : rows;
        return filter.Device is { } device ? rows.Where(row => (row.Device ?? "") == device) : rows;
    }

    private static bool IsIn(QualityFilter filter, Measured result) =>
        (filter.Lot is null || filter.Lot == (result.Lot ?? ""))
        && (filter.Sex is null || filter.Sex == (result.Sex?.Name() ?? ""))
        && (filter.From.Day is not { } first || result.Day() >= first.DayNumber)
        && (filter.To.Day is not { } last || result.Day() <= last.DayNumber);

    private static DateTimeOffset? Around(DateOnly? day, TimeSpan shift) =>
        day is { Year: > 1 and < 9999 } known ? new DateTimeOffset(known, default, TimeSpan.Zero) + shift : null;
}
