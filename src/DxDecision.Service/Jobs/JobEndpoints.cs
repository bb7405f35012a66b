using System.Security.Claims;
using System.Text.Json.Nodes;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Web;
using DxDecision.Storage;
using DxDecision.Storage.Model;
using DxDecision.Storage.Queries;
using Microsoft.AspNetCore.Http.HttpResults;

namespace DxDecision.Service.Jobs;

/// <param name="Progress">From 0 to 1.</param>
/// <param name="Result">Once it is done.</param>
/// <param name="Error">Why it failed.</param>
internal sealed record JobView(
    string Id,
    string Kind,
    string Pathway,
    JobState State,
    double Progress,
    DateTime CreatedAt,
    JsonNode? Result,
    string? Error
)
{
    public static JobView Of(JobRow job) =>
        job.State == JobState.Done
            ? new(
                job.Id,
                job.Kind,
                job.Pathway,
                job.State,
                1,
                job.CreatedAt.UtcDateTime,
                JsonNode.Parse(job.Output!),
                null
            )
            : new(job.Id, job.Kind, job.Pathway, job.State, job.Progress, job.CreatedAt.UtcDateTime, null, job.Output);
}

/// <summary>Shows and cancels jobs of any kind.</summary>
internal static class JobEndpoints
{
    // Most jobs on a small store end within this, and then need no page of progress.
    private static readonly TimeSpan ShortWait = TimeSpan.FromSeconds(10);

    public static IServiceCollection AddJobs(this IServiceCollection services) =>
        services.AddSingleton<JobTable>().AddHostedService<JobWorker>();

    public static void MapJobs(this RouteGroupBuilder api, WebApplication app)
    {
        var routes = api.MapGroup("/jobs").Needs(Right.ReadQa).WithTags("Jobs");
        routes
            .MapGet("/{id}", async (string id, JobTable jobs, CancellationToken cancel) =>
                JobView.Of(await jobs.RequireAsync(id, cancel))
            )
            .WithSummary("A job's progress and, once it is done, its result");
        routes
            .MapDelete("/{id}", async (string id, JobTable jobs, HttpContext context) =>
                JobView.Of(await CancelAsync(id, jobs, context.User, context.RequestAborted))
            )
            .WithSummary("Cancel a job; one that has ended stays as it is");

        var pages = app.MapGroup("/jobs").Needs(Right.ReadQa).ExcludeFromDescription();
        pages.MapGet("/{id}", ShowAsync);
        pages.MapPost("/{id}/cancel", async (string id, JobTable jobs, HttpContext context) =>
            TypedResults.LocalRedirect(PageOf(await CancelAsync(id, jobs, context.User, context.RequestAborted)))
        );
    }

    public static Accepted<JobView> Accepted(JobRow job) =>
        TypedResults.Accepted($"/api/v1/jobs/{job.Id}", JobView.Of(job));

    public static string PageOf(JobRow job) => $"/jobs/{job.Id}";

    public static async Task<JobRow> RequireAsync(this JobTable jobs, string id, CancellationToken cancel) =>
        await jobs.FindAsync(Query.PathId(id), cancel) ?? throw ApiException.NotFound("such job, or it has expired");

    /// <summary>The job once it has ended, or as it stands after a few seconds.</summary>
    public static async Task<JobRow> WaitBrieflyAsync(this JobTable jobs, JobRow job, CancellationToken cancel)
    {
        var started = TimeProvider.System.GetTimestamp();
        while (true)
        {
            var changed = jobs.Changed.Next;
            job = await jobs.RequireAsync(job.Id, cancel);
            if (job.EndedAt is not null || TimeProvider.System.GetElapsedTime(started) > ShortWait)
            {
                return job;
            }

            await Signal.WaitAsync(changed, TimeSpan.FromSeconds(1), cancel);
        }
    }

    private static async Task<IResult> ShowAsync(string id, JobTable jobs, IEnumerable<IJob> kinds, HttpContext context)
    {
        var job = await jobs.RequireAsync(id, context.RequestAborted);
        var result = kinds.Single(kind => kind.Kind == job.Kind).PageOf(job);
        if (job.State == JobState.Done)
        {
            return TypedResults.LocalRedirect(result);
        }

        if (job.EndedAt is null)
        {
            context.Response.Headers["Refresh"] = "2";
        }

        return await Page.RenderAsync<JobPage>(context, new { Job = job, Back = result });
    }

    private static async Task<JobRow> CancelAsync(
        string id,
        JobTable jobs,
        ClaimsPrincipal caller,
        CancellationToken cancel
    )
    {
        var job = await jobs.RequireAsync(id, cancel);
        if (job.StartedBy != caller.Identity?.Name)
        {
            caller.Demand(Right.Admin);
        }

        await jobs.EndAsync(job.Id, JobState.Cancelled, null, cancel);
        return await jobs.RequireAsync(id, cancel);
    }
}
