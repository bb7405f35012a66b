using DxDecision.Core;

namespace DxDecision.Tables.Results;

/// <summary>Numbers the different results that one file has for a sample. It keeps only hashes.</summary>
internal sealed class Occurrences
{
    private readonly Dictionary<long, int> counts = [];
    private readonly HashSet<long> seen = [];

    /// <summary>The sample's id for its first result, and then with -2, -3 and so on. Null if the content came before.</summary>
    public string? IdOf(string sample, string content)
    {
        if (!seen.Add(StableId.Number(sample, content)))
        {
            return null;
        }

        var key = StableId.Number(sample);
        var occurrence = counts.GetValueOrDefault(key) + 1;
        counts[key] = occurrence;
        return occurrence == 1 ? sample : $"{sample}-{occurrence}";
    }
}
