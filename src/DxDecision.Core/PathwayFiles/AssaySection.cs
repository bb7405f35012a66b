using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.PathwayFiles;

/// <summary>Reads an entry of <c>assays</c>, and the keys that a test shares with it.</summary>
internal static class AssaySection
{
    public static readonly string[] ReleaseKeys = ["controlRules", "stopOnAlarm"];

    public static AssayDefinition Read(YamlValue value, List<AssayDefinition> earlier)
    {
        var map = value.Map([
            "id",
            "title",
            "codes",
            .. TestSection.UnitKeys,
            "answers",
            "cutoff",
            "allowableBias",
            "sites",
            .. ReleaseKeys,
            ChecksSection.LabLimit,
            ChecksSection.StandingComments,
            "source",
        ]);
        var id = map.Required("id").Id();
        var codes = map.Required("codes").Codes();
        var answers = map["answers"] is { } local ? TestSection.Answers(local) : AnswerList.None;
        var reader = new ResultReader(codes, IsQuantitative: true, TestSection.Units(map, codes), answers);
        var cutoff = map["cutoff"]?.Map(YamlMap.RangeKeys).Range();
        var assay = new AssayDefinition(
            id,
            map["title"]?.Text() ?? id,
            reader,
            cutoff,
            AllowableBias(map),
            ChecksSection.Read(map, cutoff),
            Release(map)
        )
        {
            Sites = map.List("sites", site => site.Text()) is [_, ..] sites ? sites : null,
        };
        var rivals = earlier.Where(other => other.Id == id || other.SharesSite(assay));
        RefuseTwin(map, "assays", id, codes, rivals.Select(other => (other.Id, other.Reader.Codes)));
        return assay;
    }

    public static ReleaseRules Release(YamlMap map)
    {
        static string Rule(YamlValue written) =>
            ReleaseRules.AllRules.FirstOrDefault(rule =>
                rule.Equals(written.Text(), StringComparison.OrdinalIgnoreCase)
            )
            ?? throw written.Mistake(
                $"{Problem.Quote(written.Text())} is no control rule. There are {string.Join(", ", ReleaseRules.AllRules)}."
            );

        return new(map.List("controlRules", Rule) is [_, ..] rules ? rules : null, map["stopOnAlarm"]?.Flag() ?? false);
    }

    /// <param name="kind">What the file calls them.</param>
    public static void RefuseTwin(
        YamlMap map,
        string kind,
        string id,
        CodeSet codes,
        IEnumerable<(string Id, CodeSet Codes)> earlier
    )
    {
        foreach (var other in earlier)
        {
            if (other.Id == id)
            {
                throw map.Mistake($"Two {kind} have the id `{id}`.");
            }

            if (other.Codes.HasAny(codes.Codes) || codes.HasAny(other.Codes.Codes))
            {
                throw map.Mistake($"`{id}` shares a code with `{other.Id}`: one result would count twice.");
            }
        }
    }

    public static Bias? AllowableBias(YamlMap map)
    {
        if (map["allowableBias"] is not { } value)
        {
            return null;
        }

        return Bias.Parse(value.Text()) is { Size: > 0 } bias
            ? bias
            : throw value.Mistake(
                "`allowableBias` must be a number above 0 in the assay's unit, or a percentage such as 8%, "
                    + $"not {Problem.Quote(value.Text())}."
            );
    }
}
