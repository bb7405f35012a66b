using DxDecision.Core;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Service.Pathways;

/// <summary>A pathway as the API shows it. A list of assays has only its tests.</summary>
/// <param name="Context">The observations that rules read, for a what-if form.</param>
internal sealed record PathwayView(
    string Id,
    string Version,
    string Title,
    string? Description,
    IReadOnlyList<string> Condition,
    double EpisodeDays,
    string? AppliesWhen,
    IReadOnlyList<RuleView> Pretest,
    ThresholdsView? Thresholds,
    IReadOnlyList<TestView> Tests,
    IReadOnlyList<RuleView> FollowUps,
    IReadOnlyList<ContextView> Context,
    IReadOnlyList<string> ContextConditions,
    double ReferenceDays
)
{
    public IReadOnlyList<DecidingRuleView> Decides { get; init; } = [];

    /// <summary>For how long a confirmation makes the disease known, in words.</summary>
    public string? KnownDisease { get; init; }

    public double? DiseaseFreeAfterDays { get; init; }

    /// <summary>Says that the built-in starter with this id is newer, and how to try it.</summary>
    public string? NewerStarter { get; init; }

    public static PathwayView Of(Definition file) =>
        file is Pathway pathway
            ? OfPathway(pathway)
            : new(
                file.Id,
                file.Version,
                file.Title,
                file.Description,
                [],
                0,
                null,
                [],
                null,
                [.. file.Assays.Select(Of)],
                [],
                [],
                [],
                0
            );

    private static TestView Of(AssayDefinition assay) =>
        new(
            assay.Id,
            assay.Title,
            Codes(assay.Reader.Codes),
            assay.Reader.IsQuantitative,
            assay.Reader.Units?.Unit,
            null,
            [new(null, assay.PositiveSide?.ToString(), null, null, [], null)]
        )
        {
            AllowableBias = assay.AllowableBias?.ToString(),
        };

    private static PathwayView OfPathway(Pathway pathway) =>
        new(
            pathway.Id,
            pathway.Version,
            pathway.Title,
            pathway.Description,
            Codes(pathway.Condition),
            pathway.Episode.TotalDays,
            pathway.AppliesWhen is { } applies ? Describe(applies) : null,
            [
                .. pathway.Pretest.Model is { } model
                    ?
                    [
                        new RuleView(
                            model.Citation.Title ?? "Logistic model",
                            "all of its terms are known",
                            null,
                            null,
                            model.Citation.Source
                        ),
                    ]
                    : Array.Empty<RuleView>(),
                .. pathway.Pretest.Rules.Select(rule => new RuleView(
                    rule.Citation.Title,
                    Describe(rule.When),
                    rule.Probability.Value,
                    null,
                    rule.Citation.Source
                )),
                .. pathway.Pretest.Modifiers.Select(modifier => new RuleView(
                    modifier.Citation.Title,
                    Describe(modifier.When),
                    null,
                    modifier.OddsRatio,
                    modifier.Citation.Source
                )),
            ],
            pathway.Thresholds switch
            {
                FixedThresholds stated => new(
                    stated.Test.Value,
                    stated.Treat.Value,
                    null,
                    null,
                    stated.Citation.Source
                ),
                UtilityThresholds utility => new(
                    null,
                    utility.Treat.Value,
                    utility.Harm,
                    utility.Benefit,
                    utility.Citation.Source
                ),
                _ => throw new ArgumentOutOfRangeException(nameof(pathway)),
            },
            [.. pathway.Tests.Select(Of)],
            [
                .. pathway.FollowUps.Select(followUp => new RuleView(
                    pathway.Test(followUp.Require)?.Title,
                    string.Join(" and ", followUp.After),
                    null,
                    null,
                    followUp.Citation.Source
                )
                {
                    Due = followUp.Times is { } times ? Wording.Duration(times.Due) : null,
                    UnlessDecided = followUp.UnlessDecided ? true : null,
                }),
            ],
            [
                .. pathway
                    .Context.Select(part => new ContextView(
                        $"{part.Reader.Codes.Codes[0]}",
                        part.Name,
                        part.Reader.Units?.Unit
                    ))
                    .DistinctBy(part => part.Code),
            ],
            [.. pathway.ConditionCodes.Skip(1).SelectMany(Codes).Distinct()],
            pathway.Reference.Within.TotalDays
        )
        {
            Decides =
            [
                .. pathway.Decides.Select(rule => new DecidingRuleView(
                    rule.Citation.Title,
                    Describe(rule.After, rule.When),
                    rule.Decision,
                    rule.Citation.Source
                )
                {
                    Conclusion = rule.Conclusion,
                    Advice = rule.Advice,
                }),
            ],
            KnownDisease = Describe(pathway.Reference),
            DiseaseFreeAfterDays = pathway.Reference.DiseaseFreeAfter?.TotalDays,
            NewerStarter = Starters.NoticeOfNewer(pathway),
        };

    private static TestView Of(TestDefinition test) =>
        new(
            test.Id,
            test.Title,
            Codes(test.Reader.Codes),
            test.Reader.IsQuantitative,
            test.Unit,
            test.Group,
            [
                Of(test.After.Count > 0 ? string.Join(" and ", test.After) : null, test.Performance),
                .. test.Variants.Select(variant => Of(Describe(variant.After, variant.When), variant.Performance)),
            ]
        )
        {
            AllowableBias = test.AllowableBias?.ToString(),
            Change = test.Change is { } change ? new(change.Of.Id, change.Kind, change.ApartInWords) : null,
        };

    private static PerformanceView Of(string? when, Performance performance) =>
        new(
            when,
            performance.Cutoff is { } cutoff ? $"{cutoff}{(performance.CutoffTimesAge ? " × age" : "")}" : null,
            performance.Sensitivity,
            performance.Specificity,
            [
                .. performance.Levels.Select(level => new LevelView(
                    $"{level}",
                    level.Ratio.Value,
                    level.Ratio.Lower,
                    level.Ratio.Upper
                )),
            ],
            performance.Source
        );

    private static List<string> Codes(CodeSet codes) => [.. codes.Codes.Select(code => code.ToString())];

    private static string Describe(IReadOnlyList<PriorResult> after, When? when) =>
        string.Join(" and ", after.Select(prior => $"{prior}").Concat(when is null ? [] : [Describe(when)]));

    private static string Describe(ReferenceStandard reference) =>
        reference switch
        {
            { IsLifelong: true } => "For life after a confirmation",
            { KnownFor: { } limit } => $"For {Wording.Duration(limit)} after a confirmation, unless it ends sooner",
            _ => $"Until a diagnosis ends, and for {Wording.Duration(reference.Within)} after a "
                + "positive reference result",
        };

    private static string Describe(When? when) =>
        when is null
            ? "otherwise"
            : string.Join(
                " and ",
                new[]
                {
                    when.Age is { } age ? $"age {age}" : null,
                    when.Sex is { } sex ? sex.Name() : null,
                    when.Condition is { } codes ? $"condition {codes}" : null,
                    when.Observation is { } part
                        ? $"{part.Name} {when.Range}{(when.Answer is { } answer ? answer.Name() : "")} {part.Reader.Units?.Unit}".TrimEnd()
                        : null,
                    when.Any.Count > 0 ? $"({string.Join(", or ", when.Any.Select(Describe))})" : null,
                    when.Not is { } opposite ? $"not ({Describe(opposite)})" : null,
                }.OfType<string>()
            );
}

internal sealed record RuleView(string? Title, string When, double? Probability, double? OddsRatio, string? Source)
{
    /// <summary>Of a follow-up that states a time: how long after its trigger, in words.</summary>
    public string? Due { get; init; }

    public bool? UnlessDecided { get; init; }
}

internal sealed record DecidingRuleView(string? Title, string When, Decision Decision, string? Source)
{
    public string? Conclusion { get; init; }

    public string? Advice { get; init; }
}

/// <param name="Test">Null with harm and benefit, where it depends on the tests not yet done.</param>
internal sealed record ThresholdsView(double? Test, double Treat, double? Harm, double? Benefit, string? Source);

/// <param name="Performance">The test's own, then its variants'.</param>
internal sealed record TestView(
    string Id,
    string Title,
    IReadOnlyList<string> Codes,
    bool Quantitative,
    string? Unit,
    string? Group,
    IReadOnlyList<PerformanceView> Performance
)
{
    /// <summary>In the unit, or with a percent sign.</summary>
    public string? AllowableBias { get; init; }

    /// <summary>Null for a test that a lab reports.</summary>
    public ChangeView? Change { get; init; }
}

/// <param name="Apart">In words.</param>
internal sealed record ChangeView(string Of, ChangeKind As, string Apart);

internal sealed record PerformanceView(
    string? When,
    string? Cutoff,
    double? Sensitivity,
    double? Specificity,
    IReadOnlyList<LevelView> Levels,
    string? Source
);

internal sealed record LevelView(string Result, double LikelihoodRatio, double? Lower, double? Upper);

internal sealed record ContextView(string Code, string Title, string? Unit);
