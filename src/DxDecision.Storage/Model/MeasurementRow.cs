using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Model;

/// <summary>
/// A <see cref="Measured"/>, derived from the facts. There is one for every result, so its columns are kept narrow.
/// It has no key: a row is written only under its patient's lock, and PostgreSQL fills the pages of an index that grows
/// at many places only if its entries are as narrow as these two columns.
/// </summary>
[Keyless]
[Index(nameof(Assay), nameof(Time))]
[Index(nameof(Patient), nameof(Assay))]
public sealed record MeasurementRow
{
    // In minutes. A damaged offset beyond it must not stop its assay's charts.
    private const int LargestOffset = 14 * 60;

    /// <summary>See <see cref="WatchedAssay.Key"/>.</summary>
    public required long Assay { get; init; }

    public required DateTimeOffset Time { get; init; }

    /// <summary>A hash of the fact's identity. It orders the results of one instant.</summary>
    public required long Id { get; init; }

    public double? Value { get; init; }

    public required short OffsetMinutes { get; init; }

    /// <summary>A <see cref="ResultKind"/>.</summary>
    public required short Kind { get; init; }

    public short? Age { get; init; }

    /// <summary>A <see cref="Core.Facts.Sex"/>.</summary>
    public short? Sex { get; init; }

    public required bool IsDateOnly { get; init; }

    public bool IsHaemolysed { get; init; }

    public required string Patient { get; init; }

    /// <summary>
    /// Only the result's own. The lot calendar is applied on reading, so that mending it rewrites nothing.
    /// </summary>
    public string? Lot { get; init; }

    public string? Device { get; init; }

    public string? Site { get; init; }

    public double? ReferenceLow { get; init; }

    public double? ReferenceHigh { get; init; }

    public string? Class { get; init; }

    public string? Ward { get; init; }

    public static MeasurementRow Of(AssayMeasurement measurement)
    {
        var (assay, fact, measured) = measurement;
        return new()
        {
            Assay = assay.Key,
            Time = StoredTime.Of(measured.Time),
            Id = fact.NumberFor(measured.Patient),
            Patient = measured.Patient,
            OffsetMinutes = (short)measured.Time.Offset.TotalMinutes,
            IsDateOnly = measured.IsDateOnly,
            IsHaemolysed = measured.IsHaemolysed,
            Kind = (short)measured.Kind,
            Value = measured.Value,
            Lot = measured.Lot,
            Device = measured.Device,
            Site = measured.Site,
            ReferenceLow = measured.ReferenceLow,
            ReferenceHigh = measured.ReferenceHigh,
            Age = (short?)measured.Age,
            Sex = (short?)measured.Sex,
            Class = measured.Class,
            Ward = measured.Ward,
        };
    }

    public Measured ToMeasured(LotCalendar calendar) =>
        new Measured
        {
            Patient = Patient,
            Id = Id,
            Time = Time.ToOffset(TimeSpan.FromMinutes(Math.Clamp((int)OffsetMinutes, -LargestOffset, LargestOffset))),
            IsDateOnly = IsDateOnly,
            IsHaemolysed = IsHaemolysed,
            Kind = (ResultKind)Kind,
            Value = Value,
            Lot = Lot,
            Device = Device,
            Site = Site,
            ReferenceLow = ReferenceLow,
            ReferenceHigh = ReferenceHigh,
            Age = Age,
            Sex = (Sex?)Sex,
            Class = Class,
            Ward = Ward,
        }.WithLot(calendar);
}
