namespace DxDecision.Core.Drift;

/// <summary>
/// The sums for a straight line from patients' last residuals to their next ones, at about one distance in time.
/// </summary>
internal readonly record struct RepeatLine(
    long Count,
    double Last,
    double Next,
    double LastSquares,
    double NextSquares,
    double Products
)
{
    private const int LeastPairs = 40;
    private const double MostCarry = 0.97;

    private static readonly TimeSpan[] Gaps =
    [
        TimeSpan.FromHours(4),
        TimeSpan.FromHours(14),
        TimeSpan.FromHours(48),
        TimeSpan.FromDays(7),
    ];

    /// <summary>No last result, and each distance.</summary>
    public static int Kinds => Gaps.Length + 2;

    /// <summary>0 for no last result.</summary>
    public static int KindOf(TimeSpan? gap) => gap is null ? 0 : 1 + Gaps.Leading(edge => edge <= gap);

    public static RepeatLine Of(double last, double next) => new(1, last, next, last * last, next * next, last * next);

    public RepeatLine Plus(RepeatLine other) =>
        new(
            Count + other.Count,
            Last + other.Last,
            Next + other.Next,
            LastSquares + other.LastSquares,
            NextSquares + other.NextSquares,
            Products + other.Products
        );

    /// <summary>Null while there are too few pairs.</summary>
    /// <returns>
    /// Its intercept, the share of the last residual that carries over, and the standard deviation around it.
    /// </returns>
    public (double Intercept, double Carry, double Spread)? Fit()
    {
        var lastVariation = LastSquares - (Last * Last / Count);
        if (Count < LeastPairs || lastVariation < 1e-9)
        {
            return null;
        }

        var together = Products - (Last * Next / Count);
        var carry = Math.Clamp(together / lastVariation, 0, MostCarry);
        var left = NextSquares - (Next * Next / Count) - (2 * carry * together) + (carry * carry * lastVariation);
        return ((Next - (carry * Last)) / Count, carry, Math.Sqrt(Math.Max(0, left) / (Count - 2)));
    }
}
