using DxDecision.Core.Accuracy;
using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Learning;

/// <summary>Gathers a pathway's episodes, and picks those whose outcomes can be trusted to stand for all.</summary>
/// <param name="isDoubted">Whether an alarm doubts one of an assessment's results.</param>
public sealed class RefitSample(
    Pathway pathway,
    ReviewSample reviews,
    Func<Assessment, bool> isDoubted,
    DateTimeOffset now
)
{
    private const double MostUnverified = 0.05;
    private const double MostUnresolved = 0.1;
    private const int LeastEpisodes = 100;
    private const int LeastOfEach = 20;
    private const int LeastTelling = 5;

    private readonly List<Seen> seen = [];

    public Pathway Pathway => pathway;

    /// <summary>By each episode that the reviews cover, whether their cases stand for it.</summary>
    public IReadOnlyDictionary<string, bool> Coverage { get; init; } = new Dictionary<string, bool>();

    /// <summary>Episodes of excluded patients or of known disease, and those with a doubted result or none.</summary>
    public int LeftOut { get; private set; }

    internal RatioFigures Figures { get; } = new(pathway);

    public void Add(PatientRecord patient)
    {
        foreach (var episode in Assessor.Assess(pathway, patient, now))
        {
            var blind = episode.Blind!;
            var counted = blind.Tests.FindAll(test => test.Counted is not null && test.Test.HasRatios);
            var results = counted.ConvertAll(test => Figures.Of(test.Performance, test.Counted!.Finding.Level!));
            var isUnfit =
                episode.IsExcluded
                || episode.Verification.Basis == VerificationBasis.KnownDisease
                || patient.Identity.HasConflict
                || counted.Exists(test => test.Counted!.Result.Doubt is not null)
                || isDoubted(episode.Assessment);
            if (isUnfit || results.Count == 0 || results.Contains(null))
            {
                LeftOut++;
                continue;
            }

            var prior = blind.Pretest.Prior;
            var person = StableId.Number(patient.Id);
            var fitCase = new FitCase(
                person,
                (int)((ulong)person % FitCase.Folds),
                prior.Basis == PriorBasis.Clinician ? FitCase.ByClinician : prior.Rule ?? FitCase.ByModel,
                blind.Pretest.Odds.Log,
                [.. results.OfType<FitResult>()],
                blind.Rule is { } rule ? pathway.Decides.ToList().IndexOf(rule) + 1 : 0,
                episode.Truth == Truth.Diseased
            );
            WeightedCase? drawn = reviews.Cases.TryGetValue(episode.Assessment.Id, out var found) ? found : null;
            bool? isOpen = Coverage.TryGetValue(episode.Assessment.Id, out var open) ? open : null;
            seen.Add(new(fitCase, episode.Assessment.EpisodeStart, episode.Truth, episode.HasPositive, drawn, isOpen));
        }
    }

    /// <summary>The cases to fit; or none, and what would be needed.</summary>
    internal (List<FitCase> Cases, string? Obstacle) Choose()
    {
        var mature = seen.FindAll(episode => episode.Start <= now - pathway.Reference.TimeToOutcome);

        // Among young episodes the diseased are verified first, so they count only where there is little else.
        var followed = new[] { mature, seen }.Where(IsFollowedUp).Select(Verified).ToList();
        if (followed.Find(cases => TooFew(cases) is null) is { } complete)
        {
            return (complete, null);
        }

        if (reviews.Reviews.Count > 0)
        {
            var (weighted, obstacle) = Reviewed();
            obstacle ??= TooFew(weighted);
            return (obstacle is null ? weighted : [], obstacle);
        }

        return ([], seen.Count == 0 || IsFollowedUp(seen) ? TooFew(Verified(seen)) : Untrusted(mature));
    }

    private static bool HasFewGaps(List<Seen> episodes) =>
        episodes.Count(episode => episode.Truth == Truth.Unverified) <= MostUnverified * episodes.Count;

    private static List<FitCase> Verified(List<Seen> episodes) =>
        [.. episodes.Where(episode => episode.Truth != Truth.Unverified).Select(episode => episode.Case)];

    private static string? TooFew(List<FitCase> cases)
    {
        var diseased = cases.Count(one => one.IsDiseased);
        var diseaseFree = cases.Count - diseased;
        return cases.Count >= LeastEpisodes && Math.Min(diseased, diseaseFree) >= LeastOfEach
            ? null
            : $"There are too few outcomes: {diseased:N0} diseased and {diseaseFree:N0} disease-free. "
                + $"A refit needs {LeastEpisodes} verified episodes, and {LeastOfEach} of each kind.";
    }

    private bool IsFollowedUp(List<Seen> episodes) => HasFewGaps(episodes) && GatheredGaps(episodes) is null;

    // Few gaps still mislead if they gather at one result: follow-up never clears a patient who was treated, for one.
    private string? GatheredGaps(List<Seen> episodes) =>
        (
            from episode in episodes
            from result in episode.Case.Results
            group episode by result.Figure into same
            let gaps = same.Count(episode => episode.Truth == Truth.Unverified)
            where gaps >= LeastTelling && gaps > MostUnresolved * same.Count()
            orderby gaps descending
            select $"Of the {same.Count():N0} episodes with {Figures.All[same.Key].Title}, {gaps:N0} have no outcome, "
                + "and they may be the ones where it was wrong. A refit needs their outcomes, or a review of a random sample."
        ).FirstOrDefault();

    private string Untrusted(List<Seen> mature)
    {
        if (new[] { seen, mature }.Where(HasFewGaps).Select(GatheredGaps).FirstOrDefault() is { } gathered)
        {
            return gathered;
        }

        var verified = seen.Count(episode => episode.Truth != Truth.Unverified);
        var waiting =
            mature.Count * 2 < seen.Count
                ? $" Most episodes are younger than the {Wording.Duration(pathway.Reference.TimeToOutcome)} that an outcome may take."
                : "";
        return $"Only {verified:N0} of {seen.Count:N0} episodes have an outcome, and those may be unlike the rest.{waiting} "
            + $"A refit needs outcomes for {1 - MostUnverified:0%} of them, refutations included, or a review of a random sample.";
    }

    // In each stratum the drawn cases stand for all that the feed had not verified.
    private (List<FitCase> Cases, string? Obstacle) Reviewed()
    {
        var covered = seen.FindAll(episode => episode.Drawn is not null || episode.IsOpen is not null);
        var cases = Verified(covered.FindAll(episode => episode is { Drawn: null, IsOpen: false }));
        var drawn = covered.Count(episode => episode.Drawn is not null);
        var unresolved = covered.Count(episode => episode is { Drawn: not null, Truth: Truth.Unverified });
        if (unresolved > MostUnresolved * drawn)
        {
            return (
                [],
                $"{unresolved:N0} of the {drawn:N0} reviewed cases were passed over or could not be told. A refit allows {MostUnresolved:0%}."
            );
        }

        var open = covered.Where(episode => episode.Drawn is not null || episode.IsOpen == true);
        foreach (var stratum in open.GroupBy(episode => episode.HasPositive))
        {
            var answered = stratum
                .Where(episode => episode is { Drawn: not null, Truth: not Truth.Unverified })
                .ToList();
            if (answered.Count < Math.Min(LeastOfEach, stratum.Count() / 10))
            {
                var kind = stratum.Key ? "with" : "without";
                return (
                    [],
                    $"Only {answered.Count:N0} episodes {kind} a positive result have been reviewed. A refit needs {LeastOfEach}."
                );
            }

            var scale = stratum.Count() / answered.Sum(episode => episode.Drawn?.Weight ?? 0);
            cases.AddRange(
                answered.Select(episode => episode.Case with { Weight = (episode.Drawn?.Weight ?? 0) * scale })
            );
        }

        return (cases, null);
    }

    /// <param name="IsOpen">See <see cref="Coverage"/>; null when no review covers it.</param>
    private sealed record Seen(
        FitCase Case,
        DateTimeOffset Start,
        Truth Truth,
        bool HasPositive,
        WeightedCase? Drawn,
        bool? IsOpen
    );
}
