using DxDecision.Core.Drift;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Controls;

/// <summary>A reason, as things stand, to stop one analyser.</summary>
/// <param name="KnownAt">When it was last news; null if only loaded history shows it.</param>
public sealed record StopGround(Scope Analyser, string Reason, DateTime? KnownAt);

/// <summary>Starts and lifts the stops of one cause, as their grounds come and go.</summary>
public static class StopGrounds
{
    // An analyser may still be finishing a few samples on its old lot.
    private const int ResultsInUse = 5;

    public static IEnumerable<StopGround> OfControls(IEnumerable<ControlFailure> failures) =>
        from failure in failures
        where failure.NextGood is null
        select new StopGround(
            failure.Analyser,
            $"Controls were rejected: {failure.Words}.",
            ControlAlarms.LiveAt(failure)
        );

    /// <summary>One for each analyser whose latest results lie in a scope.</summary>
    /// <param name="recent">The assay's latest results, in order of time.</param>
    public static IEnumerable<StopGround> WhereInUse(
        Scope scope,
        IEnumerable<Measured> recent,
        string reason,
        DateTime? knownAt
    ) =>
        from analyser in recent.GroupBy(result => Scope.OfAnalyser(result.Site, result.Device))
        where analyser.TakeLast(ResultsInUse).Any(scope.Covers)
        select new StopGround(analyser.Key, reason, knownAt);

    /// <summary>The stops that are lifted, and those that are started.</summary>
    /// <param name="stored">The assay's stops of this cause, open or not.</param>
    public static IEnumerable<Stop> Changes(
        AssayName assay,
        StopCause cause,
        IReadOnlyList<Stop> stored,
        IEnumerable<StopGround> grounds,
        DateTimeOffset now
    )
    {
        var wanted = grounds.OrderByDescending(ground => ground.KnownAt).DistinctBy(ground => ground.Analyser).ToList();
        var lifted =
            from stop in stored
            where stop.LiftedAt is null && !wanted.Exists(ground => ground.Analyser == stop.Analyser)
            select stop.Lifted(null, WhyLifted(cause), now);

        // A person who lifted a stop has overruled all that was known by then.
        static bool Answers(Stop stop, StopGround ground) =>
            stop.Analyser == ground.Analyser
            && (stop.LiftedAt is null || (stop.LiftedBy is not null && stop.LiftedAt >= ground.KnownAt));

        var started =
            from ground in wanted
            where ground.KnownAt is not null && !stored.Any(stop => Answers(stop, ground))
            select Stop.Of(assay, ground.Analyser, cause, ground.Reason, now);
        return lifted.Concat(started);
    }

    private static string WhyLifted(StopCause cause) =>
        cause switch
        {
            StopCause.Control => "No level stands as failed any more.",
            StopCause.Lot => "The analyser no longer uses a rejected lot.",
            _ => "No alarm covers the analyser's latest results any more.",
        };
}
