using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Service.FhirServers;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Intake;

/// <summary>The sources' FHIR servers, and how the catch-up with each stands.</summary>
internal static class CatchUpEndpoints
{
    public static IServiceCollection AddFhirServers(this IServiceCollection services, Settings settings)
    {
        foreach (var source in SourceServers.Sources(settings))
        {
            services.AddSingleton<IHostedService>(provider =>
            {
                var server = provider.GetRequiredService<SourceServers>().Of(source)!;
                return ActivatorUtilities.CreateInstance<CatchUpWorker>(provider, server);
            });
        }

        return services.AddSingleton<SourceServers>().AddSingleton<CatchUpStates>().AddSingleton<CatchUpService>();
    }

    public static void MapFhirServers(this RouteGroupBuilder api) =>
        api.MapGet("/intake/servers", (CatchUpService service, CancellationToken cancel) => service.ListAsync(cancel))
            .Needs(Right.ReadQa)
            .RefuseUnknownParameters()
            .WithTags("Intake")
            .WithSummary("How far each type has been read from the sources' FHIR servers, and what stopped it");
}
