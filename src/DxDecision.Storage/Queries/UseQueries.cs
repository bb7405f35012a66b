using System.Globalization;
using DxDecision.Core.Accuracy;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Queries;

public enum UseBy
{
    Month,
    Site,
    Ward,
}

/// <summary>Counts what was done after the advice.</summary>
public sealed class UseQueries(Database database)
{
    public async Task<UseReport> ReportAsync(QualityFilter filter, UseBy by, CancellationToken cancel)
    {
        await using var db = database.Open();
        var cells = await filter
            .Episodes(db)
            .GroupBy(row => new
            {
                Day = by == UseBy.Month ? row.Day : 0,
                Site = by == UseBy.Site ? row.Site : "",
                Ward = by == UseBy.Ward ? row.Ward : "",
                row.Course,
                row.Truth,
            })
            .Select(same => new { same.Key, Episodes = same.LongCount() })
            .ToListAsync(cancel);

        static string MonthOf(int day) => DateOnly.FromDayNumber(day).ToString("yyyy-MM", CultureInfo.InvariantCulture);
        return UseReport.Of(
            cells.ConvertAll(cell => new UseCell(
                by == UseBy.Month ? MonthOf(cell.Key.Day) : cell.Key.Site + cell.Key.Ward,
                cell.Key.Course,
                cell.Key.Truth,
                cell.Episodes
            ))
        );
    }
}
