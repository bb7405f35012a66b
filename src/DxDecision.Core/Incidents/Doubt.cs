namespace DxDecision.Core.Incidents;

/// <summary>Which of an assay's results are in doubt. What is null is open. Both times are in UTC, and included.</summary>
public sealed record Doubt(string? Lot, string? Device, string? Site, DateTime? From, DateTime? Until)
{
    public bool Covers(string? lot, string? device, string? site, DateTime time) =>
        (Lot is null || Lot == lot)
        && (Device is null || Device == device)
        && (Site is null || Site == site)
        && (From is null || time >= From)
        && (Until is null || time <= Until);

    public bool Covers(Drift.Measured result) =>
        Covers(result.Lot, result.Device, result.Site, result.Time.UtcDateTime);
}
