using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.PathwayFiles;

internal static class ReferenceSection
{
    private const string Lifelong = "life";

    private static readonly string[] Keys =
    [
        "within",
        "before",
        "knownFor",
        "withoutStatus",
        "observations",
        "confirmedBy",
        "excludesAfter",
        "answers",
        "cutoff",
        .. TestSection.UnitKeys,
        ChecksSection.StandingComments,
        "imperfect",
        "diseaseFreeAfter",
        "title",
        "source",
    ];

    public static ReferenceStandard Read(YamlValue value, List<TestDefinition> tests, CodeSet diagnosis)
    {
        var map = value.Map(Keys);
        var isLifelong = map["knownFor"]?.Text() == Lifelong;
        var reference = new ReferenceStandard
        {
            Within = map.Required("within").Duration(),
            KnownFor = isLifelong ? null : map["knownFor"]?.Duration(),
            IsLifelong = isLifelong,
            ConfirmsWithoutStatus = ConfirmsWithoutStatus(map["withoutStatus"]),
            Reader = Reader(map, tests, diagnosis),
            PositiveOnly = map["confirmedBy"]?.Codes(),
            ExcludesAfter = RuleSection.After(map["excludesAfter"], tests),
            Cutoff = map["cutoff"]?.Map(YamlMap.RangeKeys).Range(),
            Checks = ChecksSection.Read(map, null),
            IsImperfect = map["imperfect"]?.Flag() ?? false,
            DiseaseFreeAfter = map["diseaseFreeAfter"]?.Duration(),
        };
        return map["before"] is { } before ? reference with { Before = before.Duration(zeroAllowed: true) } : reference;
    }

    private static bool ConfirmsWithoutStatus(YamlValue? value) =>
        value?.Text() switch
        {
            null or "unconfirmed" => false,
            "confirmed" => true,
            _ => throw value.Mistake("`withoutStatus` must be confirmed or unconfirmed."),
        };

    private static ResultReader? Reader(YamlMap map, List<TestDefinition> tests, CodeSet diagnosis)
    {
        var isQuantitative = map.HasAny("cutoff");
        if (!isQuantitative && map.HasAny(TestSection.UnitKeys))
        {
            throw map.Mistake("The reference standard has a unit, so it needs a `cutoff`.");
        }

        if (!map.HasAny("observations", "confirmedBy"))
        {
            return isQuantitative
                ? throw map.Mistake("A reference `cutoff` needs `observations`: the codes of the number.")
                : null;
        }

        var codes = new CodeSet([
            .. map["observations"]?.Codes().Codes ?? [],
            .. map["confirmedBy"]?.Codes().Codes ?? [],
        ]);
        var units = isQuantitative ? TestSection.Units(map, codes) : null;
        var ofSameTests = tests
            .Where(test => test.Reader.Codes.HasAny(codes.Codes))
            .Select(test => test.Reader.LocalAnswers);
        var answers = map["answers"] is { } own ? TestSection.Answers(own) : AnswerList.Merge(ofSameTests);
        return new(codes, isQuantitative, units, answers) { Diagnosis = diagnosis };
    }
}
