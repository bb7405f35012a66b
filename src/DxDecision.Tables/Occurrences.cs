using System.Globalization;
using DxDecision.Core;

namespace DxDecision.Tables;

/// <summary>
/// Numbers the different results that one file has for a patient, code and time. It keeps only hashes.
/// </summary>
internal sealed class Occurrences
{
    private readonly Dictionary<UInt128, int> counts = [];
    private readonly HashSet<UInt128> seen = [];

    /// <summary>Which occurrence this is, from 1; null when the same content came before.</summary>
    /// <param name="sample">A <see cref="StableId"/> of the patient, code and time.</param>
    public int? Add(string sample, string content)
    {
        if (!seen.Add(Number(StableId.Of(sample, content))))
        {
            return null;
        }

        var key = Number(sample);
        counts[key] = counts.GetValueOrDefault(key) + 1;
        return counts[key];
    }

    private static UInt128 Number(string id) => UInt128.Parse(id, NumberStyles.HexNumber, CultureInfo.InvariantCulture);
}
