using DxDecision.Core.Assessments;
using DxDecision.Core.Facts;
using DxDecision.Core.Pathways;
using DxDecision.Core.Readings;

namespace DxDecision.Core.Accuracy;

/// <param name="From">Null for an episode that only the draft has.</param>
/// <param name="To">Null for an episode that the draft does not have.</param>
public sealed record DecisionChange(Decision? From, Decision? To, int Episodes);

/// <param name="Missed">Diseased, but ruled out on what was known without the reference standard.</param>
/// <param name="Overtreated">Disease-free, but at <c>treat</c>.</param>
public sealed record BacktestSide(
    string Version,
    int Episodes,
    int RuleOut,
    int Test,
    int Treat,
    int Diseased,
    int DiseaseFree,
    int Missed,
    int Overtreated,
    IReadOnlyList<DecisionPoint> Curve
);

/// <param name="Active">Null when no version of the pathway is active.</param>
public sealed record BacktestReport(
    string Pathway,
    BacktestSide? Active,
    BacktestSide Draft,
    IReadOnlyList<DecisionChange> Changes,
    IReadOnlyList<Warning> Warnings
);

/// <summary>
/// Shows what a draft pathway would have done to stored patients, beside the active version. It changes nothing.
/// </summary>
public sealed class Backtest(Pathway draft, Pathway? active, DateTimeOffset now)
{
    private readonly Dictionary<(Decision? From, Decision? To), int> changes = [];
    private readonly Dictionary<Outcome, int> before = [];
    private readonly Dictionary<Outcome, int> after = [];
    private readonly HashSet<Code> stored = [];

    public void Add(PatientRecord patient)
    {
        stored.UnionWith(
            patient
                .Observations.SelectMany(observation => observation.Measurements)
                .SelectMany(measurement => measurement.Codes)
        );
        stored.UnionWith(patient.Conditions.SelectMany(condition => condition.Codes));
        var old = Run(active, patient, before);
        var next = Run(draft, patient, after);
        foreach (
            var change in old
                .Keys.Union(next.Keys)
                .Select(id => (old.GetValueOrDefault(id), next.GetValueOrDefault(id)))
                .Where(pair => pair.Item1 != pair.Item2)
        )
        {
            changes[change] = changes.GetValueOrDefault(change) + 1;
        }
    }

    public BacktestReport Report(IReadOnlyList<double> thresholds)
    {
        var side = Side(draft, after, thresholds);
        List<Warning> warnings =
        [
            .. from code in draft
                .Readers.Select(reader => reader.Codes)
                .Concat(draft.ConditionCodes)
                .SelectMany(codes => codes.Codes)
                .Distinct()
            let pattern = new CodeSet([code])
            where !stored.Any(pattern.Has)
            select new Warning(
                "code-never-stored",
                $"Nothing is stored under {code}. "
                    + "What no active pathway uses is in no record, so the draft may do otherwise once it is active."
            ),
        ];
        var verified = side.Diseased + side.DiseaseFree;
        if (verified < side.Episodes)
        {
            warnings.Add(
                new(
                    "partial-verification",
                    $"{verified} of {side.Episodes} episodes are verified. "
                        + "Missed cases and net benefit count only those, "
                        + "and ruled-out patients are seldom verified."
                )
            );
        }

        var current = active is null ? null : Side(active, before, thresholds);
        if (current is not null && (current.Diseased, current.DiseaseFree) != (side.Diseased, side.DiseaseFree))
        {
            warnings.Add(
                new(
                    "different-episodes",
                    $"The active version has {current.Diseased} diseased and {current.DiseaseFree} disease-free episodes, "
                        + $"and the draft {side.Diseased} and {side.DiseaseFree}. So their net benefits are of different "
                        + "patients, and the higher need not be the better. Treating all is shown for the draft's."
                )
            );
        }

        return new(
            draft.Id,
            current,
            side,
            [
                .. changes
                    .OrderBy(change => change.Key)
                    .Select(change => new DecisionChange(change.Key.From, change.Key.To, change.Value)),
            ],
            warnings
        );
    }

    private static BacktestSide Side(
        Pathway pathway,
        Dictionary<Outcome, int> outcomes,
        IReadOnlyList<double> thresholds
    )
    {
        int Count(Func<Outcome, bool> which) => outcomes.Where(entry => which(entry.Key)).Sum(entry => entry.Value);

        return new(
            pathway.Version,
            Count(_ => true),
            Count(o => o.Decision == Decision.RuleOut),
            Count(o => o.Decision == Decision.Test),
            Count(o => o.Decision == Decision.Treat),
            Count(o => o.Truth == Truth.Diseased),
            Count(o => o.Truth == Truth.DiseaseFree),
            Count(o => o is { Truth: Truth.Diseased, Blind: Decision.RuleOut }),
            Count(o => o is { Truth: Truth.DiseaseFree, Blind: Decision.Treat }),
            DecisionCurve.Of(
                [
                    .. outcomes
                        .Where(o => o.Key.Truth != Truth.Unverified)
                        .Select(o => new Scored(o.Key.Probability, o.Key.Truth == Truth.Diseased, o.Value)),
                ],
                thresholds
            )
        );
    }

    private Dictionary<string, Decision?> Run(
        Pathway? pathway,
        PatientRecord patient,
        Dictionary<Outcome, int> outcomes
    )
    {
        var episodes = pathway is null ? [] : Assessor.Assess(pathway, patient, now);
        foreach (
            var outcome in episodes.Select(episode => new Outcome(
                episode.Assessment.Decision,
                episode.BlindDecision,
                episode.BlindProbability,
                episode.IsExcluded ? Truth.Unverified : episode.Truth
            ))
        )
        {
            outcomes[outcome] = outcomes.GetValueOrDefault(outcome) + 1;
        }

        return episodes.ToDictionary(
            episode => episode.Assessment.Id,
            episode => (Decision?)episode.Assessment.Decision
        );
    }

    private readonly record struct Outcome(Decision Decision, Decision Blind, double Probability, Truth Truth);
}
