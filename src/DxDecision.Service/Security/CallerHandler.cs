using System.Security.Claims;
using System.Text.Encodings.Web;
using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;
using DxDecision.Service.Web;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Http.Extensions;
using Microsoft.Extensions.Options;

namespace DxDecision.Service.Security;

/// <summary>Finds out who is calling, from whichever kind of credential the request carries.</summary>
internal sealed class CallerHandler(
    IOptionsMonitor<AuthenticationSchemeOptions> options,
    ILoggerFactory logs,
    UrlEncoder encoder,
    KeyRing keys,
    CdsClients cdsClients,
    FailedSignIns failures,
    Settings settings
) : AuthenticationHandler<AuthenticationSchemeOptions>(options, logs, encoder)
{
    private string? Token
    {
        get
        {
            if (Request.Headers["X-Api-Key"] is [{ } key])
            {
                return key;
            }

            if (
                $"{Request.Headers.Authorization}".Split(' ', 2, StringSplitOptions.TrimEntries)
                    is [var scheme, var token]
                && scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase)
            )
            {
                return token;
            }

            return null;
        }
    }

    protected override async Task<AuthenticateResult> HandleAuthenticateAsync() =>
        await CallerAsync() is { } caller
            ? AuthenticateResult.Success(new(caller, Rights.Scheme))
            : AuthenticateResult.NoResult();

    protected override async Task HandleChallengeAsync(AuthenticationProperties properties)
    {
        if (Token is { } refused)
        {
            await failures.RecordAsync(Context, SignInMethod.Header, keys.NameOf(refused));
        }

        if (Context.IsPage() && $"{Request.Headers.Accept}".Contains("text/html", StringComparison.Ordinal))
        {
            Response.Redirect(
                Links.SignIn(HttpMethods.IsGet(Request.Method) ? Request.GetEncodedPathAndQuery() : PageOfForm())
            );
            return;
        }

        Response.Headers.WWWAuthenticate = Token is null ? "Bearer" : "Bearer error=\"invalid_token\"";
        throw new ApiException(
            StatusCodes.Status401Unauthorized,
            Token is null
                ? "Send an API key or a token as `Authorization: Bearer ...`."
                : "The credential is unknown, expired, revoked, or meant for another service."
        );
    }

    protected override Task HandleForbiddenAsync(AuthenticationProperties properties)
    {
        var route = Context.GetEndpoint()?.Metadata;
        if (route?.GetMetadata<AlsoNeededRight>() is { } also && !Context.User.Has(also.Right))
        {
            throw Rights.Lacking([also.Right]);
        }

        throw route?.GetMetadata<NeededRights>() is { } needed
            ? Rights.Lacking(needed.AnyOf)
            : new ApiException(StatusCodes.Status403Forbidden, "This route is closed.");
    }

    private async Task<ClaimsPrincipal?> CallerAsync() =>
        Token switch
        {
            _ when !keys.IsClosed => Rights.Anyone,
            null => (await Context.AuthenticateAsync(SignIn.Cookie)).Principal is { } signedIn
                ? keys.Renewed(signedIn)
                : null,
            var key when key.StartsWith(KeyRing.Prefix, StringComparison.Ordinal) => await keys.CallerAsync(
                key,
                Context.RequestAborted
            ),
            var token => await cdsClients.CallerAsync(token, Request)
                ?? (settings.Security.Oidc is { } oidc ? await Oidc.BearerAsync(Context, oidc) : null),
        };

    // A form cannot be sent again after signing in, but its page can be shown again.
    private string PageOfForm() =>
        Request.GetTypedHeaders().Referer is { IsAbsoluteUri: true } page ? page.PathAndQuery : "/";
}
