using DxDecision.Hl7.Syntax;

namespace DxDecision.Hl7.Segments;

/// <summary>A PID, and the segments that follow it up to the next.</summary>
internal sealed class PatientGroup
{
    private PatientGroup(Segment pid, List<Segment> segments, MessageContext context)
    {
        Pid = pid;
        Segments = segments;
        Pv1 = First("PV1");

        // Before version 2.3.1, some senders had the patient's id only in PID-2.
        var ids = PatientIds.Of(pid[3], context);
        Ids = ids.Count > 0 ? ids : PatientIds.Of(pid[2], context);
        IsNamedByPid2 = ids.Count == 0;
        Aliases = Ids.Count > 0 ? PatientIds.Aliases(Ids) : [];
    }

    public Segment Pid { get; }

    public Segment Pv1 { get; }

    public IReadOnlyList<Segment> Segments { get; }

    /// <summary>The one that names the patient comes first.</summary>
    public IReadOnlyList<PatientId> Ids { get; }

    /// <summary>The other ids that the patient's facts may come under.</summary>
    public IReadOnlyList<string> Aliases { get; }

    /// <summary>The id under which the patient is stored; null when none was sent.</summary>
    public string? Patient => Ids.Count > 0 ? Ids[0].Key : null;

    public bool IsNamedByPid2 { get; }

    public string? VisitNumber => Pv1[19][1].Id;

    public string? Account => Pid[18][1].Id;

    /// <summary>For stored ids: the visit's number, else the account's, else the time of admission.</summary>
    public string? Visit => Pv1[19][1].Text ?? Pid[18][1].Text ?? Pv1[44][1].Text;

    /// <summary>
    /// The first group holds what comes before any PID, such as the results of a control. It has no patient.
    /// </summary>
    public static List<PatientGroup> Of(IEnumerable<Segment> segments, MessageContext context)
    {
        List<(Segment Pid, List<Segment> Others)> groups = [(Segment.Absent, [])];
        foreach (var segment in segments)
        {
            if (segment.Name == "PID")
            {
                groups.Add((segment, []));
            }
            else
            {
                groups[^1].Others.Add(segment);
            }
        }

        return groups.ConvertAll(group => new PatientGroup(group.Pid, group.Others, context));
    }

    public IEnumerable<Segment> All(string name) => Segments.Where(segment => segment.Name == name);

    public Segment First(string name) => All(name).FirstOrDefault() ?? Segment.Absent;
}
