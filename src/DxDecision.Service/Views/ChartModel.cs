using System.Globalization;

namespace DxDecision.Service.Views;

public enum Stroke
{
    Solid,
    Dashed,
    Dotted,

    /// <summary>Points, with their intervals if they have any.</summary>
    Dots,
}

public readonly record struct Dot(double X, double Y, double? Lower = null, double? Upper = null);

/// <param name="Tone">
/// A class of the style sheet. Series also differ in their stroke, so colour is never the only sign.
/// </param>
public sealed record Series(string Name, IReadOnlyList<Dot> Dots, Stroke Stroke = Stroke.Solid, string Tone = "main");

/// <summary>A labelled line across a chart.</summary>
public sealed record Rule(double At, string Label, string Tone = "muted");

/// <summary>One axis: its range, its ticks, and how a value is written.</summary>
public sealed record Axis(string Title, double Min, double Max, IReadOnlyList<double> Ticks, Func<double, string> Write)
{
    /// <summary>For the table behind the chart, where ticks are too coarse.</summary>
    public Func<double, string> Exact { get; init; } = Write;

    public static Axis Shares(string title, double min = 0, double max = 1) =>
        Linear(title, min, max) with
        {
            Write = share => string.Create(CultureInfo.InvariantCulture, $"{share * 100:0.#}%"),
            Exact = share => Show.Percent(share),
        };

    /// <summary>Widened to round numbers.</summary>
    public static Axis Linear(string title, double min, double max)
    {
        // Values that are all the same, as from a stuck analyser, still need an axis with a range.
        if (max - min <= 1e-6 * Math.Abs(max))
        {
            var margin = max == 0 ? 1 : Math.Abs(max) / 10;
            (min, max) = (max == 0 ? 0 : min - margin, max + margin);
        }

        var rough = (max - min) / 5;
        var power = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        var step =
            power
            * (rough / power) switch
            {
                <= 1.01 => 1,
                <= 2.01 => 2,
                <= 5.01 => 5,
                _ => 10,
            };
        var first = (int)Math.Floor((min / step) + 1e-9);
        var last = (int)Math.Ceiling((max / step) - 1e-9);
        last = Math.Max(last, first + 1);
        return new(
            title,
            first * step,
            last * step,
            [.. Enumerable.Range(first, last - first + 1).Select(i => i * step)],
            value => Show.Number(value)
        );
    }

    /// <summary>Values are days, as <see cref="Days(DateTimeOffset)"/> gives them.</summary>
    public static Axis Dates(double first, double last)
    {
        static DateTimeOffset Time(double days) => DateTimeOffset.UnixEpoch.AddDays(days);

        (first, last) = last - first < 1 ? (first - 0.5, last + 0.5) : (first, last);
        var step = Math.Ceiling((last - first) / 5);
        return new(
            "Date",
            first,
            last,
            [.. Enumerable.Range(0, 6).Select(i => Math.Ceiling(first) + (i * step)).Where(day => day <= last)],
            day => $"{Time(day):d MMM yy}"
        )
        {
            Exact = day => Show.Day(Time(day)),
        };
    }

    public static double Days(DateTimeOffset time) => (time - DateTimeOffset.UnixEpoch).TotalDays;

    /// <summary>From 0 at the axis's start to 1 at its end.</summary>
    public double Place(double value) => (value - Min) / (Max - Min);
}

public sealed record ChartModel(string Title, Axis X, Axis Y, IReadOnlyList<Series> Series)
{
    public IReadOnlyList<Rule> Across { get; init; } = [];

    public IReadOnlyList<Rule> Upright { get; init; } = [];

    /// <summary>Draw the diagonal of chance, or of perfect calibration.</summary>
    public bool Diagonal { get; init; }

    public int Height { get; init; } = 260;

    public int Width { get; init; } = 460;
}
