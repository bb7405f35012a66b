namespace DxDecision.Core.Accuracy;

/// <summary>
/// One measure under each way of reading the unverified patients. The data cannot tell which way is right.
/// </summary>
/// <param name="Corrected">
/// If the unverified are like the verified; no estimate when the data cannot support one.
/// </param>
/// <param name="CameBack">If every missed case came back, so that the unverified are disease-free.</param>
/// <param name="IsFirm">
/// The readings agree so closely that <paramref name="Corrected"/> can be quoted on its own.
/// </param>
public sealed record MeasureReadings(Estimate Corrected, Estimate CameBack, Bounds Bounds, bool IsFirm)
{
    private const double FirmWithin = 0.05;

    /// <summary>What can safely be shown: the bounds, with a figure only if it is firm.</summary>
    public Estimate Supported =>
        Bounds == Bounds.Anywhere && Corrected.Value is null
            ? Corrected
            : new(IsFirm ? Corrected.Value : null, Bounds.Lower, Bounds.Upper, Corrected.Reason);

    /// <param name="others">Further readings, and what stands in for a correction that cannot be made.</param>
    internal static MeasureReadings Of(Estimate corrected, Estimate cameBack, params IEnumerable<Estimate> others)
    {
        List<Estimate> all = [cameBack, .. others];
        if (corrected.Value is not { } value)
        {
            return new(corrected, cameBack, Bounds.Around(all), IsFirm: false);
        }

        var agree = all.TrueForAll(reading => reading.Value is { } other && Math.Abs(other - value) <= FirmWithin);
        return new(corrected, cameBack, Bounds.Around([corrected, .. all]), agree);
    }

    internal static MeasureReadings Unknown(string reason) =>
        new(Estimate.None(reason), Estimate.None(reason), Bounds.Anywhere, IsFirm: false);
}
