using DxDecision.Core;
using DxDecision.Core.Learning;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Editor;
using DxDecision.Service.Jobs;
using DxDecision.Service.Pathways;
using DxDecision.Service.Uploads;
using DxDecision.Service.Web;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Learning;

/// <summary>The console's pages and forms for reviews, refits and the use report.</summary>
internal static class LearningPages
{
    public static void MapLearningPages(this WebApplication app)
    {
        var pages = app.MapGroup("").ExcludeFromDescription();
        pages.MapPage<ReviewsPage>("/pathways/{pathway}/reviews", Right.ReadQa);
        pages.MapPage<RefitPage>("/pathways/{pathway}/refit", Right.ReadQa);
        pages.MapPage<UsePage>("/pathways/{pathway}/use", Right.ReadQa);
        pages.MapPage<QueuePage>("/reviews/{id}", Right.ReadPatients);

        pages.MapPost("/pathways/{pathway}/reviews", DrawAsync).Needs(Right.HandleAlarms);
        pages.MapPost("/reviews/{id}/discard", DiscardAsync).Needs(Right.HandleAlarms);
        pages
            .MapPost("/reviews/{id}/cases/{case}", AnswerAsync)
            .Needs(Right.HandleAlarms)
            .AlsoNeeds(Right.ReadPatients);
        pages.MapPost("/reviews/{id}/sheet", UploadAsync).Needs(Right.HandleAlarms).AlsoNeeds(Right.ReadPatients);
        pages.MapPost("/pathways/{pathway}/refit", RefitAsync).Needs(Right.ReadQa);
        pages.MapPost("/refits/{job}/draft", OpenDraftAsync).Needs(Right.Admin).AlsoNeeds(Right.ReadQa);
    }

    private static async Task<IResult> DrawAsync(string pathway, Reviews reviews, HttpContext context)
    {
        var form = await Page.FormAsync(context);
        var request = new DrawRequest(
            int.TryParse(form.Given("size"), out var size) ? size : null,
            form.Given("from"),
            form.Given("to"),
            form.Given("by")
        );
        var review = await reviews.DrawAsync(pathway, request, context.User, context.RequestAborted);
        return TypedResults.LocalRedirect($"/pathways/{review.Pathway}/reviews");
    }

    private static async Task<IResult> DiscardAsync(string id, Reviews reviews, CancellationToken cancel) =>
        TypedResults.LocalRedirect($"/pathways/{(await reviews.DiscardAsync(id, cancel)).Pathway}/reviews");

    // The name comes back in the address, so that a reviewer types it once.
    private static async Task<IResult> AnswerAsync(string id, string @case, Reviews reviews, HttpContext context)
    {
        var form = await Page.FormAsync(context);
        var request = new VerdictRequest(
            form.Given("outcome"),
            form.Given("note"),
            form.Given("by"),
            form.Given("previous") ?? Reviews.NoVerdict
        );
        await reviews.AnswerAsync(id, @case, request, context.User, context.RequestAborted);
        return TypedResults.LocalRedirect(
            Links.To($"/reviews/{id}", ("by", form.Given("by")), ("show", form.Given("show")))
        );
    }

    private static async Task<IResult> UploadAsync(string id, Reviews reviews, HttpContext context)
    {
        try
        {
            var (form, table) = await UploadForm.ReadSmallAsync(context);
            var changed = await reviews.AnswerAllAsync(
                id,
                ReviewSheet.Read(table),
                form.Given("by"),
                context.User,
                context.RequestAborted
            );
            return TypedResults.LocalRedirect(
                Links.To($"/reviews/{id}", ("by", form.Given("by")), ("taken", $"{changed}"))
            );
        }
        catch (UsageException mistake)
        {
            throw ApiException.BadRequest(mistake.Message);
        }
    }

    private static async Task<IResult> RefitAsync(
        string pathway,
        PathwayCatalog catalog,
        JobTable jobs,
        HttpContext context
    )
    {
        var cancel = context.RequestAborted;
        var active = await catalog.RequireAsync(pathway, cancel);
        var job = await jobs.AddAsync(RefitJob.Name, active.Id, active.Version, context.User.Identity?.Name, cancel);
        return TypedResults.LocalRedirect(JobEndpoints.PageOf(await jobs.WaitBrieflyAsync(job, cancel)));
    }

    private static async Task<IResult> OpenDraftAsync(
        string job,
        JobTable jobs,
        DraftService drafts,
        HttpContext context
    )
    {
        var cancel = context.RequestAborted;
        if (
            await jobs.RequireAsync(job, cancel)
                is not { Kind: RefitJob.Name, State: JobState.Done, Output: { } output }
            || DxJson.Read<RefitReport>(output) is not { Draft.Text: var text } report
        )
        {
            throw ApiException.NotFound("draft from that job");
        }

        var draft = new Draft(text) { Id = report.Pathway, OpenedVersion = report.Version };
        await drafts.SaveAsync(draft, context.User, cancel);
        return await EditorEndpoints.ShowAsync(
            context,
            draft,
            await drafts.CheckAsync(draft, null, context.User, cancel)
        );
    }
}
