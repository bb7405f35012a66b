using System.Collections.Concurrent;
using DxDecision.Core.Facts;

namespace DxDecision.Core.Readings;

/// <summary>A lab writes the same few reference ranges beside all of an assay's results, so each is read once.</summary>
internal sealed class KnownRanges(ResultReader reader)
{
    private const int MostKept = 50;
    private readonly ConcurrentDictionary<Written, NumberRange?> known = new();

    /// <inheritdoc cref="ResultReader.RangeOf"/>
    public NumberRange? Of(Measurement sent)
    {
        // A value that is sent as text may hold the range's unit.
        if (sent is not { Range: { } text, Answer: null, Codes: [var code] })
        {
            return reader.RangeOf(sent);
        }

        var written = new Written(text, sent.Unit, sent.UnitCode, code);
        if (!known.TryGetValue(written, out var range))
        {
            range = reader.RangeOf(sent);
            if (known.Count < MostKept)
            {
                known[written] = range;
            }
        }

        return range;
    }

    private readonly record struct Written(string Range, string? Unit, string? UnitCode, Code Code);
}
