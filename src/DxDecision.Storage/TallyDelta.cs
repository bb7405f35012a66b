using DxDecision.Core.Accuracy;
using DxDecision.Storage.Model;

namespace DxDecision.Storage;

/// <summary>What some results add to the tallies, or take from them.</summary>
internal sealed class TallyDelta
{
    // Keyed by a row whose counts are zero.
    private readonly Dictionary<TallyRow, Counts> changes = [];

    public void Add(ResultRow result, int times)
    {
        if (result.IsTallied)
        {
            var stratum = TallyRow.StratumOf(result);
            Add(stratum, Counts.Of(result.Result, result.Truth, times));
            Add(stratum with { Day = TallyRow.AllDays }, Counts.Of(result.Result, result.Truth, times));
        }
    }

    /// <summary>The strata that change, in the one order in which every writer locks them.</summary>
    public List<TallyRow> Rows() =>
        [
            .. changes
                .Where(change => change.Value != default)
                .Select(change => change.Key.With(change.Value))
                .OrderBy(
                    row =>
                        string.Join(
                            '\n',
                            row.Pathway,
                            row.Test,
                            row.Day,
                            row.Lot,
                            row.Device,
                            row.Site,
                            row.Sex,
                            row.AgeBand,
                            row.PretestBand,
                            row.Severity
                        ),
                    StringComparer.Ordinal
                ),
        ];

    private void Add(TallyRow stratum, Counts counts) =>
        changes[stratum] = changes.GetValueOrDefault(stratum).Plus(counts);
}
