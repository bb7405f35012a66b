using System.Linq.Expressions;
using DxDecision.Core.Drift;
using DxDecision.Core.Incidents;
using DxDecision.Storage.Drift;
using DxDecision.Storage.Model;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Incidents;

/// <summary>
/// The alarms that may put a warning on some assessments: those that cast doubt, unless a settlement holds.
/// </summary>
internal sealed class Doubts(
    ILookup<string, (Alarm Alarm, string? Incident)> byPathway,
    HashSet<(string? Incident, string Assessment)> settled
)
{
    public static readonly Expression<Func<AlarmRow, bool>> MayCastDoubt = row =>
        row.Until == null || row.KeepsWarnings;

    public static async Task<Doubts> ReadAsync(DxContext db, List<string> assessments, CancellationToken cancel)
    {
        var rows =
            assessments.Count == 0
                ? []
                : await db
                    .Alarms.Where(MayCastDoubt)
                    .OrderBy(row => row.Id)
                    .Select(row => new
                    {
                        Alarm = row,
                        Incident = db
                            .IncidentAlarms.Where(link => link.AlarmId == row.Id)
                            .Select(link => link.IncidentId)
                            .FirstOrDefault(),
                    })
                    .ToListAsync(cancel);
        List<(Alarm Alarm, string? Incident)> doubts =
        [
            .. from row in rows
            let alarm = db.Read(row.Alarm)
            where alarm is not null
            select (alarm, (string?)row.Incident),
        ];
        var byIncident = doubts.ToLookup(doubt => doubt.Incident, doubt => doubt.Alarm);
        var settled = doubts.Count == 0 ? [] : await SettledAsync(db, assessments, byIncident, cancel);

        var listed =
            from doubt in doubts
            from pathway in doubt.Alarm.Names.Select(name => name.Pathway).Distinct()
            select (Pathway: pathway, Doubt: doubt);
        return new(listed.ToLookup(item => item.Pathway, item => item.Doubt), settled);
    }

    public List<Alarm> On(string pathway, string assessment) =>
        [
            .. byPathway[pathway]
                .Where(doubt => !settled.Contains((doubt.Incident, assessment)))
                .Select(doubt => doubt.Alarm),
        ];

    // The settlements that still hold, by the rule that the recall list uses.
    private static async Task<HashSet<(string? Incident, string Assessment)>> SettledAsync(
        DxContext db,
        List<string> assessments,
        ILookup<string?, Alarm> alarms,
        CancellationToken cancel
    )
    {
        var recorded = await db
            .Recalls.Where(row => assessments.Contains(row.Entry))
            .Where(row => row.Status == RecallStatus.Retested || row.Status == RecallStatus.NoAction)
            .ToListAsync(cancel);
        if (recorded.Count == 0)
        {
            return [];
        }

        var ids = recorded.ConvertAll(row => row.Entry);
        var results = await (
            from result in db.Results
            join episode in db.Episodes on result.EpisodeId equals episode.Id
            where ids.Contains(result.EpisodeId)
            orderby result.Time, result.IsEvidence
            select new { Result = result, Blind = episode.BlindDecision ?? episode.Decision }
        ).ToListAsync(cancel);
        var byEpisode = results.ToLookup(found => found.Result.EpisodeId);

        HashSet<(string? Incident, string Assessment)> holding = [];
        foreach (var row in recorded)
        {
            var doubted = byEpisode[row.Entry].Where(found => IsDoubted(found.Result, alarms[row.IncidentId])).ToList();
            var isMissed = doubted is [.., var latest] && Lookback.IsMissed(latest.Result, latest.Blind);
            var facts = new RecallFacts(doubted.ConvertAll(found => Lookback.DoubtedOf(found.Result)), isMissed);
            var last = db.Read(row)[^1];
            if (last.Settles() && facts.NewsSince(last.Seen) is null)
            {
                holding.Add((row.IncidentId, row.Entry));
            }
        }

        return holding;
    }

    private static bool IsDoubted(ResultRow result, IEnumerable<Alarm> alarms) =>
        alarms.Any(alarm =>
            alarm.Doubts(new(result.Pathway, result.Test), result.Lot, result.Device, result.Time.UtcDateTime)
        );
}
