using DxDecision.Core.Diagnoses;
using DxDecision.Core.Pathways;
using DxDecision.Core.Probabilities;

namespace DxDecision.Core.Assessments;

/// <summary>
/// One run of the arithmetic: pre-test odds, times each counted ratio, against the thresholds and the rules.
/// </summary>
internal sealed class Calculation
{
    private Calculation(
        Choices choices,
        IReadOnlyList<EpisodeResult> results,
        PretestOdds pretest,
        List<TestEvidence> tests
    )
    {
        var pathway = choices.Context.Pathway;
        Choices = choices;
        Results = results;
        Pretest = pretest;
        Tests = tests;
        Overlap = pathway.Overlap.GetValueOrDefault();
        ResultCount = tests.Count(test => test.Counted is not null && test.Test.HasRatios);
        Odds = OddsWith(Overlap);
        (Test, Treat) = pathway.Thresholds is FixedThresholds stated
            ? (stated.Test, stated.Treat)
            : TestValue.Thresholds(
                (UtilityThresholds)pathway.Thresholds,
                tests.Where(test => test.IsOpen && Replaced(test) is null),
                Overlap.Divisor(ResultCount + 1)
            );
        Rule = pathway.Decides.Count == 0 ? null : FirstMatchingRule();
    }

    public Choices Choices { get; }

    public EpisodeContext Context => Choices.Context;

    public IReadOnlyList<EpisodeResult> Results { get; }

    public PretestOdds Pretest { get; }

    public List<TestEvidence> Tests { get; }

    public Overlap Overlap { get; }

    /// <summary>How many results have a ratio that counts.</summary>
    public int ResultCount { get; }

    public Odds Odds { get; }

    public Probability Test { get; }

    public Probability Treat { get; }

    public List<DueFollowUp> DueFollowUps =>
        field ??=
            Context.Pathway.FollowUps.Count == 0
                ? []
                : FollowUps.Due(Context.Pathway.FollowUps.Where(own => !(own.UnlessDecided && IsDecidedByRule)), Tests);

    /// <summary>The rule that decides in place of the thresholds, if one matches.</summary>
    public DecidingRule? Rule { get; }

    /// <summary>The decision by the rule or else the thresholds, before anything overrides it.</summary>
    public Decision Leaning => Rule?.Decision ?? DecisionAt(Odds);

    /// <summary>The positive reference result that settles the decision.</summary>
    public Mention? PositiveReference => Context.IsBlind ? null : Context.Episode.History.PositiveReference;

    /// <summary>Why a rule-out is held at <c>test</c>.</summary>
    public List<Warning> Held =>
        field ??= Leaning == Decision.RuleOut && PositiveReference is null ? [.. Holds.OnRuleOut(this)] : [];

    public Decision Decision
    {
        get
        {
            if (PositiveReference is not null)
            {
                return Decision.Treat;
            }

            return DueFollowUps.Count > 0 || Held.Count > 0 ? Decision.Test : Leaning;
        }
    }

    /// <summary>
    /// The results that the decision reads though their own ratios may not count: the samples of a change, and a first
    /// result that the rule asks for. They are not set aside, and a doubt about one holds a rule-out.
    /// </summary>
    public List<InterpretedResult> SamplesRead => field ??= [.. Tests.SelectMany(SamplesReadFor)];

    private bool IsDecidedByRule =>
        Rule?.Decision == Decision.Treat || (Rule?.Decision == Decision.RuleOut && Held.Count == 0);

    public static Calculation Of(EpisodeContext context, IReadOnlyList<EpisodeResult> results)
    {
        var calculation = Of(new Choices(context), results);
        return results.Any(result => result.Monitors is not null) ? calculation.OrTreatingAgain() : calculation;
    }

    public bool Reads(InterpretedResult result) => SamplesRead.Exists(read => ReferenceEquals(read, result));

    /// <summary>A rule rules the disease out, and no result of this test could change that: a clear scan, say.</summary>
    public bool RulesOutWhatever(TestEvidence test)
    {
        if (Rule?.Decision != Decision.RuleOut)
        {
            return false;
        }

        if (test.Test.Change is { } change)
        {
            return RulesOutWhatever(Tests.First(samples => samples.Test == change.Of));
        }

        var others = Results.Where(result => result.Test != test.Test).ToList();
        return test.Performance.Levels.All(level =>
            WithResults([.. others, Context.Episode.Imagine(test.Test, level)]).Leaning == Decision.RuleOut
        );
    }

    /// <summary>
    /// What it would give if some open choices held. Only the part that they belong to is worked out again.
    /// </summary>
    /// <param name="oldest">See <see cref="Assessments.Choices"/>.</param>
    public Calculation Assuming(List<OpenChoice> assumed, bool oldest = false)
    {
        var choices = new Choices(Context, assumed.ConvertAll(choice => choice.When), oldest);
        return new(
            choices,
            Results,
            assumed.TrueForAll(choice => choice.Point is TestDefinition) ? Pretest : PretestOdds.Of(choices),
            assumed.Exists(choice => choice.Point is TestDefinition) ? TestEvidence.Of(choices, Results) : Tests
        );
    }

    /// <summary>What one more result, later than all the others, would give.</summary>
    public Calculation With(EpisodeResult added)
    {
        var choices = Choices.Again();
        return new(choices, [.. Results, added], Pretest, TestEvidence.With(Tests, added, choices));
    }

    /// <summary>What other results would give for the same patient.</summary>
    public Calculation WithResults(IReadOnlyList<EpisodeResult> results)
    {
        var choices = Choices.Again();
        return new(choices, results, Pretest, TestEvidence.Of(choices, results));
    }

    /// <summary>
    /// What the same results would give with the patient's scores and estimate as they stood at the start.
    /// </summary>
    public Calculation AtStart() =>
        Of(
            Choices.Again(new(Context.Timeline, Context.Episode) { Hidden = Context.Hidden, IsAtStart = true }),
            Results
        );

    /// <summary>What the same results would give if the scores and the estimate of the day before still counted.</summary>
    public Calculation WithLastDay() =>
        Of(
            Choices.Again(new(Context.Timeline, Context.Episode) { Hidden = Context.Hidden, TakesLastDay = true }),
            Results
        );

    public Odds OddsWith(Overlap overlap)
    {
        var chained = Chained(Pretest.Odds, Tests);
        return overlap.Changes(ResultCount)
            ? Odds.FromLog(Pretest.Odds.Log + overlap.Combine(chained.Log - Pretest.Odds.Log, ResultCount))
            : chained;
    }

    public Decision DecisionAt(Odds odds)
    {
        if (odds.Reaches(Treat))
        {
            return Decision.Treat;
        }

        return odds.Reaches(Test) ? Decision.Test : Decision.RuleOut;
    }

    /// <summary>
    /// Odds that sit on a threshold are reported as exactly that threshold, so the figure and the decision agree.
    /// </summary>
    public double Report(Odds odds)
    {
        if (odds.IsOn(Treat))
        {
            return Probability.Tidy(Treat.Value);
        }

        return odds.IsOn(Test) ? Probability.Tidy(Test.Value) : odds.Probability.Value;
    }

    /// <summary>The counted test of the same group, listed later, that a result of this one would push aside.</summary>
    public TestEvidence? Replaced(TestEvidence open) =>
        open.Test.Group is null
            ? null
            : Tests.Find(other => other.Test.Group == open.Test.Group && other.Counted is not null);

    private static Calculation Of(Choices choices, IReadOnlyList<EpisodeResult> results) =>
        new(choices, results, PretestOdds.Of(choices), TestEvidence.Of(choices, results));

    private static Odds Chained(Odds odds, List<TestEvidence> tests)
    {
        foreach (var test in tests)
        {
            odds = test.Counted?.Finding.Level is { } level ? odds.Times(level.Ratio) : odds;
        }

        return odds;
    }

    // A result after a diagnosis never counts against the disease. But a new clot, or an empty store, is to be treated.
    private Calculation OrTreatingAgain()
    {
        var positives = Tests
            .SelectMany(test => test.Results)
            .Where(result => result is { IsMonitoring: true, IsReadable: true })
            .Where(result =>
                result.Finding.Result == TestResult.Positive || Context.Pathway.IsSerial(result.Result.Test)
            )
            .Select(result => result.Result)
            .ToHashSet();
        if (positives.Count == 0 || Decision == Decision.Treat)
        {
            return this;
        }

        var counting = WithResults([
            .. Results.Select(result =>
                positives.Contains(result) ? result with { Monitors = null, ShowsKnownDisease = true } : result
            ),
        ]);
        return counting.Decision == Decision.Treat ? counting : this;
    }

    private IEnumerable<InterpretedResult> SamplesReadFor(TestEvidence test)
    {
        var asked = Rule?.After.Where(prior => prior.Test == test.Test.Id) ?? [];
        if (test.Test.Change is null)
        {
            return asked
                .Where(prior => prior.Which == WhichResult.First)
                .Select(test.Showing)
                .OfType<InterpretedResult>();
        }

        var isRead = (test.Counted is not null && test.Test.HasRatios) || asked.Any();
        return isRead && test.Latest?.Result.Pair is { } pair ? [pair.Earlier, pair.Later] : [];
    }

    private DecidingRule? FirstMatchingRule()
    {
        var rules = Context.Pathway.Decides;
        return rules.FirstOrDefault(rule =>
            TestEvidence.AllShow(rule.After, Tests) && Choices.Matches(rules, rule.When)
        );
    }
}
