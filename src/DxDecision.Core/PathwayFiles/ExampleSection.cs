using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.PathwayFiles;

internal static class ExampleSection
{
    public static PathwayExample Read(YamlValue value)
    {
        var map = value.Map(
            "title",
            "age",
            "sex",
            "conditions",
            "observations",
            "results",
            "pretestProbability",
            "days",
            "expect"
        );
        var expect = map.Required("expect")
            .Map("decision", "probability", "next", "due", "conclusion", "warning", "referenceStandard");
        var patient = new DescribedPatient
        {
            Age = map["age"] is { } age ? int.CreateSaturating(age.Count()) : null,
            Sex = map["sex"]?.Choice<Sex>(),
            Conditions = map.List("conditions", item => item.Text()),
            Observations = Values(map["observations"]),
            Results = Values(map["results"]),
            PretestProbability = map["pretestProbability"]?.Probability(false).Value,
            Days = map.List("days", Day),
        };
        return new(map.Required("title").Text(), value.Line, patient, expect.Required("decision").Choice<Decision>())
        {
            Probability = expect["probability"]?.Decimal(),
            Next = expect["next"]?.Text(),
            Due = expect["due"]?.Duration(),
            Conclusion = expect["conclusion"]?.Text(),
            Warning = expect["warning"]?.Text(),
            Truth = expect["referenceStandard"]?.Choice<Truth>(),
        };
    }

    private static DescribedDay Day(YamlValue value)
    {
        string[] times = ["day", "hour", "minute"];
        var map = value.Map([
            .. times,
            "observations",
            "results",
            "ranges",
            "comments",
            "visit",
            "reference",
            "diagnosis",
        ]);
        if (!map.HasAny(times))
        {
            throw map.Mistake("`days` needs `day`, `hour` or `minute`.");
        }

        return new()
        {
            Day = map["day"]?.Number() ?? 0,
            Hour = map["hour"]?.Number() ?? 0,
            Minute = map["minute"]?.Number() ?? 0,
            Observations = Values(map["observations"]),
            Results = Values(map["results"]),
            Ranges = Values(map["ranges"]),
            Comments = Values(map["comments"]),
            Visit = map["visit"]?.Text(),
            Reference = map["reference"]?.Text(),
            Diagnosis = map["diagnosis"]?.Choice<DescribedDiagnosis>(),
        };
    }

    private static Dictionary<string, string>? Values(YamlValue? map) =>
        map?.Entries().ToDictionary(entry => entry.Key.Text(), entry => entry.Value.Text());
}
