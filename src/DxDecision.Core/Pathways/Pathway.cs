using DxDecision.Core.Facts;
using DxDecision.Core.Probabilities;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Pathways;

/// <summary>One suspected disease: who is at risk, what each test result is worth, and when to act.</summary>
public sealed record Pathway : Definition
{
    /// <summary>The edition of the built-in starter that the file is, or was made from; 0 if it does not say.</summary>
    public long StarterEdition { get; init; }

    public required CodeSet Condition { get; init; }

    public required TimeSpan Episode { get; init; }

    /// <summary>A result of a later visit opens a new episode, and one visit's scores do not count for another.</summary>
    public bool EpisodeEndsWithVisit { get; init; }

    public When? AppliesWhen { get; init; }

    /// <summary>The patients for whom its figures do not hold. They are assessed, but never ruled out or tallied.</summary>
    public IReadOnlyList<Exclusion> Exclusions { get; init; } = [];

    /// <summary>What its figures rest on that no feed can show. It is stated with every rule-out.</summary>
    public IReadOnlyList<string> Assumes { get; init; } = [];

    public required Pretest Pretest { get; init; }

    public required ThresholdPolicy Thresholds { get; init; }

    public required IReadOnlyList<TestDefinition> Tests { get; init; }

    /// <summary>Null when the file states none. The ratios are then multiplied.</summary>
    public Overlap? Overlap { get; init; }

    public IReadOnlyList<FollowUp> FollowUps { get; init; } = [];

    /// <summary>The first that matches decides, whatever the probability.</summary>
    public IReadOnlyList<DecidingRule> Decides { get; init; } = [];

    public required ReferenceStandard Reference { get; init; }

    public IReadOnlyList<PathwayExample> Examples { get; init; } = [];

    /// <summary>By test id, the lots that the lab has said were in use. It is no part of the file.</summary>
    public IReadOnlyDictionary<string, LotCalendar> Lots { get; init; } = new Dictionary<string, LotCalendar>();

    /// <summary>The tests that a lab reports: all but the changes.</summary>
    public IEnumerable<TestDefinition> MeasuredTests => Tests.Where(test => test.Change is null);

    /// <summary>Every entry of every <c>after</c> in the file.</summary>
    public IEnumerable<PriorResult> Afters =>
        Tests
            .SelectMany(test => test.Variants.SelectMany(variant => variant.After).Concat(test.After))
            .Concat(FollowUps.SelectMany(followUp => followUp.After))
            .Concat(Decides.SelectMany(rule => rule.After))
            .Concat(Reference.ExcludesAfter);

    /// <summary>Every <c>when</c> in the file, and those nested in them.</summary>
    public IEnumerable<When> Whens =>
        new[] { AppliesWhen }
            .Concat(Pretest.Rules.Select(rule => rule.When))
            .Concat(Pretest.Modifiers.Select(modifier => modifier.When))
            .Concat(Pretest.Model?.Terms.Select(term => term.When) ?? [])
            .Concat(Tests.SelectMany(test => test.Variants, (_, variant) => variant.When))
            .Concat(Decides.Select(rule => rule.When))
            .Concat(Exclusions.Select(exclusion => exclusion.When))
            .Concat(Tests.SelectMany(test => test.Checks.Interferences))
            .OfType<When>()
            .SelectMany(when => when.WithNested);

    public bool ReadsAge =>
        Whens.Any(when => when.Age is not null)
        || Pretest.Model?.Terms.Any(term => term is { When: null, Observation: null }) == true;

    public bool ReadsSex => Whens.Any(when => when.Sex is not null);

    /// <summary>The Observations that are read for context, not as tests.</summary>
    public IEnumerable<ContextObservation> Context =>
        Whens
            .Select(when => when.Observation)
            .Concat(Pretest.Model?.Terms.Select(term => term.Observation) ?? [])
            .OfType<ContextObservation>();

    /// <summary>Everything that reads Observations: tests first, then the reference standard, then context.</summary>
    public IEnumerable<ResultReader> Readers =>
        MeasuredTests
            .Select(test => test.Reader)
            .Append(Reference.Reader)
            .OfType<ResultReader>()
            .Concat(Context.Select(part => part.Reader));

    /// <summary>The diagnosis itself, then the Conditions read for context.</summary>
    public IEnumerable<CodeSet> ConditionCodes =>
        Whens.Select(when => when.Condition).OfType<CodeSet>().Prepend(Condition);

    /// <summary>
    /// The test's results are themselves the reference standard, so its accuracy cannot be measured here.
    /// </summary>
    public bool IsReference(TestDefinition test) => Reference.Reader?.Codes.HasAny(test.Reader.Codes.Codes) == true;

    /// <summary>A result's own lot, else the one that was in use at its time.</summary>
    public string? LotOf(TestDefinition test, ObservationFact result) =>
        result.Lot ?? Lots.GetValueOrDefault(test.Id)?.LotAt(result.When.End, result.Device);

    /// <summary>The changes that are taken from a test's results.</summary>
    public IEnumerable<TestDefinition> ChangesOf(TestDefinition test) => Tests.Where(other => other.Change?.Of == test);

    /// <summary>The test is meant to be done more than once: for a change, or as its own timed follow-up.</summary>
    public bool IsSerial(TestDefinition test) =>
        ChangesOf(test).Any()
        || FollowUps.Any(followUp => followUp is { IsRepeat: true, Times: not null } && followUp.Require == test.Id);

    /// <summary>The ranges that the file's rules ask of a test's values.</summary>
    public IEnumerable<NumberRange> RangesAskedOf(TestDefinition test) =>
        Afters.Where(prior => prior.Test == test.Id).Select(prior => prior.Range).OfType<NumberRange>();

    public TestDefinition? Test(string id) => Tests.FirstOrDefault(test => test.Id == id);
}

/// <summary>What a rule or figure is called, and where it comes from.</summary>
public sealed record Citation(string? Title, string? Source);

/// <summary>A condition on the patient. All parts must hold, and one of <see cref="Any"/> if there are some.</summary>
public sealed class When
{
    public NumberRange? Age { get; init; }

    public Sex? Sex { get; init; }

    public CodeSet? Condition { get; init; }

    public ContextObservation? Observation { get; init; }

    /// <summary>
    /// Where the value of <see cref="Observation"/> must lie; null when it must have <see cref="Answer"/>.
    /// </summary>
    public NumberRange? Range { get; init; }

    public Answer? Answer { get; init; }

    public IReadOnlyList<When> Any { get; init; } = [];

    /// <summary>Must not hold. While it is unknown, so is its opposite.</summary>
    public When? Not { get; init; }

    /// <summary>This one, and all that are nested in it.</summary>
    public IEnumerable<When> WithNested =>
        Any.Append(Not).OfType<When>().SelectMany(nested => nested.WithNested).Prepend(this);

    /// <summary>Whether a reading of <see cref="Observation"/> is as it must be; null when that cannot be told.</summary>
    public bool? Fits(Reading? reading) =>
        reading switch
        {
            { Amount: { } amount } when Range is { } range => range.Holds(amount),
            { Answer: { } answer } when Answer is { } wanted => answer == wanted,
            _ => null,
        };
}

/// <param name="Name">How warnings call it.</param>
/// <param name="Within">How far before the episode's start to look; null for one episode length.</param>
public sealed record ContextObservation(string Name, ResultReader Reader, TimeSpan? Within);

/// <param name="Rules">The first match wins; the last has no condition.</param>
/// <param name="Model">Used instead of the rules when all that it needs is known.</param>
public sealed record Pretest(
    IReadOnlyList<PretestRule> Rules,
    LogisticModel? Model,
    IReadOnlyList<PretestModifier> Modifiers
);

public sealed record PretestRule(When? When, Probability Probability, Citation Citation);

public sealed record PretestModifier(When When, double OddsRatio, Citation Citation);

public sealed record LogisticModel(double Intercept, IReadOnlyList<ModelTerm> Terms, Citation Citation);

/// <summary>
/// A coefficient times 1 or 0 for a <see cref="When"/>, or times an observed value or else the age, less its centre.
/// </summary>
public sealed record ModelTerm(double Coefficient, When? When, ContextObservation? Observation, double Center);

public abstract record ThresholdPolicy(Citation Citation);

public sealed record FixedThresholds(Probability Test, Probability Treat, Citation Citation)
    : ThresholdPolicy(Citation);

/// <param name="Harm">Of treating a patient without the disease.</param>
/// <param name="Benefit">Of treating one with it, on the same scale.</param>
public sealed record UtilityThresholds(double Harm, double Benefit, Citation Citation) : ThresholdPolicy(Citation)
{
    /// <summary>Where treating and not treating are worth the same.</summary>
    public Probability Treat => Probability.Of(Harm / (Harm + Benefit));
}

/// <summary>A rule that decides once all of some results have been seen and the patient fits it.</summary>
public sealed record DecidingRule(IReadOnlyList<PriorResult> After, When? When, Decision Decision, Citation Citation)
{
    /// <summary>What the decision means, in the author's words, such as "colonised".</summary>
    public string? Conclusion { get; init; }

    public string? Advice { get; init; }
}

public sealed record Exclusion(When When, Citation Citation);
