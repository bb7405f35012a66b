using System.Security.Claims;
using System.Text.Json;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.JwtBearer;
using Microsoft.Extensions.Options;
using Microsoft.IdentityModel.Protocols.OpenIdConnect;

namespace DxDecision.Service.Security;

/// <summary>The hospital's identity provider: bearer tokens for programs, and the code flow for the console.</summary>
internal static class Oidc
{
    public const string CodeFlow = "oidc";

    public static void AddOidc(this AuthenticationBuilder authentication, OidcSettings oidc)
    {
        var authority = oidc.Authority?.OriginalString;
        var isHttps = oidc.Authority?.Scheme == Uri.UriSchemeHttps;
        authentication.AddJwtBearer(bearer =>
        {
            bearer.Authority = authority;
            bearer.Audience = oidc.Audience;
            bearer.RequireHttpsMetadata = isHttps;
            bearer.MapInboundClaims = false;
            bearer.TokenValidationParameters.ClockSkew = TimeSpan.FromMinutes(1);
        });
        if (string.IsNullOrEmpty(oidc.ClientId))
        {
            return;
        }

        authentication.AddOpenIdConnect(CodeFlow, flow =>
        {
            flow.Authority = authority;
            flow.ClientId = oidc.ClientId;
            flow.ClientSecret = oidc.ClientSecret;
            flow.RequireHttpsMetadata = isHttps;
            flow.SignInScheme = SignIn.Cookie;
            flow.MapInboundClaims = false;
            flow.DisableTelemetry = true;
            foreach (var scope in (oidc.Scopes ?? "").Split(' ', StringSplitOptions.RemoveEmptyEntries))
            {
                flow.Scope.Add(scope);
            }

            // The answer comes back as a plain navigation, so no cookie has to be sent with another site's POST.
            flow.ResponseType = "code";
            flow.ResponseMode = "query";
            flow.NonceCookie.SameSite = flow.CorrelationCookie.SameSite = SameSiteMode.Lax;
            flow.NonceCookie.SecurePolicy = flow.CorrelationCookie.SecurePolicy = CookieSecurePolicy.SameAsRequest;

            // An ID token that grants a right is enough. The UserInfo endpoint may lie where the service cannot reach.
            flow.Events.OnTokenValidated = signIn =>
                TokenRights.Of(signIn.Principal!, oidc).Any() ? Task.CompletedTask : UserInfo.AddClaimsAsync(signIn);
            flow.Events.OnTicketReceived = received =>
            {
                received.Principal = Caller(received.Principal, oidc)
                    ?? throw new ApiException(StatusCodes.Status401Unauthorized, "The identity provider named nobody.");
                return Task.CompletedTask;
            };
            flow.Events.OnRemoteFailure = _ =>
                throw new ApiException(
                    StatusCodes.Status401Unauthorized,
                    "The identity provider did not sign you in. Try again."
                );
        });
    }

    /// <summary>Null when the request's token does not hold.</summary>
    public static async Task<ClaimsPrincipal?> BearerAsync(HttpContext context, OidcSettings oidc)
    {
        if ((await context.AuthenticateAsync(JwtBearerDefaults.AuthenticationScheme)).Principal is { } token)
        {
            return Caller(token, oidc);
        }

        var options = context
            .RequestServices.GetRequiredService<IOptionsMonitor<JwtBearerOptions>>()
            .Get(JwtBearerDefaults.AuthenticationScheme);
        await ReachAsync(() => options.ConfigurationManager!.GetConfigurationAsync(context.RequestAborted));
        return null;
    }

    /// <summary>
    /// Sends the browser to the provider. One that takes pushed requests (RFC 9126) is called first, and may refuse.
    /// </summary>
    /// <param name="next">The local page to come back to.</param>
    public static async Task BeginSignInAsync(HttpContext context, string next)
    {
        try
        {
            await ReachAsync(() => context.ChallengeAsync(CodeFlow, new() { RedirectUri = next }));
        }
        catch (OpenIdConnectProtocolException refusal)
        {
            throw new OutageException(
                $"The identity provider refuses this service ({refusal.Data["error"]}). "
                    + "An administrator must check how its client is registered there.",
                refusal
            );
        }
        catch (Exception error) when (error is HttpRequestException or TaskCanceledException or JsonException)
        {
            throw new OutageException("The identity provider cannot be reached.", error);
        }
    }

    /// <summary>
    /// An issuer that cannot be reached is an outage: a sender that was told 401 might not try again.
    /// </summary>
    public static async Task ReachAsync(Func<Task> readKeys)
    {
        try
        {
            await readKeys();
        }
        catch (InvalidOperationException error)
        {
            throw new OutageException("The signing keys of the token's issuer cannot be read.", error);
        }
    }

    private static ClaimsPrincipal? Caller(ClaimsPrincipal? token, OidcSettings oidc)
    {
        if (
            (
                token?.FindFirstValue("preferred_username")
                ?? token?.FindFirstValue("sub")
                ?? token?.FindFirstValue("client_id")
            )
                is not { } name
            || name.Any(char.IsControl)
        )
        {
            return null;
        }

        return Rights.Caller($"oidc:{name}", token!.FindFirstValue(oidc.SourceClaim), TokenRights.Of(token!, oidc));
    }
}
