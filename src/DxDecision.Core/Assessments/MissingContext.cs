using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;

namespace DxDecision.Core.Assessments;

/// <summary>
/// Names each unknown fact, and finds whether knowing it could change the decision by trying the rules it would open.
/// </summary>
internal static class MissingContext
{
    public static List<Warning> Of(Calculation now)
    {
        var context = now.Choices.Context;
        var decisive = context.Applies.Missing.Concat(now.Pretest.ModelLacks).ToHashSet();
        var trials = TrialsOf(now);
        HashSet<string> unknown = [.. decisive];
        trials.ForEach(trial => unknown.UnionWith(trial.Choice.Missing));
        List<string> facts = [.. unknown];
        facts.Sort(StringComparer.Ordinal);
        decisive.UnionWith(
            facts.Where(fact => CouldChange(now, trials.FindAll(trial => trial.Choice.Missing.Contains(fact))))
        );
        if (decisive.Count == 0 && facts.Count > 1 && CouldChange(now, trials))
        {
            // No one fact is enough, but together they are.
            decisive.UnionWith(
                trials
                    .Where(trial => trial.Then.Odds != now.Odds || trial.Then.Rule != now.Rule)
                    .SelectMany(trial => trial.Choice.Missing)
            );
        }

        var warnings = facts.ConvertAll(fact => new Warning(
            WarningCodes.MissingContext,
            $"Not known: {WithCause(fact, context)}. "
                + $"Knowing it {(decisive.Contains(fact) ? "could" : "would not")} change the decision."
        )
        {
            CanChangeDecision = decisive.Contains(fact),
        });
        var fellBack =
            now.Pretest.ModelLacks.Count > 0
            || now.Choices.Open.Exists(choice => choice.Point == context.Pathway.Pretest.Rules);
        if (now is { Decision: Decision.RuleOut, Pretest.Prior.Basis: PriorBasis.Default } && fellBack)
        {
            warnings.Add(
                new(
                    WarningCodes.DefaultPrior,
                    "This rule-out rests on the pathway's default pre-test probability, not on this patient's own."
                )
            );
        }

        return warnings;
    }

    // A cutoff that rises with age is tried at both ends of the ages that its variant allows.
    private static List<Trial> TrialsOf(Calculation now)
    {
        static bool HasAgeCutoff(OpenChoice choice) =>
            choice.Point is TestDefinition test
            && test.Variants.Any(variant => variant.When == choice.When && variant.Performance.CutoffTimesAge);

        var trials = now.Choices.Open.ConvertAll(choice => new Trial(choice, now.Assuming([choice])));
        foreach (var choice in now.Choices.Open.FindAll(HasAgeCutoff))
        {
            trials.Add(new(choice, now.Assuming([choice], oldest: true)));
        }

        return trials;
    }

    // A birth date that was sent but is of no use needs mending, where one that was never sent needs sending.
    private static string WithCause(string fact, EpisodeContext context)
    {
        if (fact != EpisodeContext.AgeFact || context.Age is not null)
        {
            return fact;
        }

        return context.Timeline.Patient switch
        {
            { Identity.HasConflict: true } => $"{fact} (the id may be two people's)",
            { Identity.HasUnreadableBirthDate: true } => $"{fact} (the birth date was unreadable)",
            { Born: { } born } when born.Day > context.Episode.Start.Day =>
                $"{fact} (the birth date is later than the episode)",
            { Born: not null } => $"{fact} (the birth date would make it over {Description.OldestAge})",
            _ => fact,
        };
    }

    // Each alternative alone, then all that raise the odds together, and all that lower them.
    private static bool CouldChange(Calculation now, List<Trial> trials)
    {
        bool Together(int direction)
        {
            var strongest = trials
                .Where(trial => direction * (trial.Then.Odds.Log - now.Odds.Log) > 0)
                .GroupBy(
                    trial => trial.Choice.Point,
                    (_, rivals) => rivals.OrderBy(trial => direction * trial.Then.Odds.Log).Last().Choice
                )
                .ToList();
            return strongest.Count > 1 && now.Assuming(strongest).Decision != now.Decision;
        }

        var oneIsEnough = trials.Exists(trial => trial.Then.Decision != now.Decision);
        return oneIsEnough || (trials.Count > 1 && (Together(1) || Together(-1)));
    }

    private sealed record Trial(OpenChoice Choice, Calculation Then);
}
