using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <param name="Displaced">What the fact's <see cref="ObservationFact.Displaced"/> was worth.</param>
internal sealed record Weighed(EpisodeResult Result, Finding Finding, Finding? Displaced)
{
    public bool IsUsable => Finding.Level is not null;

    public ObservationFact Fact => Result.Fact;
}

/// <summary>Where one test stands in an episode: its results, and which of them counts.</summary>
/// <param name="Results">In order of time.</param>
/// <param name="PrerequisiteMet">The results that the test's ratios depend on are there.</param>
/// <param name="Outranked">A test of the same group, listed earlier, that counts instead.</param>
internal sealed record TestStanding(
    TestDefinition Test,
    Performance Performance,
    List<Weighed> Results,
    bool PrerequisiteMet,
    TestStanding? Outranked
)
{
    /// <summary>A repeat is not independent, so only the latest usable result can count.</summary>
    public Weighed? Latest { get; } = Results.FindLast(result => result.IsUsable);

    public Weighed? Counted => PrerequisiteMet && Outranked is null ? Latest : null;

    /// <summary>Not yet done, and a result would count.</summary>
    public bool IsOpen => Latest is null && PrerequisiteMet && Outranked is null;

    public static List<TestStanding> Of(Choices choices, IReadOnlyList<EpisodeResult> results)
    {
        var tests = choices.Context.Pathway.Tests;
        List<TestStanding> standings = new(tests.Count);
        foreach (var test in tests)
        {
            standings.Add(Of(test, results.Where(result => result.Test == test), standings, choices));
        }

        return standings;
    }

    /// <summary>The standings with one more result. Only its test, and those that depend on others, are worked out again.</summary>
    public static List<TestStanding> With(List<TestStanding> before, EpisodeResult added, Choices choices)
    {
        List<TestStanding> standings = new(before.Count);
        foreach (var old in before)
        {
            standings.Add(
                old.Test == added.Test
                    ? Of(old.Test, old.Results.Select(weighed => weighed.Result).Append(added), standings, choices)
                : old.Test is { Group: null, After.Count: 0 }
                && old.Test.Variants.All(variant => variant.After.Count == 0)
                    ? old
                : Of(old.Test, old.Results.Select(weighed => weighed.Result), standings, choices)
            );
        }

        return standings;
    }

    public Problem? WhyNotCounted(Weighed result) =>
        ReferenceEquals(result, Counted) ? null
        : !result.IsUsable ? result.Finding.Problem
        : !ReferenceEquals(result, Latest)
            ? new(Reasons.Repeated, "A later result of this test stands instead; a repeat is not independent.")
        : Outranked is not null
            ? new(Reasons.SameGroup, $"{Outranked.Test.Title} counts instead; the two are not independent.")
        : new(Reasons.PrerequisiteMissing, $"Its ratios hold only after {string.Join(" and ", Test.After)}.");

    private static TestStanding Of(
        TestDefinition test,
        IEnumerable<EpisodeResult> results,
        List<TestStanding> earlier,
        Choices choices
    )
    {
        bool Met(IReadOnlyList<PriorResult> after) =>
            after.Count == 0
            || after.All(prior => earlier.Exists(other => other.Test.Id == prior.Test && other.Shows(prior.Results)));

        var variant = test.Variants.FirstOrDefault(candidate =>
            Met(candidate.After) && choices.Matches(test, candidate.When)
        );
        var performance = variant?.Performance ?? test.Performance;
        var age = choices.Context.Age ?? choices.AssumedAge(variant?.When);
        Finding? Weigh(ObservationFact? fact) =>
            fact is not null && test.Reader.Takes(fact) ? Finding.Of(test.Reader.Read(fact), performance, age) : null;

        return new(
            test,
            performance,
            [
                .. results.Select(result => new Weighed(
                    result,
                    Finding.Of(result.Reading, performance, age),
                    Weigh(result.Fact.Displaced)
                )),
            ],
            Met(test.After),
            test.Group is null
                ? null
                : earlier.Find(other => other.Test.Group == test.Group && other.Counted is not null)
        );
    }

    private bool Shows(IReadOnlyList<TestResult> wanted) =>
        (Latest ?? Results.FindLast(result => result.Finding.Result == TestResult.Indeterminate))?.Finding.Result
            is { } result
        && wanted.Contains(result);
}
