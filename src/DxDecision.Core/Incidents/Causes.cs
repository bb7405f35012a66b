using DxDecision.Core.Drift;

namespace DxDecision.Core.Incidents;

/// <summary>Tells whether two alarms are signs of one fault.</summary>
internal static class Causes
{
    // Each chart estimates the start by itself, and one that waits for diagnoses can be this far from the others.
    private static readonly TimeSpan StartsDiffer = TimeSpan.FromDays(14);

    // A fault that goes on after its alarm was cleared shows again within this time.
    private static readonly TimeSpan ComesBack = TimeSpan.FromDays(3);

    public static bool AreSame(Alarm one, Alarm other)
    {
        if (!one.Names.Any(other.Concerns) || !one.Scope.Meets(other.Scope))
        {
            return false;
        }

        // A silence says nothing of values, and each silence has one alarm.
        if (one.Signal == DriftSignal.Volume || other.Signal == DriftSignal.Volume)
        {
            return false;
        }

        // Whatever is wrong with a lot, it is one decision about that lot.
        if (one.Lot is not null && one.Lot == other.Lot)
        {
            return true;
        }

        var (earlier, later) = one.Since <= other.Since ? (one, other) : (other, one);
        var isSameSignal = one.Signal == other.Signal;
        if (isSameSignal && one.Trend != other.Trend)
        {
            return false;
        }

        // The alarm of a lot that is used up stays open, so there only the starts can show that they belong together.
        var stillRuns = earlier.Until is not { } end || later.Since <= end + (isSameSignal ? ComesBack : TimeSpan.Zero);
        var startTogether = later.Since <= earlier.DetectedAt + StartsDiffer;
        return stillRuns && (one.Scope == other.Scope || startTogether);
    }
}
