using DxDecision.Core;
using DxDecision.Core.Drift;
using DxDecision.Core.Incidents;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Incidents;

/// <summary>The alarms that may put a warning on some assessments: those that cast doubt, unless the recall is settled.</summary>
internal sealed class Doubts(
    ILookup<string, (Alarm Alarm, string? Incident)> byPathway,
    HashSet<(string? Incident, string Assessment)> settled
)
{
    public static async Task<Doubts> ReadAsync(DxContext db, List<string> assessments, CancellationToken cancel)
    {
        var rows =
            assessments.Count == 0
                ? []
                : await db
                    .Alarms.Where(row => row.Until == null || row.KeepsWarnings)
                    .OrderBy(row => row.Id)
                    .Select(row => new
                    {
                        row.Alarm,
                        Incident = db
                            .IncidentAlarms.Where(link => link.AlarmId == row.Id)
                            .Select(link => link.IncidentId)
                            .FirstOrDefault(),
                    })
                    .ToListAsync(cancel);
        var settled =
            rows.Count == 0
                ? []
                : await db
                    .Recalls.Where(row => assessments.Contains(row.Entry))
                    .Where(row => row.Status == RecallStatus.Retested || row.Status == RecallStatus.NoAction)
                    .Select(row => new { row.IncidentId, row.Entry })
                    .ToListAsync(cancel);

        var listed =
            from row in rows
            let alarm = DxJson.Read<Alarm>(row.Alarm)
            from pathway in alarm.Names.Select(name => name.Pathway).Distinct()
            select (Pathway: pathway, Doubt: (alarm, (string?)row.Incident));
        return new(
            listed.ToLookup(item => item.Pathway, item => item.Doubt),
            [.. settled.Select(row => (row.IncidentId, row.Entry))]
        );
    }

    public List<Alarm> On(string pathway, string assessment) =>
        [
            .. byPathway[pathway]
                .Where(doubt => !settled.Contains((doubt.Incident, assessment)))
                .Select(doubt => doubt.Alarm),
        ];
}
