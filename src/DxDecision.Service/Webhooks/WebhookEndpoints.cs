using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Storage.Events;

namespace DxDecision.Service.Webhooks;

internal static class WebhookEndpoints
{
    public static IServiceCollection AddWebhooks(this IServiceCollection services, Settings settings)
    {
        foreach (var (name, hook) in settings.Webhooks)
        {
            services.AddSingleton<IHostedService>(provider =>
                ActivatorUtilities.CreateInstance<WebhookSender>(provider, name, hook)
            );
        }

        return services.AddSingleton<WebhookStates>().AddSingleton<WebhookService>();
    }

    public static void MapWebhooks(this RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/webhooks").RefuseUnknownParameters().WithTags("Events");
        routes
            .MapGet("", (WebhookService service, CancellationToken cancel) => service.ListAsync(cancel))
            .Needs(Right.ReadQa, Right.Admin)
            .WithSummary("How delivery to each configured webhook stands");
        routes
            .MapPost("/{name}/resume", (string name, string? after, WebhookService service, CancellationToken cancel) =>
                service.ResumeAsync(name, after, cancel)
            )
            .Needs(Right.Admin)
            .WithSummary("Try again now, from where it stopped or after a cursor");
    }
}
