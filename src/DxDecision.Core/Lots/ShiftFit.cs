namespace DxDecision.Core.Lots;

/// <summary>How far one group's values lie above another's, on a <see cref="BiasScale"/>.</summary>
internal sealed record Shift(double Size, Uncertainty Uncertainty)
{
    public Shift Plus(Shift next) => new(Size + next.Size, Uncertainty.Plus(next.Uncertainty));
}

/// <summary>
/// Finds the shift that leaves two groups with the same winsorised mean. Both are clamped to one window after the shift
/// is removed, so neither winsorising nor a reporting limit shrinks it (as in Powell, 1986).
/// </summary>
internal sealed class ShiftFit(Contrast contrast, BiasScale scale)
{
    /// <summary>The share of a group that is winsorised at each end.</summary>
    public const double Tail = 0.025;

    private const double MinShareInWindow = 0.1;
    private const int MaxRounds = 200;

    private readonly double[] scaled = [.. contrast.Results.Select(r => scale.Apply(r.Value.GetValueOrDefault()))];
    private readonly Window subject = Window.Of(contrast.Subject, scale);
    private readonly Window against = Window.Of(contrast.Against, scale);

    /// <summary>Null when too few values differ, or lie within the reporting limits.</summary>
    public Shift? Find()
    {
        var size = subject.Middle - against.Middle;
        for (var round = 0; round < MaxRounds; round++)
        {
            var window = WindowAt(size);
            if (window.Width <= 0)
            {
                return null;
            }

            var values = Unshifted(size);
            var clamped = Array.ConvertAll(values, value => Math.Clamp(value, window.Low, window.High));
            var remaining = contrast.Difference(clamped);
            var response = Response(values, window);
            if (Math.Abs(remaining) < 1e-7 * window.Width)
            {
                return response < MinShareInWindow
                    ? null
                    : new(size, contrast.UncertaintyOf(clamped).Times(1 / response));
            }

            // Half of Newton's step, which cannot swing to and fro between tied values.
            size += remaining / Math.Max(response, MinShareInWindow) / 2;
        }

        return null;
    }

    private Window WindowAt(double size) =>
        new(Math.Max(subject.Low - size, against.Low), Math.Min(subject.High - size, against.High));

    private double[] Unshifted(double size) =>
        [.. scaled.Select((value, i) => contrast.IsSubject(i) ? value - size : value)];

    // How much of a shift shows in the clamped means: the share of values inside the window, averaged over the groups.
    private double Response(double[] values, Window window)
    {
        var signs = values.Select((_, i) => contrast.IsSubject(i) ? 0.5 : -0.5);
        return contrast.Difference([.. values.Zip(signs, (value, sign) => window.Holds(value) ? sign : 0)]);
    }

    private readonly record struct Window(double Low, double High)
    {
        public double Middle => (Low + High) / 2;

        public double Width => High - Low;

        public static Window Of(ResultGroup group, BiasScale scale) =>
            new(
                scale.Apply(Math.Max(group.Quantile(Tail), group.LowerLimit)),
                scale.Apply(Math.Min(group.Quantile(1 - Tail), group.UpperLimit))
            );

        /// <summary>A value on an edge is outside, whatever the rounding error.</summary>
        public bool Holds(double value) => Math.Abs(value - Middle) < Width * (0.5 - 1e-5);
    }
}
