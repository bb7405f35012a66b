namespace DxDecision.Core.Facts;

/// <summary>Says that a result is of control material, and so of no patient. Its JSON form is stored.</summary>
public sealed record ControlSample(string Level)
{
    /// <summary>The lot of the material, not of the reagent.</summary>
    public string? Lot { get; init; }

    /// <summary>As it was sent: a number in the result's unit, or an answer.</summary>
    public string? Target { get; init; }

    /// <summary>In the result's unit.</summary>
    public decimal? Sd { get; init; }

    /// <summary>Names the calibration that was in force.</summary>
    public string? Calibration { get; init; }

    /// <summary>Who typed it in or struck it out, and why.</summary>
    public string? By { get; init; }

    /// <summary>A result as one of this material, with nothing left that speaks of a patient.</summary>
    public ObservationFact Of(ObservationFact result) =>
        new()
        {
            Id = result.Id,
            Status = result.Status,
            Time = result.Time,
            Problem = result.Problem,
            Measurements = result.Measurements,
            Lot = result.Lot,
            Device = result.Device,
            DeviceKey = result.DeviceKey,
            Site = result.Site,
            Control = this,
        };
}
