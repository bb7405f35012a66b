using DxDecision.Core.Assessments;
using DxDecision.Core.Pathways;
using DxDecision.Fhir;
using DxDecision.Storage;
using DxDecision.Storage.Assessments;
using DxDecision.Storage.Pathways;

namespace DxDecision.Service.CdsHooks;

internal sealed record Advice(Assessment Assessment, Card Card);

/// <summary>Decides which cards a clinician sees. When in doubt it says nothing against a test.</summary>
internal sealed class Advisor(Database database, PathwayCatalog catalog, AssessmentQueries assessments)
{
    /// <summary>Each open episode that has something to tell the clinician.</summary>
    public async Task<List<Advice>> OnViewAsync(string patient, CancellationToken cancel)
    {
        var pathways = (await catalog.CurrentAsync(cancel)).Set;
        var episodes = await assessments.OfPatientsAsync([patient], cancel);
        var current = episodes.Where(episode =>
            IsOpen(episode) || HasRecentReference(episode, pathways.Find(episode.Pathway))
        );

        // One reference result may confirm several episodes. The newest speaks for them.
        var shown = current
            .Where(NeedsCard)
            .DistinctBy(episode =>
                episode.ReferenceStandard == Truth.Diseased
                    ? $"{episode.Pathway} {episode.Verification?.Fact}"
                    : episode.Id
            );
        return [.. shown.Select(episode => new Advice(episode, ViewCard(episode)))];
    }

    /// <summary>
    /// Each ordered test of which no result could change the decision, in any pathway that knows the patient.
    /// </summary>
    public async Task<List<Advice>> OnOrderAsync(
        string patient,
        IReadOnlyList<DraftOrder> orders,
        CancellationToken cancel
    )
    {
        static IEnumerable<TestDefinition> Ordered(Pathway pathway, DraftOrder order) =>
            pathway.Tests.Where(test => test.Reader.Codes.HasAny(order.Codes));

        var pathways = (await catalog.CurrentAsync(cancel))
            .Set.All.Where(pathway => orders.Any(order => Ordered(pathway, order).Any()))
            .ToList();
        var open = await OpenAsync(patient, cancel);

        // Before the first result, only a prior that is this patient's own shows that the disease is suspected at all.
        var untested = await assessments.BeforeTestingAsync(
            patient,
            pathways.Where(pathway => !open.Exists(episode => episode.Pathway == pathway.Id)),
            cancel
        );
        open.AddRange(untested.Where(episode => episode.Prior.Basis != PriorBasis.Default));
        return
        [
            .. from order in orders
            let advice = (
                from pathway in pathways
                join episode in open on pathway.Id equals episode.Pathway
                from test in Ordered(pathway, order)
                select pathway.IsReference(test) || pathway.IsSerial(test)
                    ? null
                    : Against(episode, pathway, test, order)
            ).ToList()
            where advice.Count > 0 && !advice.Contains(null)
            select advice[0],
        ];
    }

    private static bool NeedsCard(Assessment episode) =>
        episode.ReferenceStandard switch
        {
            // A positive reference result may not have been seen yet. A diagnosis that was written down has been.
            Truth.Diseased => episode.Verification?.IsOnProblemList() == false,
            Truth.DiseaseFree => IsFollowUpDue(episode)
                || episode.Verification is { Basis: VerificationBasis.ReferenceResult, Disagreeing: not null },
            _ => episode.Decision != Decision.RuleOut || episode.IsDoubted,
        };

    private static bool IsFollowUpDue(Assessment episode) => episode.NextTests.Any(next => next.Required);

    private static Card ViewCard(Assessment episode)
    {
        var note = episode switch
        {
            { IsDoubted: true } => "; a result may be wrong",
            _ when episode.Warnings.Any(warning => warning.Code == WarningCodes.ChangeOvertaken) =>
                "; another sample looks worse",
            _ when episode.NextTests.Any(next => next.Overdue) => "; a follow-up test is overdue",
            _ when IsFollowUpDue(episode) => "; a follow-up test is due",
            _ => "",
        };
        var state =
            episode.ReferenceStandard == Truth.DiseaseFree && note.Length == 0
                ? "the reference standard is negative, but a diagnosis is on the chart"
                : Explainer.Headline(episode);
        var summary = Card.Fitted($"{Card.Title(episode.PathwayTitle)}: {state}", note);
        return Card.About(episode, summary, isWarning: episode.Decision == Decision.Treat || note.Length > 0);
    }

    // The advice rests on the probability. That is not the whole truth once a diagnosis, a hold or a doubt stands
    // beside it.
    private bool ProbabilityStands(Assessment episode, Pathway pathway)
    {
        var now = database.Now.UtcDateTime;
        var hasStaleResult = episode.Evidence.Any(result =>
            pathway.Test(result.Test)?.ValidFor?.HasRunOut(result.Result, now - result.Time) == true
        );
        var lacksDecisiveFact = episode.Warnings.Any(warning => warning.CanChangeDecision == true);
        var mayLackResults = episode.Warnings.Any(warning => warning.Code == WarningCodes.SharedIdentifier);
        return !(
            episode.IsDoubted
            || episode.IsOverridden
            || episode.ReferenceStandard == Truth.Diseased
            || hasStaleResult
            || lacksDecisiveFact
            || mayLackResults
        );
    }

    private Advice? Against(Assessment episode, Pathway pathway, TestDefinition test, DraftOrder order)
    {
        if (
            !ProbabilityStands(episode, pathway)
            || episode.NextTests.FirstOrDefault(next => next.Test == test.Id)
                is not { CanChangeDecision: false, Required: false } futile
        )
        {
            return null;
        }

        var least = futile.Outcomes.Min(outcome => outcome.ProbabilityAfter);
        var most = futile.Outcomes.Max(outcome => outcome.ProbabilityAfter);
        var card = Card.About(
            episode,
            $"{Card.Title(test.Title)} cannot change the decision on {Card.Title(episode.PathwayTitle)}",
            isWarning: false,
            $"Whatever its result, the probability would lie between {Explainer.Chance(least)} and "
                + $"{Explainer.Chance(most)}, and the decision would stay: {Explainer.Verb(episode.Decision)}.",
            "This weighs the test on its own, and for this one diagnosis."
        );
        return new(
            episode,
            card with
            {
                Suggestions =
                [
                    new(
                        "Remove the order",
                        Guid.NewGuid().ToString(),
                        [new("delete", $"Remove the order for {test.Title}", order.Reference)]
                    ),
                ],
            }
        );
    }

    private bool IsOpen(Assessment episode) => episode.EpisodeEnd >= database.Now.UtcDateTime;

    // A positive reference result often comes at the very end of its episode, or after it.
    private bool HasRecentReference(Assessment episode, Pathway? pathway) =>
        episode.DiagnosisNews?.Code == WarningCodes.DecidedByReference
        && episode.Verification?.Date?.ToDateTime(TimeOnly.MaxValue) + pathway?.Episode >= database.Now.UtcDateTime;

    private async Task<List<Assessment>> OpenAsync(string patient, CancellationToken cancel) =>
        [.. (await assessments.OfPatientsAsync([patient], cancel)).Where(IsOpen)];
}
