using DxDecision.Core.Assessments;
using DxDecision.Core.Pathways;
using DxDecision.Fhir;
using DxDecision.Storage;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.CdsHooks;

internal sealed record Advice(Assessment Assessment, Card Card);

/// <summary>Decides which cards a clinician sees. When in doubt it says nothing against a test.</summary>
internal sealed class Advisor(Database database, PathwayCatalog catalog, AssessmentQueries assessments)
{
    /// <summary>Each open episode that is neither verified nor safely ruled out.</summary>
    public async Task<List<Advice>> OnViewAsync(string patient, CancellationToken cancel) =>
        [
            .. from episode in await OpenAsync(patient, cancel)
            let isDue = episode.NextTests.Any(next => next.Required)
            where
                episode.ReferenceStandard == Truth.Unverified
                && (episode.Decision != Decision.RuleOut || isDue || episode.IsDoubted)
            let note = episode.IsDoubted ? "; a result may be wrong"
            : isDue ? "; a follow-up test is due"
            : ""
            let summary = $"{Card.Title(episode.PathwayTitle)}: {Explainer.Percent(episode.Probability)}, {Explainer.Verb(episode.Decision)}{note}"
            select new Advice(
                episode,
                Card.About(episode, summary, isWarning: episode.Decision == Decision.Treat || note.Length > 0)
            ),
        ];

    /// <summary>Each ordered test of which no result could change the decision, in any pathway that knows the patient.</summary>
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
                select pathway.IsReference(test) ? null : Against(episode, test, order)
            ).ToList()
            where advice.Count > 0 && !advice.Contains(null)
            select advice[0],
        ];
    }

    private static Advice? Against(Assessment episode, TestDefinition test, DraftOrder order)
    {
        if (
            episode.IsDoubted
            || episode.Warnings.Any(warning => warning.CanChangeDecision == true)
            || episode.NextTests.FirstOrDefault(next => next.Test == test.Id)
                is not { CanChangeDecision: false, Required: false } futile
        )
        {
            return null;
        }

        var (least, most) = (
            futile.Outcomes.Min(outcome => outcome.ProbabilityAfter),
            futile.Outcomes.Max(outcome => outcome.ProbabilityAfter)
        );
        var card = Card.About(
            episode,
            $"{Card.Title(test.Title)} cannot change the decision on {Card.Title(episode.PathwayTitle)}",
            isWarning: false,
            $"Whatever its result, the probability would lie between {Explainer.Percent(least)} and {Explainer.Percent(most)}, and the decision would stay: {Explainer.Verb(episode.Decision)}.",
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

    private async Task<List<Assessment>> OpenAsync(string patient, CancellationToken cancel) =>
        [
            .. (await assessments.OfPatientsAsync([patient], cancel)).Where(episode =>
                episode.EpisodeEnd >= database.Now.UtcDateTime
            ),
        ];
}
