using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;

namespace DxDecision.Storage.Queries;

/// <summary>One end of a period, included: a calendar day or an instant.</summary>
public readonly record struct PeriodEnd(DateOnly? Day, DateTimeOffset? Instant);

/// <summary>
/// Narrows results or episodes. Null leaves a field open; the empty string picks those where it is unknown.
/// </summary>
public sealed record QualityFilter(
    string Pathway,
    PeriodEnd From = default,
    PeriodEnd To = default,
    string? Lot = null,
    string? Device = null,
    string? Site = null,
    string? Sex = null
)
{
    /// <summary>Take every episode as if its outcome had had time to come.</summary>
    public bool IncludesMaturing { get; init; }

    /// <summary>The first day whose results are too young to correct; null when none is taken to be.</summary>
    public DateOnly? FirstMaturingDay(ReferenceStandard reference, DateTimeOffset now) =>
        IncludesMaturing ? null : DateOnly.FromDateTime((now - reference.TimeToOutcome).UtcDateTime);

    internal IQueryable<T> Apply<T>(IQueryable<T> rows)
        where T : class, IStratified
    {
        rows = rows.Where(row => row.Pathway == Pathway);
        rows = From.Day?.DayNumber is { } first ? rows.Where(row => row.Day >= first) : rows;
        rows = To.Day?.DayNumber is { } last ? rows.Where(row => row.Day <= last) : rows;
        rows = Lot is null ? rows : rows.Where(row => row.Lot == Lot);
        rows = Device is null ? rows : rows.Where(row => row.Device == Device);
        rows = Site is null ? rows : rows.Where(row => row.Site == Site);
        return Sex is null ? rows : rows.Where(row => row.Sex == Sex);
    }

    internal IQueryable<ResultRow> Results(DxContext db, string test)
    {
        var rows = Apply(db.Results).Where(row => row.Test == test);
        rows = From.Instant is { } from ? rows.Where(row => row.Time >= from) : rows;
        return To.Instant is { } to ? rows.Where(row => row.Time <= to) : rows;
    }

    internal IQueryable<EpisodeRow> Episodes(DxContext db)
    {
        var rows = Apply(db.Episodes).Where(row => !row.IsWithdrawn && !row.IsLeftOut);
        rows = From.Instant is { } from ? rows.Where(row => row.Start >= from) : rows;
        return To.Instant is { } to ? rows.Where(row => row.Start <= to) : rows;
    }
}
