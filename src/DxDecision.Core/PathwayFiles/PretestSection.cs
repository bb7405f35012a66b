using DxDecision.Core.Pathways;

namespace DxDecision.Core.PathwayFiles;

internal static class PretestSection
{
    public static Pretest Read(YamlValue value)
    {
        var map = value.Map("rules", "model", "modifiers");
        var rules = map.Required("rules").Items();
        return new(
            [.. rules.Select(rule => Rule(rule, isLast: rule == rules[^1]))],
            map["model"] is { } model ? Model(model) : null,
            map.List("modifiers", Modifier)
        );
    }

    private static PretestRule Rule(YamlValue value, bool isLast)
    {
        var map = value.Map("when", "probability", "title", "source", "refitted");
        return map.HasAny("when") == isLast
            ? throw map.Mistake(
                isLast
                    ? "The last rule is the default, and has no `when`."
                    : "Only the last rule may lack a `when`: none after it could match."
            )
            : new(WhenSection.Optional(map["when"]), map.Required("probability").Probability(false), map.Citation);
    }

    private static PretestModifier Modifier(YamlValue value)
    {
        var map = value.Map("when", "oddsRatio", "title", "source");
        return new(WhenSection.Read(map.Required("when")), map.Required("oddsRatio").Positive(), map.Citation);
    }

    private static LogisticModel Model(YamlValue value)
    {
        var map = value.Map("intercept", "terms", "title", "source", "refitted");
        return new(map.Required("intercept").Number(), map.Required("terms").Items().ConvertAll(Term), map.Citation);
    }

    private static ModelTerm Term(YamlValue value)
    {
        var map = value.Map("coefficient", "when", "times", "center", "title", "source");
        var times = map["times"];
        if (
            map.HasAny("when") == map.HasAny("times")
            || (times is { IsMap: false } && times.Text() != "age")
            || (times is null && map.HasAny("center"))
        )
        {
            throw map.Mistake(
                "A term has either `when`, or `times: age` or `times: { codes: [...] }` with an optional `center`."
            );
        }

        return new(
            map.Required("coefficient").Number(),
            WhenSection.Optional(map["when"]),
            times is { IsMap: true }
                ? WhenSection.Observation(times.Map(WhenSection.ObservationKeys), quantitative: true)
                : null,
            map["center"]?.Number() ?? 0
        );
    }
}
