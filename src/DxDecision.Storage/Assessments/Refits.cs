using DxDecision.Core.Assessments;
using DxDecision.Core.Learning;
using DxDecision.Core.Pathways;
using DxDecision.Storage.Incidents;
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

                HashSet<string> doubted = [];
                foreach (var incident in await IncidentStore.DoubtingAsync(db, cancel))
                {
                    var tests = incident.Names.Where(name => name.Pathway == pathway.Id).Select(name => name.Test);
                    foreach (
                        var (test, doubt) in tests.SelectMany(_ => incident.Doubts, (test, doubt) => (test, doubt))
                    )
                    {
                        var results = doubt.AsFilter(pathway.Id).Results(db, test).Where(row => row.IsEvidence);
                        doubted.UnionWith(await results.Select(row => row.EpisodeId).ToListAsync(cancel));
                    }
                }

                bool IsDoubted(Assessment assessment) => doubted.Contains(assessment.Id);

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
