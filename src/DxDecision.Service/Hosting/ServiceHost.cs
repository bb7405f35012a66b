using System.Text.Json.Serialization;
using DxDecision.Core;
using DxDecision.Service.Access;
using DxDecision.Service.Assessments;
using DxDecision.Service.CdsHooks;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Service.Controls;
using DxDecision.Service.Dashboard;
using DxDecision.Service.Drift;
using DxDecision.Service.Editor;
using DxDecision.Service.Events;
using DxDecision.Service.Hl7;
using DxDecision.Service.Incidents;
using DxDecision.Service.Intake;
using DxDecision.Service.Jobs;
using DxDecision.Service.Learning;
using DxDecision.Service.Loads;
using DxDecision.Service.Lots;
using DxDecision.Service.Mending;
using DxDecision.Service.Pathways;
using DxDecision.Service.Quality;
using DxDecision.Service.Removal;
using DxDecision.Service.Reports;
using DxDecision.Service.Security;
using DxDecision.Service.Simulation;
using DxDecision.Service.Telemetry;
using DxDecision.Service.Uploads;
using DxDecision.Service.Web;
using DxDecision.Service.Webhooks;
using DxDecision.Storage;
using DxDecision.Storage.Assessments;
using DxDecision.Storage.Batches;
using DxDecision.Storage.Events;
using DxDecision.Storage.Pathways;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Hosting;

/// <summary>Puts the service together.</summary>
internal static partial class ServiceHost
{
    /// <summary>A service whose store is migrated and whose pathways are active, ready to start.</summary>
    public static async Task<WebApplication> BuildAsync(
        IConfiguration configuration,
        TimeProvider clock,
        CancellationToken cancel
    )
    {
        var settings = Settings.From(configuration);
        var builder = WebApplication.CreateEmptyBuilder(
            new() { ContentRootPath = AppContext.BaseDirectory, ApplicationName = "dxdecision" }
        );
        builder.Configuration.AddConfiguration(configuration);
        builder.AddLogs();
        builder.AddWebServer();

        // Services stop in reverse: the doors first, the relay while it still has its bus, and the pipeline last.
        builder
            .Services.AddSingleton(settings)
            .AddSingleton(clock)
            .AddStorage()
            .AddIntake()
            .AddFhirServers(settings)
            .AddBus(settings)
            .AddEvents()
            .AddWebhooks(settings)
            .AddLots(settings)
            .AddDrift(settings)
            .AddControls()
            .AddIncidents()
            .AddHl7(settings);
        builder
            .Services.AddAssessments()
            .AddQuality()
            .AddRemoval(settings)
            .AddMending()
            .AddPathwayEditor()
            .AddJobs()
            .AddLearning()
            .AddCdsHooks()
            .AddReports()
            .AddDashboard()
            .AddLoads()
            .AddUploads()
            .AddSecurity(settings.Security)
            .KeepIdentityProviderPrivate()
            .AddAudit()
            .AddOperations()
            .AddTelemetry(settings);
        if (settings.Demo)
        {
            Demo.Register(builder.Services, settings);
        }

        builder.Services.ConfigureHttpJsonOptions(json =>
            DxJson.Configure(json.SerializerOptions).UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow
        );

        var app = builder.Build();
        try
        {
            // Each half is mostly compiling, so side by side they start sooner.
            await Task.WhenAll(
                Task.Run(() => PrepareAsync(app, settings, cancel), cancel),
                Task.Run(() => Assemble(app, settings), cancel)
            );
            return app;
        }
        catch
        {
            await app.DisposeAsync();
            throw;
        }
    }

    private static void Assemble(WebApplication app, Settings settings)
    {
        app.UseErrors();
        app.UseRefusals();
        app.UseRouting();
        app.UseSecurity(settings.Security);
        app.UseSecondClicks();
        app.MapRoutes();
        CompileRoutes(app);

        // Builds the bus and the workers now, while the store is being prepared.
        _ = app.Services.GetServices<IHostedService>();
    }

    // ASP.NET Core compiles every route each time that something asks for the list, as routing and authorization do.
    private static void CompileRoutes(IEndpointRouteBuilder app)
    {
        var compiled = new DefaultEndpointDataSource(app.DataSources.SelectMany(source => source.Endpoints));
        app.DataSources.Clear();
        app.DataSources.Add(compiled);
    }

    private static async Task PrepareAsync(WebApplication app, Settings settings, CancellationToken cancel)
    {
        await (
            settings.Demo
                ? Demo.LoadAsync(app.Services, cancel)
                : PathwayFolder.PrepareStoreAsync(
                    app.Services.GetRequiredService<Database>(),
                    settings,
                    step => LogUpgrade(app.Logger, step),
                    cancel
                )
        );
        await StarterNotices.LogAsync(app.Services.GetRequiredService<PathwayCatalog>(), app.Logger, cancel);
        ConnectionWarnings.Log(settings, app.Logger);
        var keys = app.Services.GetRequiredService<KeyRing>();
        await keys.ReadAsync(cancel);
        Loopback.RequireUrls(Urls(app.Configuration), keys.IsClosed);

        await app.Services.GetRequiredService<WebhookService>().PrepareAsync(cancel);
    }

    [LoggerMessage(LogLevel.Information, "Upgrading the store. {Step}")]
    private static partial void LogUpgrade(ILogger logger, string step);

    private static void MapRoutes(this WebApplication app)
    {
        var api = app.MapGroup("/api/v1");
        app.MapOperations();
        app.MapMetrics();
        app.MapFhir();
        app.MapHl7();
        app.MapCdsHooks(api);
        app.MapDashboard();
        app.MapSecurityPages();
        app.MapAssessmentPages();
        app.MapIntakePages();
        app.MapControlPages();
        app.MapIncidentPages();
        app.MapLotPages();
        app.MapReportPages();
        app.MapLoads(api);
        app.MapUploads();
        api.MapAssessments();
        api.MapPathways();
        app.MapPathwayEditor();
        api.MapJobs(app);
        api.MapLearning(app);
        api.MapQuality();
        api.MapDrift();
        api.MapControls();
        api.MapIncidents();
        api.MapAlarmHandling();
        api.MapLots();
        api.MapEvents();
        api.MapWebhooks();
        api.MapIntake();
        api.MapFhirServers();
        api.MapAudit();
        api.MapRemoval();
        app.MapDamage(api);
    }

    private static string Urls(IConfiguration configuration) =>
        configuration["Urls"] is { Length: > 0 } given ? given : Product.DefaultUrl;

    private static IServiceCollection AddStorage(this IServiceCollection services) =>
        services
            .AddSingleton(provider =>
                provider.GetRequiredService<Settings>().OpenDatabase(provider.GetRequiredService<TimeProvider>())
            )
            .AddSingleton<PathwayCatalog>()
            .AddSingleton(provider => new BatchWriter(
                provider.GetRequiredService<Database>(),
                provider.GetRequiredService<PathwayCatalog>()
            )
            {
                KeepsUnused = provider.GetRequiredService<Settings>().Retention.UnusedDays > 0,
            })
            .AddSingleton<Sweep>()
            .AddSingleton<EventLog>()
            .AddSingleton<AssessmentQueries>()
            .AddSingleton<PatientNumbers>()
            .AddSingleton<PatientRecords>()
            .AddSingleton<Submissions>()
            .AddScoped<Conflicts>()
            .AddSingleton<IntakeQueries>();

    private static void AddLogs(this WebApplicationBuilder builder)
    {
        builder.Logging.AddConfiguration(builder.Configuration.GetSection("Logging")).AddConsole();
        builder
            .Logging.AddFilter("Microsoft.Extensions.Diagnostics.HealthChecks", LogLevel.Critical)
            .AddFilter("Polly", LogLevel.None);
        builder.Logging.AddFilter("Microsoft.AspNetCore.DataProtection", LogLevel.Error);

        // Below warnings, and in its scopes, ASP.NET Core logs URLs, and those hold patient ids.
        builder
            .Logging.AddFilter("Microsoft.AspNetCore", LogLevel.Warning)
            .AddFilter("Microsoft.AspNetCore.Hosting.Diagnostics", LogLevel.None);
    }

    private static void AddWebServer(this WebApplicationBuilder builder)
    {
        builder.WebHost.UseKestrel(
            (context, kestrel) =>
            {
                kestrel.Configure(context.Configuration.GetSection("Kestrel"));
                kestrel.AddServerHeader = false;
                kestrel.Limits.MaxRequestBodySize = 1024 * 1024;
                kestrel.ConfigureEndpointDefaults(endpoint =>
                    Loopback.Require(
                        endpoint.IPEndPoint?.Address.ToString(),
                        kestrel.ApplicationServices.GetRequiredService<KeyRing>().IsClosed
                    )
                );
            }
        );

        // A request that waits for room to be read still fills its connection's buffer, which is 1 MB by default.
        builder.WebHost.UseSockets(sockets => sockets.MaxReadBufferSize = 64 * 1024);
        builder.WebHost.UseUrls(Urls(builder.Configuration));
        builder
            .Services.AddRouting()
            .AddProblemDetails()
            .Configure<RouteHandlerOptions>(routes => routes.ThrowOnBadRequest = true);
    }
}
