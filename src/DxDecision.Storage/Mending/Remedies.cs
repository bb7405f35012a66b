using DxDecision.Storage.Model;

namespace DxDecision.Storage.Mending;

public static class Remedies
{
    /// <summary>What is wrong, and what becomes of it, in a sentence or two that name no patient.</summary>
    public static string Of(DamageKind kind) =>
        kind switch
        {
            DamageKind.Fact => "A fact cannot be read, so its patient's rule-outs are held. "
                + "Send it again, or erase the patient.",
            DamageKind.Patient => "A patient cannot be assessed, and keeps their earlier assessments. "
                + "The service tries again every ten minutes, and its log has the cause.",
            DamageKind.Assay => "An assay's results cannot be charted. "
                + "The service keeps trying, and its log has the cause.",
            DamageKind.Revision => "A revision cannot be read. "
                + "The service derives it again if it is the latest, and else drops it.",
            DamageKind.Episode => "An episode's outcome cannot be read. The service derives it again.",
            DamageKind.Event => "An event cannot be read. The service drops it, so that subscribers can go on.",
            DamageKind.ChartState or DamageKind.ChartProgress => "A chart's saved state cannot be read. "
                + "The service replays the assay from its start.",
            DamageKind.ChartNote => "A note for the monitor cannot be read. "
                + "The service replays every assay from its start.",
            DamageKind.ChartAction => "A decision about a chart cannot be read, and no longer has any effect. "
                + "Make it again, and delete the row.",
            DamageKind.Alarm => "An alarm cannot be read. "
                + "The service restores it from its last event, or else from the results.",
            DamageKind.Incident => "An incident's history cannot be read. "
                + "The service restores it from its last event, if that is still kept.",
            _ => "What was recorded on a recall entry cannot be read, so the entry is open. Record it again.",
        };
}
