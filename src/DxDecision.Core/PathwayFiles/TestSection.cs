using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;
using DxDecision.Core.Units;

namespace DxDecision.Core.PathwayFiles;

internal static class TestSection
{
    public static readonly string[] UnitKeys = ["unit", "assumeUnit", "trust", "factors"];

    public static TestDefinition Read(
        YamlValue value,
        List<TestDefinition> earlier,
        ThresholdPolicy? thresholds,
        CodeSet? diagnosis
    )
    {
        var map = value.Map([
            "id",
            "title",
            "codes",
            .. UnitKeys,
            "answers",
            .. PerformanceSection.Keys,
            "variants",
            "group",
            "after",
            "validFor",
            "allowableBias",
            "harm",
            ChecksSection.LabLimit,
            ChecksSection.Interferences,
            ChecksSection.StandingComments,
        ]);
        var id = map.Required("id").Id();
        var codes = map.Required("codes").Codes();
        AssaySection.RefuseTwin(map, "tests", id, codes, earlier.Select(test => (test.Id, test.Reader.Codes)));

        var performance = PerformanceSection.Read(map, null, null);
        var quantitative = performance.Cutoff is not null || performance.HasIntervals;
        if (!quantitative && map.HasAny(UnitKeys))
        {
            throw map.Mistake($"`{id}` has a unit, so it needs a `cutoff` or `intervals`.");
        }

        if (!quantitative && map[ChecksSection.LabLimit] is { } limit)
        {
            throw limit.Mistake($"`{id}` has a `labLimit`, so it needs a `cutoff` or `intervals`.");
        }

        if (map["harm"] is { } harm && (thresholds is FixedThresholds || harm.Number() < 0))
        {
            throw harm.Mistake("A test's `harm` is 0 or more, and needs thresholds from `harm` and `benefit`.");
        }

        return new TestDefinition
        {
            Id = id,
            Title = map["title"]?.Text() ?? id,
            Reader = new(
                codes,
                quantitative,
                quantitative ? Units(map, codes) : null,
                map["answers"] is { } local ? Answers(local) : AnswerList.None
            )
            {
                Diagnosis = diagnosis,
            },
            Performance = performance,
            Variants = map.List("variants", variant => Variant(variant, map, quantitative, earlier)),
            Group = map["group"]?.Text(),
            After = After(map["after"], earlier),
            ValidFor = map["validFor"] is { } validFor ? Validity(validFor) : null,
            AllowableBias = AssaySection.AllowableBias(map),
            Checks = ChecksSection.Read(map, performance.PositiveSide()),
            Harm = map["harm"]?.Number() ?? 0,
        };
    }

    public static List<PriorResult> After(YamlValue? value, List<TestDefinition> tests) =>
        value
            ?.Items()
            .ConvertAll(item =>
            {
                var map = item.Map("test", "is");
                return new PriorResult(
                    Named(map.Required("test"), tests),
                    map.Required("is").Items().ConvertAll(result => result.Choice<TestResult>())
                );
            })
        ?? [];

    public static string Named(YamlValue value, List<TestDefinition> tests) =>
        tests.Find(test => test.Id == value.Text())?.Id
        ?? throw value.Mistake($"No test {Problem.Quote(value.Text())} is listed before this point.");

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
        return new(when, After(map["after"], earlier), PerformanceSection.Read(map, test, when));
    }
}
