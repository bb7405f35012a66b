using DxDecision.Core;
using DxDecision.Core.Accuracy;
using DxDecision.Core.Pathways;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Editor;
using DxDecision.Service.Jobs;
using DxDecision.Service.Pathways;
using DxDecision.Service.Views;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Learning;

/// <summary>The API of reviews, refits, backtests and the use report.</summary>
internal static class LearningEndpoints
{
    private const string Tag = "Local outcomes";

    public static IServiceCollection AddLearning(this IServiceCollection services) =>
        services
            .AddSingleton<ReviewBook>()
            .AddSingleton<UseQueries>()
            .AddScoped<Reviews>()
            .AddSingleton<IJob, RefitJob>();

    public static void MapLearning(this RouteGroupBuilder api, WebApplication app)
    {
        api.MapReviews();
        app.MapLearningPages();

        var routes = api.MapGroup("/pathways/{pathway}").Needs(Right.ReadQa).WithTags(Tag);
        routes.MapPost("/refits", RefitAsync).WithSummary("Start a refit, as a job; it activates nothing");
        routes
            .MapPost("/backtests", BacktestAsync)
            .Accepts<string>("application/yaml", "*/*")
            .WithSummary("Start a backtest of the file in the body, as a job");
        routes
            .MapGet("/use", UseAsync)
            .RefuseUnknownParameters()
            .WithSummary("What was done after the advice, by month, site or ward");
    }

    public static async Task<UseReport> ReportAsync(
        this UseQueries queries,
        Pathway pathway,
        string? by,
        string? from,
        string? to,
        CancellationToken cancel
    ) =>
        await queries.ReportAsync(
            new(pathway.Id, Query.Time(from, nameof(from)), Query.Time(to, nameof(to))),
            Query.Choice<UseBy>(by, nameof(by)) ?? UseBy.Month,
            cancel
        );

    private static void MapReviews(this RouteGroupBuilder api)
    {
        var routes = api.MapGroup("").WithTags(Tag);
        routes
            .MapPost(
                "/pathways/{pathway}/reviews",
                (string pathway, DrawRequest request, Reviews reviews, HttpContext context) =>
                    reviews.DrawAsync(pathway, request, context.User, context.RequestAborted)
            )
            .Needs(Right.HandleAlarms)
            .WithSummary("Draw a random sample of unverified episodes");
        routes
            .MapGet("/pathways/{pathway}/reviews", (string pathway, Reviews reviews, CancellationToken cancel) =>
                reviews.ListAsync(pathway, cancel)
            )
            .Needs(Right.ReadQa, Right.HandleAlarms)
            .WithSummary("A pathway's reviews, newest first");
        routes
            .MapGet("/reviews/{id}", (string id, Reviews reviews, CancellationToken cancel) =>
                reviews.FindAsync(id, cancel)
            )
            .Needs(Right.ReadQa, Right.HandleAlarms)
            .WithSummary("How far a review has come");
        routes
            .MapDelete("/reviews/{id}", (string id, Reviews reviews, CancellationToken cancel) =>
                reviews.DiscardAsync(id, cancel)
            )
            .Needs(Right.HandleAlarms)
            .WithSummary("Discard a review that has no verdict");
        routes
            .MapGet("/reviews/{id}/cases", CasesAsync)
            .Needs(Right.ReadPatients)
            .WithSummary("The blind queue, in random order");

        var verdicts = routes
            .MapGroup("/reviews/{id}/cases/{case}")
            .Needs(Right.HandleAlarms)
            .AlsoNeeds(Right.ReadPatients);
        verdicts
            .MapPut("", (string id, string @case, VerdictRequest request, Reviews reviews, HttpContext context) =>
                string.IsNullOrEmpty(request.Outcome)
                    ? throw ApiException.BadRequest("`outcome` must be diseased, disease-free or cannot-tell.")
                    : reviews.AnswerAsync(id, @case, request, context.User, context.RequestAborted)
            )
            .WithSummary("Give or correct a verdict");
        verdicts
            .MapDelete("", (string id, string @case, string? by, Reviews reviews, HttpContext context) =>
                reviews.AnswerAsync(id, @case, new(null, null, by), context.User, context.RequestAborted)
            )
            .WithSummary("Take a verdict back");
    }

    private static async Task<IResult> CasesAsync(
        string id,
        bool? answered,
        int? offset,
        int? limit,
        string? format,
        Reviews reviews,
        CancellationToken cancel
    )
    {
        var cases = await reviews.CasesAsync(
            id,
            answered,
            Math.Max(0, offset ?? 0),
            Math.Min(Query.Limit(limit, Reviews.MostCases, int.MaxValue), Reviews.MostCases),
            cancel
        );
        return Csv.Or(cases, format, "review", () => ReviewSheet.Rows(cases));
    }

    private static async Task<IResult> RefitAsync(
        string pathway,
        PathwayCatalog catalog,
        JobTable jobs,
        HttpContext context
    )
    {
        var active = await catalog.RequireAsync(pathway, context.RequestAborted);
        return JobEndpoints.Accepted(
            await jobs.AddAsync(
                RefitJob.Name,
                active.Id,
                active.Version,
                context.User.Identity?.Name,
                context.RequestAborted
            )
        );
    }

    private static async Task<IResult> BacktestAsync(string pathway, JobTable jobs, HttpContext context)
    {
        var file =
            await PathwayEndpoints.FileOfAsync(context.Request, pathway, context.RequestAborted) as Pathway
            ?? throw new ApiException(
                StatusCodes.Status422UnprocessableEntity,
                "A list of assays makes no decisions to backtest."
            );
        var input = DxJson.Write(new BacktestInput(file.Text, null));
        return JobEndpoints.Accepted(
            await jobs.AddAsync(BacktestJob.Name, file.Id, input, context.User.Identity?.Name, context.RequestAborted)
        );
    }

    private static async Task<IResult> UseAsync(
        string pathway,
        string? by,
        string? from,
        string? to,
        string? format,
        PathwayCatalog catalog,
        UseQueries queries,
        CancellationToken cancel
    )
    {
        static object?[] Row(UseGroup group) =>
            [
                group.Key,
                group.Episodes,
                group.RuleOuts,
                group.TestedAnyway,
                group.Missed,
                group.Unverified,
                group.MissedRate.Lower,
                group.MissedRate.Upper,
            ];

        var report = await queries.ReportAsync(await catalog.RequireAsync(pathway, cancel), by, from, to, cancel);
        object?[] header =
        [
            "key",
            "episodes",
            "ruleOuts",
            "testedAnyway",
            "missed",
            "unverified",
            "missedRateLower",
            "missedRateUpper",
        ];
        return Csv.Or(report, format, "use", () => report.Groups.Prepend(report.Total).Select(Row).Prepend(header));
    }
}
