using DxDecision.Core.PathwayFiles;
using DxDecision.Core.Pathways;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Web;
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

    public static IServiceCollection AddPathwayEditor(this IServiceCollection services) =>
        services.AddSingleton<UnusedCodes>().AddSingleton<Openings>().AddSingleton<DraftService>();

    public static void MapPathwayEditor(this WebApplication app)
    {
        var pages = app.MapGroup("").ExcludeFromDescription();
        pages.MapGet(EditorLinks.Editor, OpenAsync).Needs(Right.Admin);
        pages.MapPost($"{EditorLinks.Editor}/check", CheckAsync).Needs(Right.Admin);
        pages.MapPost($"{EditorLinks.Editor}/activate", ActivateAsync).Needs(Right.Admin);
        pages
            .MapGet(EditorLinks.Mapping, (HttpContext context, CancellationToken _) =>
                Page.RenderAsync<MappingPage>(context)
            )
            .Needs(Right.ReadQa);
        pages.MapPost($"{EditorLinks.Mapping}/watch", WatchAsync).Needs(Right.Admin);
    }

    private static async Task<IResult> OpenAsync(HttpContext context, Openings openings, CancellationToken cancel)
    {
        string? Given(string name) => Query.Text(OrNull(context.Request.Query[name]));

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
        var check = await service.CheckAsync(draft, context.User, context.RequestAborted);
        auditor.Target = TargetOf(check.Review?.File);
        var status = check.Review is null ? StatusCodes.Status422UnprocessableEntity : StatusCodes.Status200OK;
        return await Page.RenderAsync<EditorPage>(context, new { Draft = draft, Check = check }, status);
    }

    private static async Task<IResult> ActivateAsync(HttpContext context, DraftService service, Auditor auditor)
    {
        var form = await Page.FormAsync(context);
        var draft = DraftOf(form);
        var file = PathwayFile.Check(draft.Text).Definition;
        auditor.Target = TargetOf(file);

        var activation = await service.ActivateAsync(file, ApprovalOf(form), context.RequestAborted);
        if (activation == Activation.Done)
        {
            return ShowActivated(file!);
        }

        var check = await service.CheckAsync(draft, context.User, context.RequestAborted);
        var refusal = activation == Activation.TextChanged ? TextChanged : Overtaken;
        var shown = new
        {
            Draft = draft,
            Check = check,
            Refusal = refusal,
        };
        return await Page.RenderAsync<EditorPage>(context, shown, StatusCodes.Status409Conflict);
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
        var proposal = await WatchProposal.ForAsync(code, unused, (await catalog.CurrentAsync(cancel)).Set, cancel);
        auditor.Target = TargetOf(proposal.File);

        return await service.ActivateAsync(proposal.File, ApprovalOf(form), cancel) == Activation.Done
            ? ShowActivated(proposal.File!)
            : throw new ApiException(
                StatusCodes.Status409Conflict,
                "Nothing was activated: the lists of assays, or this code's usual unit, "
                    + "have changed since the page was shown. Go back and reload it."
            );
    }

    private static RedirectHttpResult ShowActivated(Definition file) =>
        TypedResults.LocalRedirect(EditorLinks.Activated(file));

    private static string? TargetOf(Definition? file) =>
        file is null ? null : $"pathway={file.Id} version={file.Version}";

    private static Draft DraftOf(IFormCollection form) =>
        new($"{form["text"]}".Replace("\r\n", "\n", StringComparison.Ordinal))
        {
            Id = Query.Text(OrNull(form["pathway"])),
            OpenedVersion = Query.Text(OrNull(form["opened"])),
            Advice = OrNull(form["advice"]),
        };

    private static Approval ApprovalOf(IFormCollection form) => new(OrNull(form["version"]), OrNull(form["replaces"]));

    private static string? OrNull(string? value) => string.IsNullOrEmpty(value) ? null : value;
}
