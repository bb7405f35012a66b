using System.Xml.Linq;
using DxDecision.Service.Access;
using DxDecision.Service.Configuration;
using DxDecision.Service.Web;
using DxDecision.Storage.Access;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.DataProtection.KeyManagement;
using Microsoft.AspNetCore.DataProtection.Repositories;

namespace DxDecision.Service.Security;

/// <summary>The console's cookie, given for an API key or by way of the identity provider.</summary>
internal static class SignIn
{
    public const string Cookie = "cookie";

    public static AuthenticationBuilder AddSignIn(this AuthenticationBuilder authentication)
    {
        var services = authentication.Services;
        services.AddDataProtection().SetApplicationName("dxdecision");
        services
            .AddSingleton<CookieKeys>()
            .AddOptions<KeyManagementOptions>()
            .Configure<CookieKeys>((options, keys) => options.XmlRepository = new SharedKeys(keys));

        // The keys are made at the first sign-in, not at every start.
        services.Remove(services.Single(service => service.ImplementationType?.Name == "DataProtectionHostedService"));
        return authentication.AddCookie(Cookie, cookie =>
        {
            cookie.Cookie.Name = "dxdecision";
            cookie.ExpireTimeSpan = TimeSpan.FromHours(8);
            cookie.SlidingExpiration = false;
            cookie.Events.OnSigningIn = signing =>
                signing
                    .HttpContext.RequestServices.GetRequiredService<Auditor>()
                    .SignInAsync(signing.HttpContext, signing.Principal);
        });
    }

    public static void MapSignIn(this RouteGroupBuilder pages, Settings settings)
    {
        var open = pages.MapGroup("").AllowAnonymous();
        open.MapGet("/sign-in", (HttpContext context, string? next) =>
            Page.RenderAsync<SignInPage>(context, new { Next = Local(next) })
        );
        open.MapPost("/sign-in", WithKeyAsync);
        open.MapPost("/sign-out", () => TypedResults.SignOut(new() { RedirectUri = "/sign-in" }, [Cookie]));
        if (!string.IsNullOrEmpty(settings.Security.Oidc?.ClientId))
        {
            open.MapGet("/sign-in/oidc", (HttpContext context, string? next) =>
                Oidc.BeginSignInAsync(context, Local(next))
            );
        }
    }

    private static async Task<IResult> WithKeyAsync(HttpContext context, KeyRing keys, FailedSignIns failures)
    {
        var form = await Page.FormAsync(context);
        var key = $"{form["key"]}".Trim();
        if (await keys.CallerAsync(key, context.RequestAborted) is not { } caller)
        {
            await failures.RecordAsync(context, SignInMethod.Form, keys.NameOf(key));
            return await Page.RenderAsync<SignInPage>(
                context,
                new { Next = Local(form["next"]), Refused = true },
                StatusCodes.Status401Unauthorized
            );
        }

        await context.SignInAsync(Cookie, caller);
        return TypedResults.LocalRedirect(Local(form["next"]));
    }

    private static string Local(string? url) =>
        url is ['/'] or ['/', not ('/' or '\\'), ..] && url.All(c => c is > ' ' and <= '~') ? url : "/";

    private sealed class SharedKeys(CookieKeys keys) : IXmlRepository
    {
        public IReadOnlyCollection<XElement> GetAllElements() => [.. keys.List().Select(XElement.Parse)];

        public void StoreElement(XElement element, string friendlyName) =>
            keys.Add(element.ToString(SaveOptions.DisableFormatting));
    }
}
