using System.Diagnostics.Metrics;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using OpenTelemetry.Exporter;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace DxDecision.Service.Telemetry;

/// <summary>Prometheus metrics and OpenTelemetry traces. Neither holds a patient's data.</summary>
internal static class TelemetrySetup
{
    public const string Name = "DxDecision";

    public static IServiceCollection AddTelemetry(this IServiceCollection services, Settings settings)
    {
        var telemetry = services
            .AddSingleton(provider => provider.GetRequiredService<IMeterFactory>().Create(Name))
            .AddSingleton<IntakeMeter>()
            .AddSingleton<StoreGauges>()
            .AddSingleton<StoreHealth>()
            .AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService("dxdecision", serviceVersion: Product.Version))
            .WithMetrics(metrics =>
                metrics
                    .AddMeter(Name, "Microsoft.AspNetCore.Hosting", "System.Runtime")
                    .AddPrometheusExporter(scrape => scrape.ScrapeResponseCacheDurationMilliseconds = 0)
            );
        if (settings.OtlpEndpoint is { } endpoint)
        {
            telemetry.WithTracing(traces =>
                traces
                    .AddSource(Name, MassTransit.Logging.DiagnosticHeaders.DefaultListenerName)
                    .AddAspNetCoreInstrumentation(requests =>
                    {
                        requests.Filter = context =>
                            !context.Request.Path.StartsWithSegments("/health", StringComparison.Ordinal);

                        // URLs hold patient ids. The route's pattern stays.
                        requests.EnrichWithHttpRequest = (span, _) =>
                            span.SetTag("url.path", null).SetTag("url.query", null);
                    })
                    .AddOtlpExporter(otlp =>
                    {
                        otlp.Endpoint = endpoint;
                        otlp.Protocol = OtlpExportProtocol.HttpProtobuf;
                    })
            );
        }

        return services;
    }

    public static void MapMetrics(this WebApplication app) =>
        app.MapPrometheusScrapingEndpoint(
                "/metrics",
                null,
                scrape =>
                    scrape.Use(
                        async (context, next) =>
                        {
                            await context
                                .RequestServices.GetRequiredService<StoreGauges>()
                                .RefreshAsync(context.RequestAborted);
                            await next(context);
                        }
                    ),
                null
            )
            .Needs(Right.ReadQa);
}
