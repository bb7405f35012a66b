using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.PathwayFiles;

/// <summary>Reads what acts on results: <c>after</c>, follow-ups and deciding rules.</summary>
internal static class RuleSection
{
    public static List<PriorResult> After(YamlValue? value, List<TestDefinition> tests) =>
        value?.Items().ConvertAll(item => Prior(item, tests)) ?? [];

    public static TestDefinition Named(YamlValue value, List<TestDefinition> tests) =>
        tests.Find(test => test.Id == value.Text())
        ?? throw value.Mistake($"No test {Problem.Quote(value.Text())} is listed before this point.");

    public static FollowUp FollowUp(YamlValue value, List<TestDefinition> tests, TimeSpan episode)
    {
        var map = value.Map("after", "require", "due", "notBefore", "overdue", "unlessDecided", "title", "source");
        var after = After(map.Required("after"), tests);
        var required = Named(map.Required("require"), tests);
        if (required.Change is { } change)
        {
            throw map.Required("require")
                .Mistake($"`{required.Id}` is a change, which nobody can order. Require `{change.Of.Id}`.");
        }

        var isRepeat = tests.Exists(test =>
            (test.Change?.Of ?? test) == required && after.Exists(prior => prior.Test == test.Id)
        );
        return new(after, required.Id, map.Citation)
        {
            IsRepeat = isRepeat,
            Times = map.HasAny("due", "notBefore", "overdue") ? Times(map, isRepeat, episode) : null,
            UnlessDecided = map["unlessDecided"]?.Flag() ?? false,
        };
    }

    public static DecidingRule DecidingRule(YamlValue value, List<TestDefinition> tests)
    {
        var map = value.Map("after", "when", "decision", "conclusion", "advice", "title", "source");
        if (!map.HasAny("after", "when"))
        {
            throw map.Mistake("A rule in `decides` needs `after` or `when`, or it would decide for every patient.");
        }

        return new(
            After(map["after"], tests),
            WhenSection.Optional(map["when"]),
            map.Required("decision").Choice<Decision>(),
            map.Citation
        )
        {
            Conclusion = map["conclusion"]?.Text(),
            Advice = map["advice"]?.Text(),
        };
    }

    private static PriorResult Prior(YamlValue value, List<TestDefinition> tests)
    {
        var map = value.Map(["test", "is", "result", .. YamlMap.RangeKeys]);
        var test = Named(map.Required("test"), tests);
        var hasRange = map.HasAny(YamlMap.RangeKeys);
        if (!hasRange && map["is"] is null)
        {
            throw map.Mistake("`after` needs `is`, or a range such as `below: 12`.");
        }

        if (hasRange && !test.Reader.IsQuantitative)
        {
            throw map.Mistake($"`{test.Id}` takes answers, not numbers. Ask for it with `is`.");
        }

        if (test.Change is not null && map["result"] is { } which)
        {
            throw which.Mistake($"`{test.Id}` is a change, of which one pair counts. Leave `result` out.");
        }

        return new(test.Id, map.List("is", side => side.Choice<TestResult>()))
        {
            Range = hasRange ? map.Range() : null,
            Which = map["result"]?.Choice<WhichResult>(),
        };
    }

    private static FollowUpTimes Times(YamlMap map, bool isRepeat, TimeSpan episode)
    {
        var due = map.Required("due").Duration();
        var notBefore = map["notBefore"]?.Duration() ?? (isRepeat ? due : null);
        var overdue = map["overdue"]?.Duration() ?? due;
        if (notBefore > due || overdue < due)
        {
            throw map.Mistake("`notBefore` may not be later than `due`, nor `overdue` earlier.");
        }

        return overdue < episode
            ? new(notBefore, due, overdue)
            : throw map.Mistake("The follow-up would come after its episode has ended. Make `episode` longer.");
    }
}
