using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>A result, with what it is worth for this patient.</summary>
/// <param name="Displaced">What the fact's <see cref="ObservationFact.Displaced"/> was worth.</param>
internal sealed record InterpretedResult(EpisodeResult Result, Finding Finding, Finding? Displaced)
{
    public bool IsReadable => Finding.Level is not null;

    public bool IsMonitoring => Result.Monitors is not null;

    /// <summary>It can be read, and was taken to find the disease, not to follow it.</summary>
    public bool IsUsable => IsReadable && !IsMonitoring;

    public bool MayBeTallied => Result is { Doubt: null, ShowsKnownDisease: false };

    public bool IsExpired => Result.Test.ValidFor?.HasRunOut(Finding.Result, Result.Age) == true;

    public ObservationFact Fact => Result.Fact;
}

/// <summary>Where one test stands in an episode: its results, and which of them counts.</summary>
/// <param name="Results">In order of time.</param>
/// <param name="PrerequisiteMet">The results that the test's ratios depend on are there.</param>
/// <param name="Outranked">A test of the same group, listed earlier, that counts instead.</param>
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
    public InterpretedResult? Latest { get; } =
        Results.FindLast(result => result.IsUsable) is { IsExpired: false } valid ? valid : null;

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

        return evidence;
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
                old.Test is { Group: null, After.Count: 0 }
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

        return evidence;
    }

    /// <summary>Whether each of some tests stands at one of its listed results.</summary>
    public static bool AllShow(IReadOnlyList<PriorResult> wanted, List<TestEvidence> tests) =>
        wanted.Count == 0
        || wanted.All(prior => tests.Exists(test => test.Test.Id == prior.Test && test.Shows(prior.Results)));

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

    // Of the results, it takes the test's own.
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
        Finding? Interpret(ObservationFact? fact) =>
            fact is not null && test.Reader.Takes(fact) ? Finding.Of(test.Reader.Read(fact), performance, age) : null;

        List<InterpretedResult> interpreted = [];
        for (var i = 0; i < results.Count; i++)
        {
            if (results[i] is var result && result.Test == test)
            {
                interpreted.Add(
                    new(result, Finding.Of(result.Reading, performance, age), Interpret(result.Fact.Displaced))
                );
            }
        }

        var prerequisiteMet =
            AllShow(test.After, earlier) || interpreted.Exists(result => result.Result.SkipsPrerequisite);
        var outranked = test.Group is null
            ? null
            : earlier.Find(other => other.Test.Group == test.Group && other.Counted is not null);
        return new(test, performance, interpreted, prerequisiteMet, outranked);
    }

    private static bool IsEquivocalEvidence(InterpretedResult result) =>
        result is { Finding.Result: TestResult.Indeterminate, IsMonitoring: false };

    private bool Shows(IReadOnlyList<TestResult> wanted)
    {
        var shown = Latest ?? Results.FindLast(result => IsEquivocalEvidence(result) && !result.IsExpired);
        return shown?.Finding.Result is { } result && wanted.Contains(result);
    }
}
