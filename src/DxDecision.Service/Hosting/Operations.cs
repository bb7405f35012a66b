using DxDecision.Service.Common;
using DxDecision.Service.Telemetry;
using DxDecision.Storage.Events;
using Microsoft.AspNetCore.Diagnostics.HealthChecks;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Scalar.AspNetCore;

namespace DxDecision.Service.Hosting;

/// <summary>Health, and the description of the API.</summary>
internal static class Operations
{
    public static IServiceCollection AddOperations(this IServiceCollection services)
    {
        services.AddHealthChecks().AddCheck<DatabaseCheck>("database");
        return services.AddOpenApi(options =>
            options.AddDocumentTransformer(
                (document, _, _) =>
                {
                    document.Info = new()
                    {
                        Title = "DxDecision",
                        Version = Product.Version,
                        Description = "Decision support and assay monitoring for lab results.",
                    };
                    return Task.CompletedTask;
                }
            )
        );
    }

    public static void MapOperations(this WebApplication app)
    {
        app.MapHealthChecks("/health/live", new() { Predicate = _ => false }).AllowAnonymous().DisableRateLimiting();
        app.MapHealthChecks(
                "/health/ready",
                new HealthCheckOptions
                {
                    ResultStatusCodes = { [HealthStatus.Degraded] = StatusCodes.Status503ServiceUnavailable },
                    ResponseWriter = (context, report) =>
                        context.Response.WriteAsJsonAsync(
                            new
                            {
                                report.Status,
                                Checks = report.Entries.ToDictionary(check => check.Key, check => check.Value.Status),
                            }
                        ),
                }
            )
            .AllowAnonymous()
            .DisableRateLimiting();
        app.MapOpenApi().AllowAnonymous();

        // The page's script is served from here. Its fonts, telemetry and assistant would call other hosts.
        app.MapScalarApiReference("/docs", page =>
                page.WithTitle("DxDecision API")
                    .DisableDefaultFonts()
                    .DisableTelemetry()
                    .DisableAgent()
                    .HideDeveloperTools()
            )
            .AllowAnonymous()
            .AddEndpointFilter(
                (request, next) =>
                {
                    request.HttpContext.Response.Headers.ContentSecurityPolicy =
                        "default-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'";
                    return next(request);
                }
            );
    }

    private sealed class DatabaseCheck(EventLog log, StoreHealth health) : IHealthCheck
    {
        private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

        public async Task<HealthCheckResult> CheckHealthAsync(
            HealthCheckContext context,
            CancellationToken cancellationToken = default
        )
        {
            // The query is left to its own timeout. Cancelling it would wait for the server, over a link that may be
            // silent.
            await log.HeadAsync(CancellationToken.None).WaitAsync(Patience, cancellationToken);
            return await health.TakesWritesAsync(cancellationToken)
                ? HealthCheckResult.Healthy()
                : HealthCheckResult.Unhealthy();
        }
    }
}
