using DxDecision.Core.Pathways;

namespace DxDecision.Core.Accuracy;

/// <summary>How one review drew its cases: at random, within the episodes that have a positive result and the others.</summary>
/// <param name="Until">The last start that it covers.</param>
/// <param name="Positives">How many unverified episodes with a positive result there were to draw from.</param>
public sealed record ReviewDesign(
    string Id,
    DateTimeOffset From,
    DateTimeOffset Until,
    int Positives,
    int Negatives,
    DateTimeOffset DrawnAt
)
{
    // Missed cases are rare, and they are what a sensitivity needs.
    private const double ShareOfNegatives = 0.75;

    /// <summary>How many of a sample come from each stratum. What one cannot give, the other does.</summary>
    public static (int Positives, int Negatives) Allocate(int size, int positives, int negatives)
    {
        var wanted = Math.Min(negatives, (int)Math.Round(size * ShareOfNegatives));
        var ofPositives = Math.Min(positives, size - wanted);
        return (ofPositives, Math.Min(negatives, size - ofPositives));
    }

    public bool CouldDraw(DrawnCase other) =>
        other.Start >= From && other.Start <= Until && (other.KnownSince is null || other.KnownSince <= DrawnAt);
}

/// <summary>A case of a review, as its episode stands now.</summary>
/// <param name="Position">In the review's random order.</param>
/// <param name="IsPositive">Its stratum when it was drawn.</param>
/// <param name="IsReviewed">It has a verdict in this review. If its truth is still unverified, the reviewer could not tell.</param>
/// <param name="KnownSince">When its episode was first stored; null for long ago.</param>
public sealed record DrawnCase(
    string Review,
    int Position,
    bool IsPositive,
    string Episode,
    DateTimeOffset Start,
    Truth Truth,
    bool IsReviewed,
    DateTimeOffset? KnownSince = null
);

/// <param name="Truth">Unverified for a case that was passed over, or could not be told.</param>
/// <param name="Weight">One over its chance of being drawn (Horvitz and Thompson 1952).</param>
public readonly record struct WeightedCase(Truth Truth, double Weight);

/// <summary>All of a pathway's reviews as one sample, in which each case has a known chance.</summary>
public sealed class ReviewSample
{
    public ReviewSample(IEnumerable<ReviewDesign> designs, IEnumerable<DrawnCase> cases)
    {
        // The order is random, so the cases after the last verdict are a random part that has not been drawn yet.
        var reached = cases
            .GroupBy(drawn => drawn.Review)
            .SelectMany(own =>
            {
                var last = own.Where(drawn => drawn.IsReviewed)
                    .Select(drawn => drawn.Position)
                    .DefaultIfEmpty(-1)
                    .Max();
                return own.Where(drawn => drawn.Position <= last);
            })
            .ToList();
        var counts = reached.CountBy(drawn => (drawn.Review, drawn.IsPositive)).ToDictionary();
        Reviews =
        [
            .. designs.Where(design => counts.ContainsKey((design.Id, true)) || counts.ContainsKey((design.Id, false))),
        ];

        double Chance(ReviewDesign design, bool isPositive) =>
            counts.GetValueOrDefault((design.Id, isPositive))
            / Math.Max(1.0, isPositive ? design.Positives : design.Negatives);

        double WeightOf(DrawnCase drawn) =>
            1
            / Math.Min(
                1,
                Reviews
                    .Where(design => design.Id == drawn.Review || design.CouldDraw(drawn))
                    .Sum(design => Chance(design, drawn.IsPositive))
            );

        // One that the feed has verified since keeps its weight, since the review itself may have brought that about.
        Cases = reached
            .DistinctBy(drawn => drawn.Episode)
            .ToDictionary(drawn => drawn.Episode, drawn => new WeightedCase(drawn.Truth, WeightOf(drawn)));
    }

    public static ReviewSample None { get; } = new([], []);

    /// <summary>Those that have a verdict.</summary>
    public IReadOnlyList<ReviewDesign> Reviews { get; }

    /// <summary>By episode.</summary>
    public IReadOnlyDictionary<string, WeightedCase> Cases { get; }
}
