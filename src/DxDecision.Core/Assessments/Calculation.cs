using DxDecision.Core.Pathways;
using DxDecision.Core.Probabilities;

namespace DxDecision.Core.Assessments;

/// <summary>One run of the arithmetic: pre-test odds, times each counted ratio, against the thresholds.</summary>
internal sealed class Calculation
{
    private Calculation(
        Choices choices,
        IReadOnlyList<EpisodeResult> results,
        PretestOdds pretest,
        List<TestStanding> tests
    )
    {
        var context = choices.Context;
        (Choices, Results, Pretest, Tests) = (choices, results, pretest, tests);
        Odds = Tests.Aggregate(Pretest.Odds, (odds, test) =>
            test.Counted?.Finding.Level is { } level ? odds.Times(level.Ratio) : odds
        );
        (Test, Treat) = TestValue.Thresholds(
            context.Pathway.Thresholds,
            Tests.Where(test => test.IsOpen && Replaced(test) is null)
        );
        DueFollowUps = Holds.DueFollowUps(context.Pathway, Tests);

        var byProbability = DecisionAt(Odds);
        Held = byProbability == Decision.RuleOut ? [.. Holds.OnRuleOut(Tests)] : [];
        Decision = DueFollowUps.Count > 0 || Held.Count > 0 ? Decision.Test : byProbability;
    }

    public Choices Choices { get; }

    public IReadOnlyList<EpisodeResult> Results { get; }

    public PretestOdds Pretest { get; }

    public List<TestStanding> Tests { get; }

    public Odds Odds { get; }

    public Probability Test { get; }

    public Probability Treat { get; }

    public List<FollowUp> DueFollowUps { get; }

    /// <summary>Why a rule-out is held at <c>test</c>.</summary>
    public List<Warning> Held { get; }

    public Decision Decision { get; }

    public static Calculation Of(EpisodeContext context, IReadOnlyList<EpisodeResult> results)
    {
        var choices = new Choices(context);
        return new(choices, results, PretestOdds.Of(choices), TestStanding.Of(choices, results));
    }

    /// <summary>What it would give if some open choices held. Only the part that they belong to is worked out again.</summary>
    /// <param name="oldest">See <see cref="Assessments.Choices"/>.</param>
    public Calculation Assuming(List<OpenChoice> assumed, bool oldest = false)
    {
        var choices = new Choices(Choices.Context, assumed.ConvertAll(choice => choice.When), oldest);
        return new(
            choices,
            Results,
            assumed.TrueForAll(choice => choice.Point is TestDefinition) ? Pretest : PretestOdds.Of(choices),
            assumed.Exists(choice => choice.Point is TestDefinition) ? TestStanding.Of(choices, Results) : Tests
        );
    }

    /// <summary>What one more result, later than all the others, would give.</summary>
    public Calculation With(EpisodeResult added)
    {
        var choices = new Choices(Choices.Context);
        return new(choices, [.. Results, added], Pretest, TestStanding.With(Tests, added, choices));
    }

    public Decision DecisionAt(Odds odds) =>
        odds.Reaches(Treat) ? Decision.Treat
        : odds.Reaches(Test) ? Decision.Test
        : Decision.RuleOut;

    /// <summary>Odds that sit on a threshold are reported as exactly that threshold, so the figure and the decision agree.</summary>
    public double Report(Odds odds) =>
        odds.IsOn(Treat) ? Probability.Tidy(Treat.Value)
        : odds.IsOn(Test) ? Probability.Tidy(Test.Value)
        : odds.Probability.Value;

    /// <summary>The counted test of the same group, listed later, that a result of this one would push aside.</summary>
    public TestStanding? Replaced(TestStanding open) =>
        open.Test.Group is null
            ? null
            : Tests.Find(other => other.Test.Group == open.Test.Group && other.Counted is not null);
}
