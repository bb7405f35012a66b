using DxDecision.Core;

namespace DxDecision.Tables.Results;

/// <summary>Numbers the different results that one file has for a sample. It keeps only hashes.</summary>
/// <param name="capacity">The most that it will be given. Growing would take three times the room.</param>
internal sealed class Occurrences(int capacity)
{
    // By sample, the content of its first result.
    private readonly Dictionary<long, long> contents = new(capacity);

    // Only for the few samples with several results.
    private readonly Dictionary<long, int> counts = [];
    private readonly HashSet<(long Sample, long Content)> later = [];

    /// <summary>The sample's id for its first result, and then with -2, -3 and so on. Null if the content came before.</summary>
    public string? IdOf(string sample, string content)
    {
        var (key, hash) = (StableId.Number(sample), StableId.Number(content));
        if (contents.TryAdd(key, hash))
        {
            return sample;
        }

        if (contents[key] == hash || !later.Add((key, hash)))
        {
            return null;
        }

        counts[key] = counts.GetValueOrDefault(key, 1) + 1;
        return $"{sample}-{counts[key]}";
    }
}
