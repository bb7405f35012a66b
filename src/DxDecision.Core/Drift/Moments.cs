using System.Runtime.InteropServices;

namespace DxDecision.Core.Drift;

/// <summary>The sums from which a least-squares fit on indicator columns follows. Column 0 is the intercept.</summary>
internal sealed class Moments
{
    /// <summary>How often two columns were set together: the lower triangle, row by row.</summary>
    public List<long> Together { get; init; } = [];

    /// <summary>The sum of the outcome, by column.</summary>
    public List<double> Sums { get; init; } = [];

    public double Squares { get; set; }

    public long Count(int column = 0, int other = 0)
    {
        var place = Place(column, other);
        return place < Together.Count ? Together[place] : 0;
    }

    public void Add(ReadOnlySpan<int> columns, double outcome)
    {
        foreach (var column in columns)
        {
            Grow(column + 1);
            Sums[column] += outcome;
            var row = CollectionsMarshal.AsSpan(Together)[Place(column, 0)..];
            foreach (var other in columns)
            {
                if (other <= column)
                {
                    row[other]++;
                }
            }
        }

        Squares += outcome * outcome;
    }

    /// <summary>Takes over all that another has, and leaves it empty.</summary>
    public void Absorb(Moments other)
    {
        Grow(other.Sums.Count);
        for (var i = 0; i < other.Together.Count; i++)
        {
            Together[i] += other.Together[i];
        }

        for (var i = 0; i < other.Sums.Count; i++)
        {
            Sums[i] += other.Sums[i];
        }

        Squares += other.Squares;
        other.Clear();
    }

    public void Clear()
    {
        Together.Clear();
        Sums.Clear();
        Squares = 0;
    }

    private static int Place(int column, int other) =>
        column >= other ? (column * (column + 1) / 2) + other : Place(other, column);

    private void Grow(int columns)
    {
        while (Sums.Count < columns)
        {
            Sums.Add(0);
            Together.AddRange(Enumerable.Repeat(0L, Sums.Count));
        }
    }
}
