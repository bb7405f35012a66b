using DxDecision.Core.Drift;

namespace DxDecision.Core.Incidents;

/// <summary>Tells whether two alarms are signs of one fault.</summary>
public static class Causes
{
    // Each chart estimates the start by itself, and one that waits for diagnoses can be this far from the others.
    private static readonly TimeSpan StartsDiffer = TimeSpan.FromDays(14);

    // A fault that goes on after its alarm was cleared shows again within this time.
    private static readonly TimeSpan ComesBack = TimeSpan.FromDays(3);

    /// <summary>Whether an alarm points to the same cause as an incident's other alarms. True if it has no other.</summary>
    public static bool Explains(this Incident incident, Alarm alarm)
    {
        var rest = incident with { Evidence = [.. incident.Evidence.Where(other => other.Id != alarm.Id)] };
        return rest.Lead is not { } lead
            || (lead.Scope.Meets(alarm.Scope) && rest.Evidence.Any(other => AreSame(alarm, other)));
    }

    /// <summary>Whether a new alarm may join it. What people have said of one fault must not hide another.</summary>
    public static bool Admits(this Incident incident, Alarm alarm)
    {
        static bool Allows(string? said, string? named) => said is null or "" || said == named;

        var said = incident.Set;
        var liesWithin =
            Allows(said.Lot, alarm.Lot)
            && Allows(said.Device, alarm.Device)
            && Allows(said.Site, alarm.Site)
            && !(said.Until < alarm.DetectedAt);
        if (incident.OpenedFor is not { } assay)
        {
            return incident.Explains(alarm) && (!said.PicksResults || (liesWithin && !(said.Since > alarm.DetectedAt)));
        }

        var isInside = said.Until is null && !(said.Since > alarm.Since);
        return alarm.IsAboutValues && alarm.Concerns(assay) && liesWithin && isInside && incident.CastsDoubt;
    }

    private static bool AreSame(Alarm one, Alarm other)
    {
        var (earlier, later) = one.Since <= other.Since ? (one, other) : (other, one);
        if (one.Signal == DriftSignal.Volume || other.Signal == DriftSignal.Volume)
        {
            // Assays that fall silent together have lost their feed. A silence says nothing of values.
            var wereQuietTogether = later.Since <= earlier.DetectedAt && !(earlier.Until < later.Since);
            return one.Signal == other.Signal && !one.Names.Any(other.Concerns) && wereQuietTogether;
        }

        if (!one.Names.Any(other.Concerns) || !one.Scope.Meets(other.Scope))
        {
            return false;
        }

        // A ward's specimens and the assay are two causes.
        if (one.Ward != other.Ward)
        {
            return false;
        }

        // A good run stands between two failures of the controls.
        if (one.Signal == DriftSignal.Control && other.Signal == DriftSignal.Control)
        {
            return one.Scope != other.Scope && !(earlier.Until <= later.Since);
        }

        // Whatever is wrong with a lot, it is one decision about that lot.
        if (one.Lot is not null && one.Lot == other.Lot)
        {
            return true;
        }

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
