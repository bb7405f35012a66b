using DxDecision.Core.Facts;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Pathways.Files;

internal static class WhenSection
{
    public static readonly string[] ObservationKeys = ["codes", "title", "within", "answers", .. TestSection.UnitKeys];

    private static readonly string[] Parts = ["age", "sex", "condition", "observation"];

    public static When? Optional(YamlValue? value) => value is null ? null : Read(value);

    public static When Read(YamlValue value) => Read(value, [.. Parts, "any"]);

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

    private static When Read(YamlValue value, string[] keys)
    {
        var map = value.Map(keys);
        if (!map.HasAny(keys))
        {
            throw map.Mistake("A `when` needs at least one part.");
        }

        var observed = map["observation"]?.Map([.. ObservationKeys, .. YamlMap.RangeKeys, "is"]);
        var answer = observed?["is"]?.Choice<Answer>();
        if (
            observed is not null
            && answer is not null
            && (answer > Answer.Negative || observed.HasAny(YamlMap.RangeKeys))
        )
        {
            throw observed.Mistake("An `observation` takes either a range, or `is: positive` or `is: negative`.");
        }

        return new When
        {
            Age = map["age"]?.Map(YamlMap.RangeKeys).Range(),
            Sex = map["sex"]?.Choice<Sex>(),
            Condition = map["condition"]?.Codes(),
            Observation = observed is null ? null : Observation(observed, quantitative: answer is null),
            Range = answer is null ? observed?.Range() : null,
            Answer = answer,
            Any = map.List("any", item => Read(item, Parts)),
        };
    }
}
