using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.PathwayFiles;

internal static class WhenSection
{
    private const int MaxNested = 50;

    public static readonly string[] ObservationKeys = ["codes", "title", "within", "answers", .. TestSection.UnitKeys];

    private static readonly string[] ObservedKeys = [.. ObservationKeys, .. YamlMap.RangeKeys, "is"];

    private static readonly string[] Parts = ["age", "sex", "condition", "observation", "any", "not"];

    public static When? Optional(YamlValue? value) => value is null ? null : Read(value);

    public static ContextObservation Observation(YamlMap map, bool quantitative)
    {
        var codes = map.Required("codes").Codes();
        var units = map.HasAny(TestSection.UnitKeys) ? TestSection.Units(map, codes) : null;
        var answers = map["answers"] is { } listed ? TestSection.Answers(listed) : AnswerList.None;
        return new(
            map["title"]?.Text() ?? codes.ToString(),
            new ResultReader(codes, quantitative, units, answers),
            map["within"]?.Duration()
        );
    }

    public static When Read(YamlValue value)
    {
        var nested = 0;
        return Read(value, depth: 0, ref nested);
    }

    /// <summary>An index of a specimen, written as an <c>observation</c> is.</summary>
    public static When Interference(YamlValue value)
    {
        var limit = Observed(value.Map([.. ObservedKeys.Except(["within"]), "source"]));
        var index = limit.Observation!;
        return new()
        {
            Observation = index with { Reader = index.Reader with { IsOfSpecimen = true } },
            Range = limit.Range,
            Answer = limit.Answer,
        };
    }

    private static When Observed(YamlMap map)
    {
        var answer = map["is"]?.Choice<Answer>();
        if (answer is not null && (answer > Answer.Negative || map.HasAny(YamlMap.RangeKeys)))
        {
            throw map.Mistake("An `observation` takes either a range, or `is: positive` or `is: negative`.");
        }

        return new()
        {
            Observation = Observation(map, quantitative: answer is null),
            Range = answer is null ? map.Range() : null,
            Answer = answer,
        };
    }

    // YAML aliases can make a short file nest without end, so the parts are counted as they are read.
    private static When Read(YamlValue value, int depth, ref int nested)
    {
        if (depth > 1 && ++nested > MaxNested)
        {
            throw value.Mistake($"A `when` may hold {MaxNested} parts that are nested twice or more.");
        }

        var map = value.Map(Parts);
        if (!map.HasAny(Parts))
        {
            throw map.Mistake("A `when` needs at least one part.");
        }

        var observed = map["observation"] is { } observation ? Observed(observation.Map(ObservedKeys)) : null;
        List<When> any = [];
        foreach (var item in map["any"]?.Items() ?? [])
        {
            any.Add(Read(item, depth + 1, ref nested));
        }

        return new When
        {
            Age = map["age"]?.Map(YamlMap.RangeKeys).Range(),
            Sex = map["sex"]?.Choice<Sex>(),
            Condition = map["condition"]?.Codes(),
            Observation = observed?.Observation,
            Range = observed?.Range,
            Answer = observed?.Answer,
            Any = any,
            Not = map["not"] is { } opposite ? Read(opposite, depth + 1, ref nested) : null,
        };
    }
}
