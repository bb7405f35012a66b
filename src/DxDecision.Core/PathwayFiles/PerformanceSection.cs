using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Probabilities;
using DxDecision.Core.Readings;

namespace DxDecision.Core.PathwayFiles;

/// <summary>Reads a test's cutoff and ratios, or a variant's laid over its test's.</summary>
internal static class PerformanceSection
{
    public static readonly string[] Keys =
    [
        "cutoff",
        "intervals",
        "sensitivity",
        "specificity",
        "lrPositive",
        "lrNegative",
        "study",
        "source",
        "refitted",
    ];

    private static readonly string[][] BinaryForms =
    [
        ["sensitivity", "specificity"],
        ["lrPositive", "lrNegative"],
        ["study"],
    ];

    public static Performance Read(YamlMap own, YamlMap? test, When? when)
    {
        // A variant that names one form of ratios takes the rest of that form, and nothing of another, from its test.
        var forms = Array.FindAll(BinaryForms, own.HasAny);
        var namesRatios = forms.Length > 0 || own.HasAny("intervals");
        if (forms.Length > 1)
        {
            throw own.Mistake(
                "Give only one of `sensitivity` and `specificity`, `lrPositive` and `lrNegative`, or `study`."
            );
        }

        YamlValue? Value(string key) => own[key] ?? test?[key];
        YamlValue Needed(string key) => Value(key) ?? own.Required(key);

        var form = forms.FirstOrDefault()
            ?? (namesRatios || test is null ? null : Array.Find(BinaryForms, test.HasAny));
        var binary = form?[0] switch
        {
            "sensitivity" => FromAccuracy(Needed("sensitivity"), Needed("specificity")),
            "lrPositive" => FromRatios(Needed("lrPositive"), Needed("lrNegative")),
            "study" => FromStudy(Needed("study")),
            _ => null,
        };

        if (form is not null)
        {
            var kind = form[0] switch
            {
                "sensitivity" => RatioForm.Accuracy,
                "lrPositive" => RatioForm.Ratios,
                _ => RatioForm.Study,
            };
            var origin = new RatioOrigin(kind, Needed(form[0]).Offset, Needed(form[^1]).Offset);
            binary = binary?.ConvertAll(level => level with { Origin = origin });
        }

        // Where the test states a claim beside its intervals, a variant's sensitivity is a claim too.
        var intervals =
            namesRatios && !(test is not null && Array.Exists(BinaryForms, test.HasAny))
                ? own["intervals"]
                : Value("intervals");
        var levels = intervals is null ? binary : Intervals(intervals);
        var cutoff = Value("cutoff")?.Map([.. YamlMap.RangeKeys, "times"]);
        if (cutoff?["times"] is { } times && (times.Text() != "age" || when?.Age?.Low is not > 0))
        {
            throw times.Mistake("A cutoff takes `times: age` only in a variant whose `when` has a lowest age.");
        }

        if (intervals is null && cutoff is null && test?.HasAny("intervals") == true)
        {
            throw own.Mistake("Ratios for positive and negative need a `cutoff`.");
        }

        var range = cutoff?.Range();
        var claim = binary?[0].Shares ?? SharesAbove(levels, cutoff?["times"] is null ? range : null);
        var published = namesRatios ? Value("source") : test?["source"] ?? own["source"];
        var hasOwnLevels = intervals is null ? namesRatios : own.HasAny("intervals");
        return new Performance
        {
            Cutoff = range,
            CutoffTimesAge = cutoff?["times"] is not null,
            Levels = levels
                ?? throw own.Mistake(
                    "A test needs `intervals`, `sensitivity` and `specificity`, `lrPositive` and `lrNegative`, "
                        + "or `study`."
                ),
            Sensitivity = claim?.Diseased,
            Specificity = claim is { } shares ? Probability.Tidy(1 - shares.DiseaseFree) : null,
            Source = (hasOwnLevels ? own : test ?? own).SourceOf(published?.Text()),
        };
    }

    /// <summary>For a test with <c>ratios: none</c>.</summary>
    public static Performance WithoutRatios(YamlMap test)
    {
        string[] withRatios = [.. BinaryForms.SelectMany(form => form), "intervals", "variants", "group"];
        if (test.Required("ratios").Text() != "none" || test.HasAny(withRatios))
        {
            throw test.Required("ratios")
                .Mistake("`ratios` can only be `none`, on a test with no ratios, `variants` or `group`.");
        }

        return new()
        {
            Cutoff = test["cutoff"]?.Map(YamlMap.RangeKeys).Range(),
            Levels = Binary(LikelihoodRatio.Of(1), LikelihoodRatio.Of(1), null),
            Source = test["source"]?.Text(),
        };
    }

    private static (double Diseased, double DiseaseFree)? SharesAbove(List<Level>? levels, NumberRange? cutoff) =>
        cutoff is { } side
        && levels is not null
        && levels.TrueForAll(level => level is { Shares: not null, Range: { } range } && side.Holds(range) is not null)
            ? levels
                .Where(level => side.Contains(level.Range.GetValueOrDefault()))
                .Select(level => level.Shares.GetValueOrDefault())
                .Aggregate((0.0, 0.0), (sum, shares) => (sum.Item1 + shares.Diseased, sum.Item2 + shares.DiseaseFree))
            : null;

    private static List<Level> FromAccuracy(YamlValue sensitivity, YamlValue specificity)
    {
        var se = sensitivity.Probability(true).Value;
        var sp = specificity.Probability(true).Value;
        return se + sp >= 1 && se > 0 && sp > 0
            ? Binary(LikelihoodRatio.Of(se / (1 - sp)), LikelihoodRatio.Of((1 - se) / sp), (se, 1 - sp))
            : throw sensitivity.Mistake(
                "With this sensitivity and specificity a positive result would not speak for the disease."
            );
    }

    private static List<Level> FromRatios(YamlValue positive, YamlValue negative)
    {
        var up = Ratio(positive).Ratio;
        var down = Ratio(negative).Ratio;
        if (up.Value < 1 || down.Value > 1)
        {
            throw (up.Value < 1 ? positive : negative).Mistake(
                "`lrPositive` is at least 1, and `lrNegative` at most 1."
            );
        }

        return Binary(up, down, SharesOfPair(up.Value, down.Value));
    }

    private static List<Level> FromStudy(YamlValue study)
    {
        var map = study.Map("tp", "fp", "fn", "tn");
        var tp = map.Required("tp").Count();
        var fp = map.Required("fp").Count();
        var fn = map.Required("fn").Count();
        var tn = map.Required("tn").Count();
        if ((double)tp * tn <= (double)fp * fn)
        {
            throw map.Mistake(
                "In this study a positive result does not speak for the disease, or one group has no patients."
            );
        }

        return Binary(
            LikelihoodRatio.FromCounts(tp, tp + fn, fp, fp + tn),
            LikelihoodRatio.FromCounts(fn, tp + fn, tn, fp + tn),
            ((double)tp / (tp + fn), (double)fp / (fp + tn))
        );
    }

    private static List<Level> Binary(
        LikelihoodRatio positive,
        LikelihoodRatio negative,
        (double Diseased, double DiseaseFree)? shares
    ) =>
        [
            new(null, Answer.Positive, positive, shares),
            new(
                null,
                Answer.Negative,
                negative,
                shares is var (diseased, diseaseFree) ? (1 - diseased, 1 - diseaseFree) : null
            ),
        ];

    // Two ratios on either side of 1 fix how often each result occurs; three or more do not.
    private static (double Diseased, double DiseaseFree)? SharesOfPair(double ratio, double other) =>
        (ratio - 1) * (other - 1) < 0 && (1 - other) / (ratio - other) is var diseaseFree
            ? (ratio * diseaseFree, diseaseFree)
            : null;

    private static List<Level> Intervals(YamlValue value)
    {
        var intervals = value
            .Items()
            .Select(item =>
            {
                var map = item.Map([.. YamlMap.RangeKeys, "lr", "title", "source"]);
                var (ratio, shares) = Ratio(map.Required("lr"));
                return (Item: item, Range: map.Range(), Ratio: ratio, Shares: shares, At: map.Required("lr").Offset);
            })
            .OrderBy(interval => (interval.Range.Low, !interval.Range.LowIncluded))
            .ToList();
        foreach (var (lower, upper) in intervals.Zip(intervals.Skip(1)))
        {
            if (lower.Range.Overlaps(upper.Range))
            {
                throw upper.Item.Mistake($"The intervals {lower.Range} and {upper.Range} overlap.");
            }

            if (lower.Range.High != upper.Range.Low || !(lower.Range.HighIncluded || upper.Range.LowIncluded))
            {
                throw upper.Item.Mistake($"There is a gap between the intervals {lower.Range} and {upper.Range}.");
            }
        }

        var complete =
            Math.Abs(intervals.Sum(i => i.Shares?.Diseased ?? double.NaN) - 1)
                + Math.Abs(intervals.Sum(i => i.Shares?.DiseaseFree ?? 0) - 1)
            < 1e-9;
        return intervals
            .Select(
                (interval, i) =>
                    new Level(
                        interval.Range,
                        null,
                        interval.Ratio,
                        intervals.Count switch
                        {
                            _ when complete => interval.Shares,
                            2 => SharesOfPair(interval.Ratio.Value, intervals[1 - i].Ratio.Value),
                            _ => null,
                        }
                    )
                    {
                        Origin = new(RatioForm.Interval, interval.At, interval.At),
                    }
            )
            .ToList();
    }

    private static (LikelihoodRatio Ratio, (double Diseased, double DiseaseFree)? Shares) Ratio(YamlValue value)
    {
        if (!value.IsMap)
        {
            return (LikelihoodRatio.Of(value.Ratio()), null);
        }

        var map = value.Map("value", "ci", "diseased", "diseaseFree");
        if (!map.HasAny("value", "ci"))
        {
            var diseased = Fraction(map.Required("diseased"));
            var diseaseFree = Fraction(map.Required("diseaseFree"));
            return (
                LikelihoodRatio.FromCounts(diseased.Part, diseased.All, diseaseFree.Part, diseaseFree.All),
                ((double)diseased.Part / diseased.All, (double)diseaseFree.Part / diseaseFree.All)
            );
        }

        var ratio = map.Required("value").Ratio();
        return
            !map.HasAny("diseased", "diseaseFree")
            && map.Required("ci").Items().ConvertAll(end => end.Ratio()) is [var lower, var upper]
            && lower <= ratio
            && ratio <= upper
            && lower < upper
            ? (LikelihoodRatio.Of(ratio).WithInterval(lower, upper), null)
            : throw map.Mistake(
                "Give a `value` inside its 95% interval `ci: "
                    + "[lower, upper]`, or else the counts `diseased` and `diseaseFree`."
            );
    }

    private static (long Part, long All) Fraction(YamlValue value) =>
        value.Items().ConvertAll(count => count.Count()) is [var part, var all] && part <= all && all > 0
            ? (part, all)
            : throw value.Mistake(
                "Give two counts: the patients with this result, and all the patients of that group, as in [40, 50]."
            );
}
