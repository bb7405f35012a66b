using System.Security.Claims;
using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Jobs;
using DxDecision.Service.Pathways;
using DxDecision.Service.Web;
using DxDecision.Storage.Model;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;
using Microsoft.AspNetCore.Http.HttpResults;

namespace DxDecision.Service.Editor;

/// <summary>The console's pages and forms that change pathways and lists of assays.</summary>
internal static class EditorEndpoints
{
    private const string TextChanged =
        "Nothing was activated: the text was changed after it was checked. "
        + "Read what follows, which is about the text as it is now.";
    private const string Overtaken =
        "Nothing was activated: someone else has changed this file since you checked yours. "
        + "Read what follows, which compares yours with what is active now.";

    private const string NotAccepted =
        "Nothing was activated: accept the examples' new answers first, or change the file.";

    public static IServiceCollection AddPathwayEditor(this IServiceCollection services) =>
        services
            .AddSingleton<UnusedCodes>()
            .AddSingleton<Openings>()
            .AddSingleton<DraftService>()
            .AddSingleton<DraftStore>()
            .AddSingleton<IJob, BacktestJob>();

    public static void MapPathwayEditor(this WebApplication app)
    {
        var pages = app.MapGroup("").ExcludeFromDescription();
        pages.MapPage<PathwaysPage>("/pathways", Rights.AnyReader);
        pages.MapGet(EditorLinks.Editor, OpenAsync).Needs(Right.Admin);
        pages.MapPost($"{EditorLinks.Editor}/check", CheckAsync).Needs(Right.Admin);
        pages
            .MapPost($"{EditorLinks.Editor}/discard", async (HttpContext context, DraftStore drafts) =>
            {
                await drafts.DiscardAsync((await Page.FormAsync(context)).Given("draft") ?? "", context.RequestAborted);
                return TypedResults.LocalRedirect("/pathways");
            })
            .Needs(Right.Admin);
        pages.MapPage<VersionsPage>("/pathways/{pathway}/versions", Right.ReadQa, Right.Admin);
        pages.MapPost($"{EditorLinks.Editor}/activate", ActivateAsync).Needs(Right.Admin);
        pages
            .MapGet(EditorLinks.Mapping, (HttpContext context, CancellationToken _) =>
                Page.RenderAsync<MappingPage>(context)
            )
            .Needs(Right.ReadQa);
        pages.MapPage<RetirePage>(EditorLinks.Retire("{pathway}"), Right.Admin);
        pages.MapPost(EditorLinks.Retire("{pathway}"), RetireAsync).Needs(Right.Admin);
        pages.MapPost("/assays/{pathway}/{test}/settings", AssayForm.SaveAsync).Needs(Right.Admin);
        pages.MapPost("/assays/{pathway}/{test}/removal", AssayForm.RemoveAsync).Needs(Right.Admin);
        pages.MapPost($"{EditorLinks.Mapping}/watch", WatchAsync).Needs(Right.Admin);
    }

    /// <summary>The editor with a checked draft, or the progress of its backtest.</summary>
    /// <param name="refusal">Why it was not activated.</param>
    public static async Task<IResult> ShowAsync(HttpContext context, Draft draft, Check check, string? refusal = null)
    {
        if (check.Waiting is { } job)
        {
            return TypedResults.LocalRedirect(JobEndpoints.PageOf(job));
        }

        var status = check.Review is null ? StatusCodes.Status422UnprocessableEntity : StatusCodes.Status200OK;
        return await Page.RenderAsync<EditorPage>(
            context,
            new
            {
                Draft = draft,
                Check = check,
                Refusal = refusal,
            },
            refusal is null ? status : StatusCodes.Status409Conflict
        );
    }

    private static async Task<IResult> OpenAsync(
        HttpContext context,
        Openings openings,
        DraftService service,
        JobTable jobs,
        CancellationToken cancel
    )
    {
        string? Given(string name) => Query.Text(OrNull(context.Request.Query[name]));

        if (Given("draft") is { } key)
        {
            var saved = await service.OpenAsync(key, cancel);
            var job = Given("job") is { } backtest ? await jobs.FindAsync(backtest, cancel) : null;
            return job?.State == JobState.Done
                ? await ShowAsync(context, saved, await service.CheckAsync(saved, job, context.User, cancel))
                : await Page.RenderAsync<EditorPage>(context, new { Draft = saved });
        }

        var draft = (Given("assay"), Given("pathway"), Given("starter"), Given("new")) switch
        {
            ({ } assay, _, _, _) => await openings.MappingAsync(
                Mapping.Of(Given("code"), Given("unit"), Given("reason")),
                assay,
                cancel
            ),
            (_, { } id, _, _) => await openings.FileAsync(id, Given("version"), cancel),
            (_, _, { } starter, _) => await openings.StarterAsync(starter, cancel),
            (_, _, _, "assays") => await openings.NewListAsync(cancel),
            _ => Openings.NewPathway(),
        };
        return await Page.RenderAsync<EditorPage>(context, new { Draft = draft });
    }

    private static async Task<IResult> CheckAsync(HttpContext context, DraftService service, Auditor auditor)
    {
        var draft = DraftOf(await Page.FormAsync(context));
        await service.SaveAsync(draft, context.User, context.RequestAborted);
        var check = await service.CheckAsync(draft, null, context.User, context.RequestAborted);
        auditor.Target = TargetOf(check.Review?.File);
        return await ShowAsync(context, draft, check);
    }

    private static async Task<IResult> ActivateAsync(
        HttpContext context,
        DraftService service,
        DraftStore drafts,
        Auditor auditor
    )
    {
        var form = await Page.FormAsync(context);
        var draft = DraftOf(form);
        var file = PathwayFile.Check(draft.Text).Definition;
        auditor.Target = TargetOf(file);

        var activation = await service.ActivateAsync(file, ApprovalOf(form, context.User), context.RequestAborted);
        if (activation == Activation.Done)
        {
            await drafts.DiscardAsync(draft.Key, context.RequestAborted);
            return ShowActivated(file!);
        }

        await service.SaveAsync(draft, context.User, context.RequestAborted);
        var refusal = activation switch
        {
            Activation.TextChanged => TextChanged,
            Activation.NotAccepted => NotAccepted,
            _ => Overtaken,
        };
        return await ShowAsync(
            context,
            draft,
            await service.CheckAsync(draft, null, context.User, context.RequestAborted),
            refusal
        );
    }

    private static async Task<IResult> WatchAsync(
        HttpContext context,
        PathwayCatalog catalog,
        UnusedCodes unused,
        DraftService service,
        Auditor auditor
    )
    {
        var cancel = context.RequestAborted;
        var form = await Page.FormAsync(context);
        var code = Mapping.Of(Query.Text(form["code"]), null, null).Code;
        var allowable = AssayDraft.AllowableBiasIn(form["allowableBias"], "allowableBias");
        var active = (await catalog.CurrentAsync(cancel)).Set;
        var shown = await WatchProposal.ForAsync(code, unused, active, cancel);
        var proposal = await WatchProposal.ForAsync(code, unused, active, cancel, allowable);
        auditor.Target = TargetOf(proposal.File);

        // The person saw the list without the bias that they have now typed.
        var approval = ApprovalOf(form, context.User);
        approval =
            approval.Version == shown.File?.Version ? approval with { Version = proposal.File?.Version } : approval;
        return await service.ActivateAsync(proposal.File, approval, cancel) == Activation.Done
            ? ShowActivated(proposal.File!)
            : throw new ApiException(
                StatusCodes.Status409Conflict,
                "Nothing was activated: the lists of assays, or this code's usual unit, "
                    + "have changed since the page was shown. Look at it again."
            );
    }

    private static async Task<IResult> RetireAsync(string pathway, HttpContext context, PathwayCatalog catalog)
    {
        var shown = (await Page.FormAsync(context)).Given("version");
        var active = (await catalog.CurrentAsync(context.RequestAborted)).Set.Files.FirstOrDefault(file =>
            file.Id == pathway
        );
        if (active is not null && active.Version != shown)
        {
            throw ApiException.Conflict("Someone has activated another version since this page was shown.");
        }

        await catalog.RetireAsync(pathway, context.RequestAborted);
        return TypedResults.LocalRedirect("/pathways");
    }

    private static RedirectHttpResult ShowActivated(Definition file) =>
        TypedResults.LocalRedirect(EditorLinks.Activated(file));

    private static string? TargetOf(Definition? file) =>
        file is null ? null : $"pathway={file.Id} version={file.Version}";

    private static Draft DraftOf(IFormCollection form) =>
        new($"{form["text"]}".Replace("\r\n", "\n", StringComparison.Ordinal))
        {
            Key = $"{(Guid.TryParse(form["draft"], out var key) ? key : Guid.NewGuid()):N}",
            Id = Query.Text(OrNull(form["pathway"])),
            OpenedVersion = Query.Text(OrNull(form["opened"])),
            Advice = OrNull(form["advice"]),
        };

    private static Approval ApprovalOf(IFormCollection form, ClaimsPrincipal caller) =>
        new(
            OrNull(form["version"]),
            OrNull(form["replaces"]),
            form.ContainsKey("accept"),
            new(caller.Signing(form["by"]), Signers.Note(form["why"], "why"))
        );

    private static string? OrNull(string? value) => string.IsNullOrEmpty(value) ? null : value;
}
