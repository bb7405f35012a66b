using System.Globalization;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Assessments;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Queries;

/// <summary>Sums the tallies of one assay, by pre-test band and at most one other thing.</summary>
public sealed class TallyQueries(Database database)
{
    /// <param name="firstMaturingDay">From this day on, results also count as <see cref="TallyCell.Maturing"/>.</param>
    public Task<IReadOnlyList<TallyCell>> ReadAsync(
        QualityFilter filter,
        string test,
        StratifyBy? by,
        DateOnly? firstMaturingDay,
        CancellationToken cancel
    ) =>
        database.SnapshotAsync<IReadOnlyList<TallyCell>>(
            async db =>
            {
                var all = await SumAsync(Rows(db, filter, test, needsDays: IsByTime(by)), by, cancel);
                if (firstMaturingDay?.DayNumber is not { } first)
                {
                    return all;
                }

                var young = await SumAsync(
                    Rows(db, filter, test, needsDays: true).Where(row => row.Day >= first),
                    by,
                    cancel
                );
                var maturing = young.ToDictionary(cell => (cell.Key, cell.PretestBand), cell => cell.Counts);
                return all.ConvertAll(cell =>
                    cell with
                    {
                        Maturing = maturing.GetValueOrDefault((cell.Key, cell.PretestBand)),
                    }
                );
            },
            cancel
        );

    private static bool IsByTime(StratifyBy? by) => by is StratifyBy.Day or StratifyBy.Week or StratifyBy.Month;

    private static async Task<List<TallyCell>> SumAsync(
        IQueryable<TallyRow> tallies,
        StratifyBy? by,
        CancellationToken cancel
    )
    {
        var byTime = IsByTime(by);
        var sums = await tallies
            .GroupBy(row => new
            {
                Band = row.PretestBand,
                Day = byTime ? row.Day : 0,
                Label = by == StratifyBy.Lot ? row.Lot
                : by == StratifyBy.Device ? row.Device
                : by == StratifyBy.Site ? row.Site
                : by == StratifyBy.Sex ? row.Sex
                : by == StratifyBy.Age ? row.AgeBand
                : by == StratifyBy.Severity ? row.Severity
                : "",
            })
            .Select(rows => new
            {
                rows.Key,
                Counts = new Counts(
                    rows.Sum(row => row.Tp),
                    rows.Sum(row => row.Fp),
                    rows.Sum(row => row.Fn),
                    rows.Sum(row => row.Tn),
                    rows.Sum(row => row.UnverifiedPositive),
                    rows.Sum(row => row.UnverifiedNegative),
                    rows.Sum(row => row.Indeterminate),
                    rows.Sum(row => row.IndeterminateDiseased),
                    rows.Sum(row => row.IndeterminateDiseaseFree)
                ),
            })
            .ToListAsync(cancel);

        // The days of one week or month become one cell.
        var cells = sums.GroupBy(
            sum => (Key: Key(by, sum.Key.Label, DateOnly.FromDayNumber(sum.Key.Day), sum.Key.Band), sum.Key.Band),
            sum => sum.Counts
        );
        return
        [
            .. cells
                .Select(cell => new TallyCell(cell.Key.Key, cell.Key.Band, Counts.Sum(cell)))
                .Where(cell => cell.Counts != default),
        ];
    }

    private static string Key(StratifyBy? by, string label, DateOnly day, int band) =>
        by switch
        {
            StratifyBy.Day => day.ToString("O", CultureInfo.InvariantCulture),
            StratifyBy.Week => $"{ISOWeek.GetYear(day)}-W{ISOWeek.GetWeekOfYear(day):00}",
            StratifyBy.Month => day.ToString("yyyy-MM", CultureInfo.InvariantCulture),
            StratifyBy.Pretest => Bands.PretestLabel(band),
            _ => label,
        };

    // Tallies are kept by day, so a period that starts or ends within a day is counted from the results themselves.
    private static IQueryable<TallyRow> Rows(DxContext db, QualityFilter filter, string test, bool needsDays)
    {
        if ((filter.From.Instant ?? filter.To.Instant) is not null)
        {
            return filter
                .Results(db, test)
                .Where(row => row.IsTallied)
                .Select(row => new TallyRow
                {
                    Pathway = row.Pathway,
                    Test = row.Test,
                    PretestBand = row.PretestBand,
                    Day = row.Day,
                    Lot = row.Lot,
                    Device = row.Device,
                    Site = row.Site,
                    Sex = row.Sex,
                    AgeBand = row.AgeBand,
                    Severity = row.Severity,
                    Tp = row.Result == TestResult.Positive && row.Truth == Truth.Diseased ? 1 : 0,
                    Fp = row.Result == TestResult.Positive && row.Truth == Truth.DiseaseFree ? 1 : 0,
                    Fn = row.Result == TestResult.Negative && row.Truth == Truth.Diseased ? 1 : 0,
                    Tn = row.Result == TestResult.Negative && row.Truth == Truth.DiseaseFree ? 1 : 0,
                    UnverifiedPositive = row.Result == TestResult.Positive && row.Truth == Truth.Unverified ? 1 : 0,
                    UnverifiedNegative = row.Result == TestResult.Negative && row.Truth == Truth.Unverified ? 1 : 0,
                    Indeterminate = row.Result == TestResult.Indeterminate ? 1 : 0,
                    IndeterminateDiseased =
                        row.Result == TestResult.Indeterminate && row.Truth == Truth.Diseased ? 1 : 0,
                    IndeterminateDiseaseFree =
                        row.Result == TestResult.Indeterminate && row.Truth == Truth.DiseaseFree ? 1 : 0,
                });
        }

        var tallies = filter.Apply(db.Tallies).Where(row => row.Test == test);
        return needsDays || (filter.From.Day ?? filter.To.Day) is not null
            ? tallies.Where(row => row.Day > TallyRow.AllDays)
            : tallies.Where(row => row.Day == TallyRow.AllDays);
    }
}
