using System.Net;
using DxDecision.Service.Common;
using DxDecision.Service.Configuration;

namespace DxDecision.Service.Security;

/// <summary>
/// Keeps other web pages from using a visitor's browser against the service, whether it is open or they are signed in.
/// </summary>
internal sealed class BrowserGuard(RequestDelegate next, Settings settings, KeyRing keys)
{
    public const string Policy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        + "form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

    public Task InvokeAsync(HttpContext context)
    {
        var request = context.Request;
        var headers = context.Response.Headers;
        headers.ContentSecurityPolicy = Policy;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        headers["Referrer-Policy"] = "same-origin";

        // A page can point its own host name at 127.0.0.1, but it cannot change the Host header.
        if (
            !keys.IsClosed
            && !(
                Loopback.Is(request.Host.Host)
                && IPAddress.IsLoopback(context.Connection.RemoteIpAddress ?? IPAddress.None)
            )
        )
        {
            throw new ApiException(
                StatusCodes.Status403Forbidden,
                "With no credentials configured, the service answers only to localhost. "
                    + "Create a key with `dxdecision keys create`."
            );
        }

        if (settings.PublicUrl is { } url)
        {
            request.Scheme = url.Scheme;
            request.Host = new(url.Authority);
        }

        return IsForeign(request) && !settings.Security.AllowedOrigins.Contains($"{request.Headers.Origin}")
            ? throw new ApiException(
                StatusCodes.Status403Forbidden,
                "The request comes from another site's page, which is not among Security:AllowedOrigins."
            )
            : next(context);
    }

    // Following a link is harmless. Another port of the same host counts as another site.
    private static bool IsForeign(HttpRequest request) =>
        $"{request.Headers["Sec-Fetch-Site"]}" switch
        {
            "same-origin" or "none" => false,
            "" => request.Headers.Origin.Count > 0 && request.Headers.Origin != $"{request.Scheme}://{request.Host}",
            _ => !(HttpMethods.IsGet(request.Method) && request.Headers["Sec-Fetch-Dest"] == "document"),
        };
}
