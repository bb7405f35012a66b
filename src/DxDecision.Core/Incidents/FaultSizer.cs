using DxDecision.Core.Drift;
using DxDecision.Core.Lots;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Incidents;

/// <summary>Estimates the bias within a period, by comparing its results with sound ones as lots are compared.</summary>
/// <param name="results">In order of time.</param>
/// <param name="faulty">All the incident's periods. No result of theirs serves for comparison.</param>
internal sealed class FaultSizer(AssayLimits limits, IReadOnlyList<Measured> results, List<FaultPeriod> faulty)
{
    // A short fault is often a large one, which a few results show.
    private const int Fewest = 6;

    private readonly GroupComparer comparer = new(null, limits.PositiveSide, limits.AllowableBias);

    public FaultPeriod WithStated(FaultPeriod period, Bias bias)
    {
        var own = new ResultGroup("", [.. results.Where(period.Doubt.Covers)]);
        var size = FaultSize.Stated(bias, limits.AllowableBias, own.Numbers.Count > 0 ? own.Quantile(0.5) : null);
        return period with
        {
            Bias = size with { Decimals = Correction.DecimalsOf(own) },
            IsShift = true,
            Tolerable = size.Verdict == BiasVerdict.Acceptable,
        };
    }

    public FaultPeriod WithEstimated(FaultPeriod period)
    {
        var doubted = results.Where(period.Doubt.Covers).ToList();
        var own = doubted.FindAll(period.IsLikeliest);
        var sound = SoundBefore(period);
        FaultSize? SizeOf(ResultGroup group) =>
            FaultSize.Of(
                period.Device is null ? comparer.CompareLots(group, sound, []) : comparer.CompareDevices(group, sound)
            );

        var lots = own.ToLookup(result => result.Lot);
        var byLot = (
            from lot in lots
            where lots.Count > 1 && lot.Key is not null
            let size = SizeOf(new(lot.Key, [.. lot]))
            where size is { IsShown: true }
            select (lot.Key, size)
        ).ToDictionary();

        // The likeliest period is picked for being extreme, so its size alone would be too sure and too large.
        var withMargins = own.Count < doubted.Count ? SizeOf(new(period.Where, doubted, Fewest)) : null;
        return period with
        {
            Bias = SizeOf(new(period.Where, own, Fewest))?.Reaching(withMargins),
            BiasByLot = byLot.Count > 0 ? byLot : null,
        };
    }

    /// <summary>A period that has its size, or its parts if that changes within it. The largest comes first.</summary>
    public IEnumerable<FaultPeriod> InParts(FaultPeriod period) =>
        period is { IsShift: true, Tolerable: false }
        && SizeChanges.Parts(period, results).ToList() is { Count: > 1 } parts
            ? parts.Select(WithEstimated).OrderByDescending(part => Math.Abs(part.Bias?.Estimate ?? 0))
            : [period];

    /// <summary>
    /// A period that is marked tolerable if its bias is shown to be. A mean hides a part in which the shift has grown, so
    /// any such part follows as a period of its own.
    /// </summary>
    public IEnumerable<FaultPeriod> Tolerating(FaultPeriod period)
    {
        if (period is not { IsShift: true, Bias.Verdict: BiasVerdict.Acceptable })
        {
            return [period];
        }

        var own = results.Where(period.Doubt.Covers).ToList();
        var signs = new ValueSigns(own, own.Count, period.Bias.Estimate < 0 ? -1 : 1);
        var parts = new PeriodSearch(own, signs, 0, own.Count)
            .Anywhere(default)
            .Select(part =>
                part with
                {
                    Lot = period.Lot,
                    Device = period.Device,
                    Site = period.Site,
                    Until = part.Until ?? period.Until,
                    IsShift = true,
                }
            )
            .Where(part => own.Count(part.Doubt.Covers) < own.Count)
            .SelectMany(part => Tolerating(WithEstimated(part)))
            .Where(part => !part.Tolerable && !SeemsAllowable(part, own));
        return [period with { Tolerable = true }, .. parts];
    }

    // A short part has a wide interval. It is picked for being extreme, so its best estimate is trusted not to be too low.
    private bool SeemsAllowable(FaultPeriod part, List<Measured> own) =>
        part.Bias is { } bias
        && FaultSize
            .Stated(new(bias.Estimate, bias.IsRelative), limits.AllowableBias, new ResultGroup("", own).Quantile(0.5))
            .Verdict == BiasVerdict.Acceptable;

    // A lot is compared with the one before. An analyser may have patients of its own kind, so it is compared with itself.
    // Another site may have another method.
    private ResultGroup SoundBefore(FaultPeriod period)
    {
        var sites = results.Where(period.Doubt.Covers).Select(result => result.Site).ToHashSet();
        var before = results
            .Where(result => sites.Contains(result.Site))
            .Where(result => result.Time.UtcDateTime < period.Since && !faulty.Exists(own => own.Doubt.Covers(result)))
            .TakeLast(FaultEstimator.Before)
            .ToList();
        var lot = period.FromFirstResult ? before.LastOrDefault(result => result.Lot is not null)?.Lot : null;
        ResultGroup[] groups =
        [
            new($"lot {lot}", before.FindAll(result => lot is not null && result.Lot == lot)),
            new(
                "the results before it",
                before.FindAll(result => period.Device is not null && result.Device == period.Device)
            ),
            new("the results before it", before),
        ];
        return Array.Find(groups, group => group.HasEnough) ?? groups[^1];
    }
}
