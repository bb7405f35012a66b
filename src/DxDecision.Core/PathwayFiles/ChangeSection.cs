using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.PathwayFiles;

/// <summary>Reads a test's <c>change</c>, and checks it against the rest of its file.</summary>
internal static class ChangeSection
{
    public static Change Read(YamlValue value, List<TestDefinition> earlier)
    {
        var map = value.Map("of", "as", "apart", "fromFirst");
        var samples = RuleSection.Named(map.Required("of"), earlier);
        if (samples.Change is not null || !samples.Reader.IsQuantitative)
        {
            throw map.Required("of").Mistake("A change is taken from a test that a lab reports as a number.");
        }

        var apart = map.Required("apart").Map(YamlMap.RangeKeys).RangeOfMinutes();
        return apart.Low is null
            ? throw map.Required("apart")
                .Mistake("`apart` needs a least time (`from`), or a result would pair with a copy of itself.")
            : new(samples, map.Required("as").Choice<ChangeKind>(), apart)
            {
                IsFromFirst = map["fromFirst"]?.Flag() ?? false,
            };
    }

    /// <summary>What is wrong with a change that can be seen only in the whole file; null if nothing is.</summary>
    public static string? MistakeIn(Pathway pathway, TestDefinition test)
    {
        if (test.Change is not { } change)
        {
            return null;
        }

        if (change.Apart.Low >= TimeGap.Minutes(pathway.Episode))
        {
            return $"The samples of `{test.Id}` would lie in different episodes. Make `episode` longer.";
        }

        var siblings = pathway.ChangesOf(change.Of).TakeWhile(other => other != test);
        return siblings.Prepend(change.Of).FirstOrDefault(other => AreMultiplied(test, other, pathway)) is { } other
            ? $"`{test.Id}` and `{other.Id}` rest on the same samples, so multiplying their ratios would count those "
                + "twice. Put both in one `group`, give one `ratios: none`, or state an `overlap`."
            : null;
    }

    // Ratios that hold only after the other's result already allow for it.
    private static bool AreMultiplied(TestDefinition change, TestDefinition other, Pathway pathway)
    {
        var shareGroup = change.Group is not null && change.Group == other.Group;
        var isConditional = change.After.Any(prior => prior.Test == other.Id);
        var allowsForOverlap = pathway.Overlap is { Share: > 0 };
        return change.HasRatios && other.HasRatios && !shareGroup && !isConditional && !allowsForOverlap;
    }
}
