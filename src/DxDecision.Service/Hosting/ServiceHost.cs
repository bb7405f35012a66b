using System.Reflection;
using DxDecision.Core;
using DxDecision.Service.Assessments;
using DxDecision.Service.Drift;
using DxDecision.Service.Events;
using DxDecision.Service.Intake;
using DxDecision.Service.Pathways;
using DxDecision.Service.Quality;
using DxDecision.Service.Simulation;
using DxDecision.Storage;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Events;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Hosting;

/// <summary>Puts the service together.</summary>
internal static class ServiceHost
{
    public const string DefaultUrl = "http://localhost:5080";

    public static string Version { get; } =
        typeof(ServiceHost).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()?.InformationalVersion.Split('+')[0] ?? "";

    /// <summary>A service whose store is migrated and whose pathways are active, ready to start.</summary>
    public static async Task<WebApplication> BuildAsync(IConfiguration configuration, TimeProvider clock, CancellationToken cancel)
    {
        var settings = Settings.From(configuration);
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory, ApplicationName = "dxdecision" });
        builder.Configuration.AddConfiguration(configuration);
        builder.AddLogs();
        builder.AddWebServer();

        // Services stop in reverse: the doors first, the relay while it still has its bus, and the pipeline last.
        builder.Services.AddSingleton(settings).AddSingleton(clock).AddStorage().AddIntake().AddBus(settings).AddEvents().AddDrift(settings).AddOperations();
        builder.Services.AddHostedService<SweepService>();
        if (settings.Demo)
        {
            Demo.Register(builder.Services, settings);
        }

        builder.Services.ConfigureHttpJsonOptions(json => DxJson.Configure(json.SerializerOptions).UnmappedMemberHandling = System.Text.Json.Serialization.JsonUnmappedMemberHandling.Disallow);

        var app = builder.Build();
        try
        {
            await (settings.Demo ? Demo.LoadAsync(app.Services, cancel) : PathwayFolder.PrepareStoreAsync(app.Services.GetRequiredService<Database>(), settings, cancel));
        }
        catch
        {
            await app.DisposeAsync();
            throw;
        }

        app.UseErrors();
        app.UseRouting();
        app.MapOperations();
        app.MapFhir();
        var api = app.MapGroup("/api/v1");
        api.MapAssessments();
        api.MapPathways();
        api.MapQuality();
        api.MapDrift();
        api.MapEvents();
        api.MapIntake();
        return app;
    }

    private static IServiceCollection AddStorage(this IServiceCollection services) => services
        .AddSingleton(provider => provider.GetRequiredService<Settings>().OpenDatabase(provider.GetRequiredService<TimeProvider>()))
        .AddSingleton<PathwayCatalog>()
        .AddSingleton<BatchWriter>()
        .AddSingleton<Sweep>()
        .AddSingleton<EventLog>()
        .AddSingleton<AssessmentQueries>()
        .AddSingleton<IntakeQueries>()
        .AddSingleton<TallyQueries>()
        .AddSingleton<SampleQueries>()
        .AddSingleton<QualityReports>();

    private static void AddLogs(this WebApplicationBuilder builder)
    {
        builder.Logging.AddConfiguration(builder.Configuration.GetSection("Logging")).AddConsole();
        builder.Logging.AddFilter("Microsoft.Extensions.Diagnostics.HealthChecks", LogLevel.Critical).AddFilter("Polly", LogLevel.None);

        // Below warnings, and in its scopes, ASP.NET Core logs URLs, and those hold patient ids.
        builder.Logging.AddFilter("Microsoft.AspNetCore", LogLevel.Warning).AddFilter("Microsoft.AspNetCore.Hosting.Diagnostics", LogLevel.None);
    }

    private static void AddWebServer(this WebApplicationBuilder builder)
    {
        builder.WebHost.UseKestrel((context, kestrel) =>
        {
            kestrel.Configure(context.Configuration.GetSection("Kestrel"));
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = 1024 * 1024;
            kestrel.ConfigureEndpointDefaults(endpoint => Loopback.Require(endpoint.IPEndPoint?.Address.ToString()));
        });
        var urls = builder.Configuration["Urls"] is { Length: > 0 } given ? given : DefaultUrl;
        Loopback.RequireUrls(urls);
        builder.WebHost.UseUrls(urls);
        builder.Services.AddRouting().AddProblemDetails().Configure<RouteHandlerOptions>(routes => routes.ThrowOnBadRequest = true);
    }
}
