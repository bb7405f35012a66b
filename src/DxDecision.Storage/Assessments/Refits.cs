using DxDecision.Core.Assessments;
using DxDecision.Core.Drift;
using DxDecision.Core.Learning;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Incidents;
using DxDecision.Storage.Model;
using DxDecision.Storage.Queries;
using Microsoft.EntityFrameworkCore;

namespace DxDecision.Storage.Assessments;

/// <summary>Refits a pathway on the stored patients, as they stood at one moment. It writes nothing.</summary>
public static class Refits
{
    public static async Task<RefitReport> RunAsync(
        Database database,
        Pathway pathway,
        Func<double, Task> progress,
        CancellationToken cancel
    )
    {
        var now = database.Now;
        var sample = await database.SnapshotAsync(
            async db =>
            {
                var frame = new ReviewFrame(db, pathway.Id, cancel);
                var reviews = await frame.SampleAsync();

                var rows = await db.Alarms.Where(Doubts.MayCastDoubt).ToListAsync(cancel);
                var alarms = rows.Select(db.Read).OfType<Alarm>().ToList();
                bool IsDoubted(Assessment assessment) =>
                    assessment.UsedResults.Any(result =>
                        alarms.Exists(alarm =>
                            alarm.Doubts(new(pathway.Id, result.Test), result.Lot, result.Device, result.Time)
                        )
                    );

                var gathered = new RefitSample(pathway, reviews, IsDoubted, now)
                {
                    Coverage = await frame.CoverageAsync(reviews),
                };
                await Census.VisitAsync(db, gathered.Add, progress, cancel);
                return gathered;
            },
            cancel
        );
        return Refit.Of(sample, DateOnly.FromDateTime(now.UtcDateTime), cancel);
    }
}
