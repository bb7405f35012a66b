namespace DxDecision.Service.Editor;

/// <param name="Number">From 1, in the text that has the line.</param>
internal sealed record ChangedLine(bool IsAdded, int Number, string Text);

/// <summary>Finds the lines that differ between two texts, by their longest common subsequence.</summary>
internal static class LineDiff
{
    // Beyond this many pairs of lines, all between the first and the last change is shown as replaced.
    private const long MaxPairs = 4_000_000;

    public static List<ChangedLine> Between(string before, string after)
    {
        var oldLines = before.Split('\n');
        var newLines = after.Split('\n');
        var start = oldLines.AsSpan().CommonPrefixLength(newLines);
        var end = Enumerable
            .Reverse(oldLines[start..])
            .Zip(Enumerable.Reverse(newLines[start..]))
            .TakeWhile(pair => pair.First == pair.Second)
            .Count();
        return Walk(oldLines[start..^end], newLines[start..^end], firstNumber: start + 1);
    }

    private static List<ChangedLine> Walk(string[] oldLines, string[] newLines, int firstNumber)
    {
        var shared = (long)oldLines.Length * newLines.Length <= MaxPairs ? SharedLengths(oldLines, newLines) : null;
        List<ChangedLine> changes = [];
        var atOld = 0;
        var atNew = 0;
        while (atOld < oldLines.Length || atNew < newLines.Length)
        {
            var hasBoth = atOld < oldLines.Length && atNew < newLines.Length;
            if (hasBoth && oldLines[atOld] == newLines[atNew])
            {
                atOld++;
                atNew++;
                continue;
            }

            var removes = hasBoth
                ? shared is null || shared[atOld + 1][atNew] >= shared[atOld][atNew + 1]
                : atOld < oldLines.Length;
            if (removes)
            {
                changes.Add(new(IsAdded: false, firstNumber + atOld, oldLines[atOld]));
                atOld++;
            }
            else
            {
                changes.Add(new(IsAdded: true, firstNumber + atNew, newLines[atNew]));
                atNew++;
            }
        }

        return changes;
    }

    // For each pair of places, how many lines the rests of the two texts have in common.
    private static int[][] SharedLengths(string[] oldLines, string[] newLines)
    {
        int[][] lengths = [.. Enumerable.Range(0, oldLines.Length + 1).Select(_ => new int[newLines.Length + 1])];
        for (var atOld = oldLines.Length - 1; atOld >= 0; atOld--)
        {
            for (var atNew = newLines.Length - 1; atNew >= 0; atNew--)
            {
                lengths[atOld][atNew] =
                    oldLines[atOld] == newLines[atNew]
                        ? lengths[atOld + 1][atNew + 1] + 1
                        : Math.Max(lengths[atOld + 1][atNew], lengths[atOld][atNew + 1]);
            }
        }

        return lengths;
    }
}
