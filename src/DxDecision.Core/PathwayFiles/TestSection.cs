using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;
using DxDecision.Core.Units;

namespace DxDecision.Core.PathwayFiles;

internal static class TestSection
{
    public static readonly string[] UnitKeys = ["unit", "assumeUnit", "trust", "factors"];

    private static readonly string[] SharedKeys =
    [
        "id",
        "title",
        .. PerformanceSection.Keys,
        "ratios",
        "variants",
        "group",
        "after",
    ];

    private static readonly string[] MeasuredKeys =
    [
        "codes",
        .. UnitKeys,
        "answers",
        "validFor",
        "allowableBias",
        .. AssaySection.ReleaseKeys,
        "harm",
        ChecksSection.LabLimit,
        ChecksSection.Interferences,
        ChecksSection.StandingComments,
    ];

    public static TestDefinition Read(
        YamlValue value,
        List<TestDefinition> earlier,
        ThresholdPolicy? thresholds,
        CodeSet? diagnosis
    )
    {
        var map = value.Map([.. SharedKeys, .. MeasuredKeys, "change"]);
        var id = map.Required("id").Id();
        var change = map["change"] is { } written ? ChangeSection.Read(written, earlier) : null;
        var codes = change is null ? map.Required("codes").Codes() : new([]);
        AssaySection.RefuseTwin(map, "tests", id, codes, earlier.Select(test => (test.Id, test.Reader.Codes)));

        var hasRatios = map["ratios"] is null;
        var performance = hasRatios ? PerformanceSection.Read(map, null, null) : PerformanceSection.WithoutRatios(map);
        var quantitative = performance.Cutoff is not null || performance.HasIntervals;
        if (map["harm"] is { } harm && (thresholds is FixedThresholds || harm.Number() < 0))
        {
            throw harm.Mistake("A test's `harm` is 0 or more, and needs thresholds from `harm` and `benefit`.");
        }

        return new TestDefinition
        {
            Id = id,
            Title = map["title"]?.Text() ?? id,
            Reader = change is null ? Reader(map, codes, quantitative, diagnosis) : Reader(map, change, quantitative),
            Change = change,
            HasRatios = hasRatios,
            Performance = performance,
            Variants = map.List("variants", variant => Variant(variant, map, quantitative, earlier)),
            Group = map["group"]?.Text(),
            After = RuleSection.After(map["after"], earlier),
            ValidFor = map["validFor"] is { } validFor ? Validity(validFor) : null,
            AllowableBias = AssaySection.AllowableBias(map),
            Release = AssaySection.Release(map),
            Checks = ChecksSection.Read(map, performance.PositiveSide()),
            Harm = map["harm"]?.Number() ?? 0,
        };
    }

    public static UnitPolicy Units(YamlMap map, CodeSet codes)
    {
        var unit = map["unit"]?.Text();
        var marked = DimerBasis.OfUnit(unit);
        var policy = new UnitPolicy
        {
            Unit = unit,
            Basis = marked == DimerBases.None ? DimerBasis.OfCodes(codes.Codes) : marked,
            Assume = map["assumeUnit"]?.Text(),
            Trust = map["trust"]?.Choice<UnitTrust>(),
            Factors = map["factors"]?.Entries().ConvertAll(entry => (entry.Key.Text(), (decimal)entry.Value.Positive()))
                ?? [],
        };
        if (policy.Basis == DimerBases.Both)
        {
            throw map.Mistake(
                "These codes mix FEU and DDU. "
                    + "Say which the figures are in, as in `unit: \"ng{FEU}/mL\"`, and give `factors` for the other."
            );
        }

        var assumed = policy.Assume is null
            ? null
            : policy.Convert(new Measurement { Codes = [] }, NumberRange.Exactly(1)).Problem;
        return assumed is null ? policy : throw map.Required("assumeUnit").Mistake(assumed.Detail);
    }

    public static AnswerList Answers(YamlValue value)
    {
        var map = value.Map([.. Enum.GetValues<Answer>().Select(answer => answer.Name()), "standard"]);
        var entries = Enum.GetValues<Answer>()
            .SelectMany(answer => map.List(answer.Name(), item => (Item: item, Meaning: answer)))
            .ToList();
        var twice = entries
            .GroupBy(entry => AnswerList.KeyOf(entry.Item.Text()))
            .FirstOrDefault(same => same.DistinctBy(entry => entry.Meaning).Count() > 1);
        if (twice is not null)
        {
            throw twice.Last().Item.Mistake($"{Problem.Quote(twice.Key)} is listed with two meanings.");
        }

        var listed = new AnswerList(entries.Select(entry => (entry.Item.Text(), entry.Meaning)));
        return map["standard"]?.Flag() == true ? AnswerList.Merge([listed, AnswerList.Standard]) : listed;
    }

    private static ResultReader Reader(YamlMap map, CodeSet codes, bool quantitative, CodeSet? diagnosis)
    {
        var id = map.Required("id").Id();
        if (!quantitative && map.HasAny(UnitKeys))
        {
            throw map.Mistake($"`{id}` has a unit, so it needs a `cutoff` or `intervals`.");
        }

        if (!quantitative && map[ChecksSection.LabLimit] is { } limit)
        {
            throw limit.Mistake($"`{id}` has a `labLimit`, so it needs a `cutoff` or `intervals`.");
        }

        var answers = map["answers"] is { } local ? Answers(local) : AnswerList.None;
        return new(codes, quantitative, quantitative ? Units(map, codes) : null, answers) { Diagnosis = diagnosis };
    }

    private static ResultReader Reader(YamlMap map, Change change, bool quantitative)
    {
        if (Array.Find(MeasuredKeys, key => map.HasAny(key)) is { } key)
        {
            throw map.Required(key).Mistake($"A change takes no `{key}`. That belongs to `{change.Of.Id}`.");
        }

        var units = change.Kind == ChangeKind.Ratio ? null : change.Of.Reader.Units;
        return quantitative
            ? new(new([]), IsQuantitative: true, units, AnswerList.None)
            : throw map.Mistake("A change is a number, so it needs a `cutoff` or `intervals`.");
    }

    private static Validity Validity(YamlValue value) =>
        value.IsMap
            ? new(value.Map("negative").Required("negative").Duration(), NegativeOnly: true)
            : new(value.Duration(), NegativeOnly: false);

    private static TestVariant Variant(YamlValue value, YamlMap test, bool quantitative, List<TestDefinition> earlier)
    {
        var map = value.Map(["when", "after", "title", .. PerformanceSection.Keys]);
        if (!map.HasAny("when", "after") || (!quantitative && map.HasAny("cutoff", "intervals")))
        {
            throw map.Mistake(
                "A variant needs `when` or `after`, and can have a `cutoff` or `intervals` only if its test has."
            );
        }

        var when = WhenSection.Optional(map["when"]);
        return new(when, RuleSection.After(map["after"], earlier), PerformanceSection.Read(map, test, when));
    }
}
