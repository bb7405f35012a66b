using DxDecision.Core.Accuracy;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Model;

/// <summary>The counts of one stratum of one assay.</summary>
[PrimaryKey(
    nameof(Pathway),
    nameof(Test),
    nameof(Day),
    nameof(Lot),
    nameof(Device),
    nameof(Site),
    nameof(Sex),
    nameof(AgeBand),
    nameof(PretestBand),
    nameof(Severity)
)]
public sealed record TallyRow : IStratified
{
    /// <summary>
    /// Every result is also counted under this day, so that a question about all time reads few rows.
    /// </summary>
    public const int AllDays = 0;

    public required string Pathway { get; init; }

    public required string Test { get; init; }

    public required int Day { get; init; }

    public required string Lot { get; init; }

    public required string Device { get; init; }

    public required string Site { get; init; }

    public required string Sex { get; init; }

    public required string AgeBand { get; init; }

    public required int PretestBand { get; init; }

    public required string Severity { get; init; }

    public long Tp { get; init; }

    public long Fp { get; init; }

    public long Fn { get; init; }

    public long Tn { get; init; }

    public long UnverifiedPositive { get; init; }

    public long UnverifiedNegative { get; init; }

    public long Indeterminate { get; init; }

    public long IndeterminateDiseased { get; init; }

    public long IndeterminateDiseaseFree { get; init; }

    /// <summary>The row that a result is counted in, with no counts yet.</summary>
    public static TallyRow StratumOf(ResultRow result) =>
        new()
        {
            Pathway = result.Pathway,
            Test = result.Test,
            Day = result.Day,
            Lot = result.Lot,
            Device = result.Device,
            Site = result.Site,
            Sex = result.Sex,
            AgeBand = result.AgeBand,
            PretestBand = result.PretestBand,
            Severity = result.Severity,
        };

    public Counts ToCounts() =>
        new(
            Tp,
            Fp,
            Fn,
            Tn,
            UnverifiedPositive,
            UnverifiedNegative,
            Indeterminate,
            IndeterminateDiseased,
            IndeterminateDiseaseFree
        );

    public TallyRow With(Counts counts) =>
        this with
        {
            Tp = counts.Tp,
            Fp = counts.Fp,
            Fn = counts.Fn,
            Tn = counts.Tn,
            UnverifiedPositive = counts.UnverifiedPositive,
            UnverifiedNegative = counts.UnverifiedNegative,
            Indeterminate = counts.Indeterminate,
            IndeterminateDiseased = counts.IndeterminateDiseased,
            IndeterminateDiseaseFree = counts.IndeterminateDiseaseFree,
        };
}
