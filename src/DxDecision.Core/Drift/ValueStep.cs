namespace DxDecision.Core.Drift;

/// <summary>
/// A value, watched for a shift. Everything is in standard deviations, signed toward the chart's direction.
/// </summary>
internal sealed class ValueStep(ValueResidual residual, IReadOnlyList<double> limits) : Step
{
    public static readonly double[] Shifts = [0.15, 0.45, 1];

    // Without an allowable bias, a shift of this size still counts as a fault.
    private const double UsualAllowance = 0.4;

    // A shift that stays must never pass for none, however much bias the lab allows, unless it is too small to chart.
    private const double ShareOfOffset = 0.8;

    internal override IReadOnlyList<double> Sizes => Shifts;

    internal override Totals Totals =>
        new(
            1,
            residual.Information * residual.Plain * residual.Spread,
            residual.Information,
            residual.Expected,
            residual.Information * Plain,
            residual.Information
        );

    private int Sign => Trend == Trend.Rising ? 1 : -1;

    private double Plain => Sign * residual.Plain;

    internal override double Limit(int size) => limits[size];

    internal override (double Evidence, double Exposure) Evidence(double size, Chart chart)
    {
        // Once the patient's last result is shifted too, their difference hides most of the shift.
        var lastIsShifted = residual.Last is { } last && last.Time > chart.Start && chart.Scope.Covers(last);
        var exposure = residual.Gain * (lastIsShifted ? 1 - residual.Carry : 1);

        // The day's estimate has absorbed some of a shift that began earlier today.
        var shift = size * (exposure - (Day.Gain * chart.ExposureOn(Day)));
        var surprise = (Sign * residual.Innovation) - Day.Mean;
        var benefitOfDoubt = Math.Abs(shift) * residual.Doubt * (1 - (Day.Gain * Day.Count));
        return (((shift * (surprise - (shift / 2))) - benefitOfDoubt) / (1 + Day.Gain), exposure);
    }

    internal override double LastingEvidence(double size, double offset) =>
        Ratio(Plain - offset - residual.Doubt, size);

    internal override (double Offset, double Error) OffsetOf(Totals totals) =>
        (totals.Effect / totals.Information, 1 / Math.Sqrt(totals.Information));

    internal override (double Near, double Far) Recovery(Fault fault)
    {
        var offset = OffsetOf(fault.Faulty).Offset;
        var margin = Math.Min(Math.Max(ShareOfOffset * offset, Shifts[0]), residual.Allowance ?? UsualAllowance);
        return (-Ratio(Plain, margin), -Ratio(-Plain, margin));
    }

    private double Ratio(double deviation, double size) =>
        Day.Damping * residual.Information * size * (deviation - (size / 2));
}
