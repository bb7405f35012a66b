using System.Globalization;
using System.Threading.RateLimiting;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Storage.Access;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.HttpOverrides;
using Microsoft.AspNetCore.OpenApi;

namespace DxDecision.Service.Security;

internal static class SecuritySetup
{
    private const int BurstSeconds = 10;

    public static IServiceCollection AddSecurity(this IServiceCollection services, SecuritySettings security)
    {
        var authentication = services
            .AddAuthentication(Rights.Scheme)
            .AddScheme<AuthenticationSchemeOptions, CallerHandler>(Rights.Scheme, null)
            .AddSignIn();
        if (security.Oidc is { } oidc)
        {
            authentication.AddOidc(oidc);
        }

        // A route that nobody marked is closed to all. What is not a route may go on to its 404 or 405.
        services
            .AddAuthorizationBuilder()
            .AddFallbackPolicy("closed", policy =>
                policy.RequireAssertion(check =>
                    check.Resource is HttpContext http && http.GetEndpoint() is not RouteEndpoint
                )
            );
        services.ConfigureAll<OpenApiOptions>(OpenApiSecurity.Declare);
        services.AddCors(cors =>
            cors.AddDefaultPolicy(policy =>
                policy.WithOrigins([.. security.AllowedOrigins]).AllowAnyHeader().AllowAnyMethod()
            )
        );
        services.AddRateLimiter(limits =>
        {
            limits.GlobalLimiter = PartitionedRateLimiter.Create<HttpContext, string>(context =>
                context.User.Identity is { IsAuthenticated: true } caller
                    ? Bucket($"caller {caller.Name}", security.RequestsPerSecond)
                    : Bucket($"address {context.Connection.RemoteIpAddress}", security.AnonymousRequestsPerSecond)
            );
            limits.OnRejected = (rejected, _) =>
            {
                rejected.HttpContext.Response.Headers.RetryAfter = 1.ToString(CultureInfo.InvariantCulture);
                throw new ApiException(StatusCodes.Status429TooManyRequests, "The caller is over its rate limit.");
            };
        });
        return services
            .AddMemoryCache()
            .AddSingleton<ApiKeys>()
            .AddSingleton<CdsClients>()
            .AddSingleton<FailedSignIns>()
            .AddWorker<KeyRing>();
    }

    public static void UseSecurity(this WebApplication app, SecuritySettings security)
    {
        if (security.TrustedProxies.Count > 0)
        {
            var forwarding = new ForwardedHeadersOptions { ForwardedHeaders = ForwardedHeaders.XForwardedFor };
            security.TrustedProxies.ForEach(network =>
                forwarding.KnownIPNetworks.Add(System.Net.IPNetwork.Parse(network))
            );
            app.UseForwardedHeaders(forwarding);
        }

        app.UseMiddleware<BrowserGuard>()
            .UseCors()
            .Use(FailedSignIns.WatchProviderAsync)
            .UseAuthentication()
            .UseRateLimiter()
            .UseAuditOfRefusals()
            .UseAuthorization();
    }

    private static RateLimitPartition<string> Bucket(string key, int perSecond) =>
        RateLimitPartition.GetTokenBucketLimiter(key, _ => new()
            {
                TokenLimit = perSecond * BurstSeconds,
                TokensPerPeriod = perSecond,
                ReplenishmentPeriod = TimeSpan.FromSeconds(1),
            });
}
