using System.Globalization;
using System.Text;
using DxDecision.Core.Drift;
using DxDecision.Core.Facts;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Service.Dashboard.Pages;
using DxDecision.Service.Events;
using DxDecision.Service.Incidents;
using DxDecision.Service.Intake;
using DxDecision.Service.Security;
using DxDecision.Service.Web;
using DxDecision.Service.Webhooks;
using DxDecision.Storage.Events;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Dashboard;

/// <summary>The console: pages rendered on the server, and the forms that they post.</summary>
internal static class DashboardEndpoints
{
    public static IServiceCollection AddDashboard(this IServiceCollection services) =>
        services.AddHttpContextAccessor().AddSingleton<SignedReports>();

    public static void MapDashboard(this WebApplication app, Settings settings)
    {
        var pages = app.MapGroup("").ExcludeFromDescription();
        pages.MapGet("/assets/{name}", StaticFiles.Serve).AllowAnonymous().DisableRateLimiting();
        pages.MapSignIn(settings);

        Right[] anyReader = [Right.ReadQa, Right.ReadPatients, Right.Admin];
        pages
            .MapGet("/", async (HttpContext context, CancellationToken _) =>
                context.User.Has(Right.ReadQa)
                    ? await Page.RenderAsync<OverviewPage>(context)
                    : TypedResults.LocalRedirect(context.User.Has(Right.ReadPatients) ? "/patients" : "/audit")
            )
            .Needs(anyReader);
        pages.MapGet("/live", LiveAsync).Needs(Right.ReadQa);
        pages.MapPage<AssayPage>("/assays/{pathway}/{test}", Right.ReadQa);
        pages.MapPage<PathwaysPage>("/pathways", anyReader);
        pages.MapPage<PathwayPage>("/pathways/{pathway}", anyReader);
        pages.MapPage<WhatIfPage>("/what-if", anyReader);
        pages.MapPage<PatientsPage>("/patients", Right.ReadPatients);
        pages.MapPage<PatientPage>("/patient", Right.ReadPatients);
        pages.MapPage<IntakePage>("/intake", Right.ReadQa);
        pages.MapPage<QuarantinePage>("/quarantine/{id}", Right.ReadPatients);
        pages.MapPage<SubscribersPage>("/subscribers", Right.ReadQa);
        pages.MapPage<AuditPage>("/audit", Right.Admin);

        pages.MapPost("/assays/{pathway}/{test}/baselines/{signal}", SetBaselineAsync).Needs(Right.HandleAlarms);
        pages
            .MapPost("/quarantine/{id}/replay", async (string id, HttpContext context, Quarantine quarantine) =>
                await ThenAsync(
                    quarantine.ReplayAsync(
                        id,
                        Encoding.UTF8.GetBytes($"{(await Page.FormAsync(context))["body"]}"),
                        context.RequestAborted
                    ),
                    "/intake?done=replay"
                )
            )
            .Needs(Right.Admin);
        pages
            .MapPost("/quarantine/{id}/discard", (string id, Quarantine quarantine, CancellationToken cancel) =>
                ThenAsync(quarantine.DiscardAsync(id, cancel), "/intake?done=discard")
            )
            .Needs(Right.Admin);
        pages.MapPost("/patient-conflicts/settle", SettleAsync).Needs(Right.Admin);
        pages
            .MapPost("/webhooks/{name}/resume", (string name, WebhookService service, CancellationToken cancel) =>
                ThenAsync(service.ResumeAsync(name, null, cancel), "/subscribers")
            )
            .Needs(Right.Admin);
    }

    private static async Task<IResult> SettleAsync(HttpContext context, Conflicts conflicts)
    {
        var form = await Page.FormAsync(context);
        string? Given(string name) => $"{form[name]}" is { Length: > 0 } text ? text : null;

        var request = new SettleRequest(
            Given("patient"),
            Query.Day(Given("born"), "born"),
            Query.Choice<Sex>(Given("sex"), "sex"),
            People: int.TryParse(Given("people"), out var people) ? people : null
        );
        return await ThenAsync(
            conflicts.SettleAsync(request, context.User, context.RequestAborted),
            "/intake?done=settle"
        );
    }

    private static async Task<IResult> ThenAsync(Task act, string page)
    {
        await act;
        return TypedResults.LocalRedirect(page);
    }

    private static async Task<IResult> SetBaselineAsync(
        string pathway,
        string test,
        string signal,
        HttpContext context,
        AlarmService service
    )
    {
        var form = await Page.FormAsync(context);
        var chosen = Query.Choice<DriftSignal>(signal, nameof(signal)).GetValueOrDefault();
        await service.AcceptAsync(
            new(pathway),
            test,
            chosen,
            new(form["by"], form["reason"], BaselineIn(form)),
            context
        );
        return TypedResults.LocalRedirect($"{Links.Assay(pathway, test)}#charts");
    }

    private static double? BaselineIn(IFormCollection form)
    {
        if (form.Given("baseline") is not { } typed)
        {
            return null;
        }

        return double.TryParse(typed, NumberStyles.Float, CultureInfo.InvariantCulture, out var percent)
            ? percent / 100
            : throw ApiException.BadRequest("The `baseline` must be a percentage.");
    }

    // Says only that something has happened, so it needs no right to read patients.
    private static Task LiveAsync(HttpContext context, Streams streams, EventLog log)
    {
        var told = -1L;
        return streams.RunAsync(context, async (send, cancel) =>
        {
            if (await log.HeadAsync(cancel) is var head && head != told)
            {
                send($"data: {told = head}");
            }

            await Task.Delay(TimeSpan.FromMilliseconds(250), cancel);
            return false;
        });
    }
}
