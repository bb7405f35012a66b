namespace DxDecision.Core.Assessments;

/// <summary>Says which samples each change was taken from.</summary>
public static class SeriesWords
{
    /// <summary>Changes that share a pair share a sentence.</summary>
    public static IEnumerable<string> Of(ResultSeries series)
    {
        foreach (var change in series.Changes.DistinctBy(change => (change.Earlier, change.Later)))
        {
            var apart = Wording.Duration(TimeSpan.FromMinutes(change.MinutesApart));
            var choice =
                series.Samples.Count > 2
                    ? $" Of {series.Samples.Count} samples, that is the pair for \"{change.Title}\" that speaks most for the disease."
                    : "";
            yield return $"{series.Title} went from {change.Earlier.Display} to {change.Later.Display} in {apart}.{choice}"
                + (Equipment(change) is { } equipment ? $" {equipment}" : "");
        }
    }

    /// <summary>Null when the samples of a change are not known to differ in analyser or lot.</summary>
    public static string? Equipment(SeriesChange change)
    {
        string?[] differences =
        [
            change.DevicesDiffer ? $"analysers ({change.Earlier.Device}, then {change.Later.Device})" : null,
            change.LotsDiffer ? $"lots ({change.Earlier.Lot}, then {change.Later.Lot})" : null,
        ];
        return differences is [null, null]
            ? null
            : $"The two come from different {string.Join(" and ", differences.OfType<string>())}, "
                + "which can make or hide a small change.";
    }
}
