using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

internal sealed record Weighed(EpisodeResult Result, Finding Finding)
{
    public bool IsUsable => Finding.Level is not null;

    public ObservationFact Fact => Result.Fact;
}

/// <summary>Where one test stands in an episode: its results, and which of them counts.</summary>
/// <param name="Results">In order of time.</param>
/// <param name="PrerequisiteMet">The results that the test's ratios depend on are there.</param>
/// <param name="Outranked">A test of the same group, listed earlier, that counts instead.</param>
internal sealed record TestStanding(TestDefinition Test, Performance Performance, List<Weighed> Results, bool PrerequisiteMet, TestStanding? Outranked)
{
    /// <summary>A repeat is not independent, so only the latest usable result can count.</summary>
    public Weighed? Latest { get; } = Results.FindLast(result => result.IsUsable);

    public Weighed? Counted => PrerequisiteMet && Outranked is null ? Latest : null;

    /// <summary>Not yet done, and a result would count.</summary>
    public bool IsOpen => Latest is null && PrerequisiteMet && Outranked is null;

    public static List<TestStanding> Of(Choices choices, IReadOnlyList<EpisodeResult> results)
    {
        List<TestStanding> standings = [];
        bool Met(IReadOnlyList<PriorResult> after) =>
            after.All(prior => standings.Exists(earlier => earlier.Test.Id == prior.Test && earlier.Shows(prior.Results)));

        foreach (var test in choices.Context.Pathway.Tests)
        {
            var variant = test.Variants.FirstOrDefault(candidate => Met(candidate.After) && choices.Matches(test, candidate.When));
            var performance = variant?.Performance ?? test.Performance;
            var age = choices.Context.Age ?? variant?.When?.Age;
            standings.Add(new(
                test,
                performance,
                [.. results.Where(result => result.Test == test).Select(result => new Weighed(result, Finding.Of(result.Reading, performance, age)))],
                Met(test.After),
                standings.Find(earlier => test.Group is not null && earlier.Test.Group == test.Group && earlier.Counted is not null)));
        }

        return standings;
    }

    public Problem? WhyNotCounted(Weighed result) =>
        ReferenceEquals(result, Counted) ? null
        : !result.IsUsable ? result.Finding.Problem
        : !ReferenceEquals(result, Latest) ? new(Reasons.Repeated, "A later result of this test stands instead; a repeat is not independent.")
        : Outranked is not null ? new(Reasons.SameGroup, $"{Outranked.Test.Title} counts instead; the two are not independent.")
        : new(Reasons.PrerequisiteMissing, $"Its ratios hold only after {string.Join(" and ", Test.After)}.");

    private bool Shows(IReadOnlyList<TestResult> wanted) =>
        (Latest ?? Results.FindLast(result => result.Finding.Result == TestResult.Indeterminate))?.Finding.Result is { } result && wanted.Contains(result);
}
