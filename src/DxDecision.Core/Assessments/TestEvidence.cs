using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Assessments;

/// <summary>Where one test stands in an episode: its results, and which of them counts.</summary>
/// <param name="Results">In order of time.</param>
/// <param name="PrerequisiteMet">The results that the test's ratios depend on are there.</param>
/// <param name="Outranked">A test of the same group that counts instead.</param>
internal sealed record TestEvidence(
    TestDefinition Test,
    Performance Performance,
    List<InterpretedResult> Results,
    bool PrerequisiteMet,
    TestEvidence? Outranked
)
{
    /// <summary>
    /// A repeat is not independent, so only the latest usable result can count, and only while it is valid.
    /// </summary>
    public InterpretedResult? Latest { get; } = LatestOf(Results);

    /// <summary>The first usable result that the lab vouches for, else the first.</summary>
    public InterpretedResult? First =>
        Results.Find(result => result is { IsUsable: true, Result.Doubt: null })
        ?? Results.Find(result => result.IsUsable);

    /// <summary>The usable results that are numbers, from which a change can be taken.</summary>
    public List<InterpretedResult> Samples =>
        [
            .. Results
                .Where(result => result is { IsUsable: true, Result.Reading.Amount: not null })
                .OrderBy(result => result.Fact.Taken.Start),
        ];

    public InterpretedResult? Counted => PrerequisiteMet && Outranked is null ? Latest : null;

    /// <summary>Not yet done, and a result would count.</summary>
    public bool IsOpen => Latest is null && PrerequisiteMet && Outranked is null;

    /// <summary>
    /// The first result, not the latest: a repeat is ordered because of the first, and would flatter the assay. An
    /// equivocal one is tallied only when there is no other.
    /// </summary>
    public InterpretedResult? Tallied =>
        Results.Find(result => result is { IsUsable: true, MayBeTallied: true })
        ?? Results.Find(result => IsEquivocalEvidence(result) && result.MayBeTallied);

    public static List<TestEvidence> Of(Choices choices, IReadOnlyList<EpisodeResult> results)
    {
        var tests = choices.Context.Pathway.Tests;
        List<TestEvidence> evidence = new(tests.Count);
        foreach (var test in tests)
        {
            evidence.Add(Of(test, results, evidence, choices));
        }

        return WithGroupsSettled(evidence);
    }

    /// <summary>
    /// The evidence with one more result. Only its test, and those that depend on others, are worked out again.
    /// </summary>
    public static List<TestEvidence> With(List<TestEvidence> before, EpisodeResult added, Choices choices)
    {
        List<TestEvidence> evidence = new(before.Count);
        foreach (var old in before)
        {
            var isIndependent =
                old.Test is { Group: null, Change: null, After.Count: 0 }
                && old.Test.Variants.All(variant => variant.After.Count == 0);
            if (old.Test != added.Test && isIndependent)
            {
                evidence.Add(old);
                continue;
            }

            evidence.Add(
                Of(old.Test, [.. old.Results.ConvertAll(interpreted => interpreted.Result), added], evidence, choices)
            );
        }

        return WithGroupsSettled(evidence);
    }

    /// <summary>Whether each of some tests stands at one of its listed results.</summary>
    public static bool AllShow(IReadOnlyList<PriorResult> wanted, List<TestEvidence> tests) =>
        wanted.Count == 0
        || wanted.All(prior => tests.Exists(test => test.Test.Id == prior.Test && test.Showing(prior) is not null));

    /// <summary>The result that is as an <c>after</c> asks; null if there is none.</summary>
    public InterpretedResult? Showing(PriorResult prior)
    {
        var meant = prior.Which switch
        {
            WhichResult.Any => Results.Find(result =>
                (result.IsUsable || IsEquivocalEvidence(result)) && result.Fits(prior)
            ),
            WhichResult.First => First ?? Results.Find(IsEquivocalEvidence),
            _ => Latest ?? Results.FindLast(result => IsEquivocalEvidence(result) && result.Stands),
        };
        return meant?.Fits(prior) == true ? meant : null;
    }

    public Problem? WhyNotCounted(InterpretedResult result)
    {
        if (ReferenceEquals(result, Counted))
        {
            return null;
        }

        return result switch
        {
            { Result.Monitors: { } diagnosis } => new(
                Reasons.AfterDiagnosis,
                $"It was taken after the disease was confirmed ({diagnosis.Cite()}), "
                    + "so it monitors the disease and is no evidence of it."
            ),
            { IsReadable: false } => result.Finding.Problem,
            { Result.SetAside: { } why } => why,
            { IsExpired: true } => new(
                Reasons.Expired,
                $"It is valid for {Wording.Duration(Test.ValidFor!.Duration)}, and another result came later than that."
            ),
            _ when !ReferenceEquals(result, Latest) => new(
                Reasons.Repeated,
                "A later result of this test stands instead; a repeat is not independent."
            ),
            _ when Outranked is not null => new(
                Reasons.SameGroup,
                $"{Outranked.Test.Title} counts instead; the two are not independent."
            ),
            _ => new(Reasons.PrerequisiteMissing, $"Its ratios hold only after {string.Join(" and ", Test.After)}."),
        };
    }

    private static TestEvidence Of(
        TestDefinition test,
        IReadOnlyList<EpisodeResult> results,
        List<TestEvidence> earlier,
        Choices choices
    )
    {
        var variant = test.Variants.FirstOrDefault(candidate =>
            AllShow(candidate.After, earlier) && choices.Matches(test, candidate.When)
        );
        var performance = variant?.Performance ?? test.Performance;
        var age = choices.Context.Age ?? choices.AssumedAge(variant?.When);
        Finding Interpret(Reading reading) => Finding.Of(reading, performance, age);

        var interpreted = test.Change is { } change
            ? new Pairing(choices.Context.Pathway, test, performance, Interpret).Of(
                earlier.First(other => other.Test == change.Of),
                SamplesBefore(change.Of, choices.Context)
            )
            : OwnResults(test, results, Interpret);
        var prerequisiteMet = AllShow(test.After, earlier) || interpreted.Exists(result => result.Result.IsTried);
        return new(test, performance, interpreted, prerequisiteMet, Outranked: null);
    }

    private static List<InterpretedResult> OwnResults(
        TestDefinition test,
        IReadOnlyList<EpisodeResult> results,
        Func<Reading, Finding> interpret
    )
    {
        List<InterpretedResult> own = [];
        for (var i = 0; i < results.Count; i++)
        {
            if (results[i] is var result && result.Test == test)
            {
                var displaced =
                    result.Fact.Displaced is { } fact && test.Reader.Takes(fact)
                        ? interpret(test.Reader.Read(fact))
                        : null;
                own.Add(new(result, interpret(result.Reading), displaced));
            }
        }

        return own;
    }

    private static List<InterpretedResult> SamplesBefore(TestDefinition test, EpisodeContext context) =>
        OwnResults(test, context.Episode.SamplesBefore, reading => Finding.Of(reading, test.Performance, context.Age))
            .FindAll(result => result is { IsUsable: true, Result.Reading.Amount: not null });

    // A change says more than either of its samples, so it goes before the tests that a lab reports. Several changes
    // are rival criteria, of which the worst counts.
    private static List<TestEvidence> WithGroupsSettled(List<TestEvidence> tests)
    {
        if (tests.TrueForAll(test => test.Test.Group is null))
        {
            return tests;
        }

        static double Precedence(TestEvidence test) =>
            test.Test.Change is null ? -1 : test.Latest?.Finding.Level?.Ratio.Value ?? 0;

        Dictionary<string, TestEvidence> counting = [];
        foreach (var (place, test) in tests.Index().OrderByDescending(own => Precedence(own.Item)))
        {
            if (test.Test.Group is not { } group)
            {
                continue;
            }

            if (counting.TryGetValue(group, out var instead))
            {
                tests[place] = test with { Outranked = instead };
            }
            else if (test.Counted is not null)
            {
                counting[group] = test;
            }
        }

        return tests;
    }

    private static InterpretedResult? LatestOf(List<InterpretedResult> results)
    {
        var tried = results.Find(result => result is { IsUsable: true, Result: { IsTried: true, Pair: null } });
        return (tried ?? results.FindLast(result => result.IsUsable)) is { Stands: true } standing ? standing : null;
    }

    private static bool IsEquivocalEvidence(InterpretedResult result) =>
        result is { Finding.Result: TestResult.Indeterminate, IsMonitoring: false };
}
