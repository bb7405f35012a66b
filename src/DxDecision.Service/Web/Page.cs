using DxDecision.Service.Access;
using DxDecision.Service.Common;
using DxDecision.Service.Views;
using Microsoft.AspNetCore.Components;

namespace DxDecision.Service.Web;

/// <summary>
/// Turns components into responses. A page is rendered whole before any of it is sent, so its audit entry comes first.
/// </summary>
internal static class Page
{
    private static readonly PathString[] ForPrograms =
    [
        "/api",
        "/fhir",
        "/hl7",
        "/cds-services",
        "/health",
        "/metrics",
        "/openapi",
    ];

    public static bool IsPage(this HttpContext context) =>
        !ForPrograms.Any(start => context.Request.Path.StartsWithSegments(start, StringComparison.OrdinalIgnoreCase));

    // The second parameter keeps the handler from being a RequestDelegate, whose result would be dropped.
    public static void MapPage<T>(this RouteGroupBuilder pages, string pattern, params Right[] anyOf)
        where T : IComponent =>
        pages.MapGet(pattern, (HttpContext context, CancellationToken _) => RenderAsync<T>(context)).Needs(anyOf);

    /// <summary>A value from the URL's query; null when it is absent or blank.</summary>
    public static string? Given(this HttpContext context, string name) => Plain($"{context.Request.Query[name]}");

    /// <summary>A one-line value from a form; null when it is absent or blank.</summary>
    public static string? Given(this IFormCollection form, string name) => Plain($"{form[name]}");

    /// <param name="parameters">An object whose properties are the component's parameters.</param>
    public static async Task<IResult> RenderAsync<T>(
        HttpContext context,
        object? parameters = null,
        int status = StatusCodes.Status200OK
    )
        where T : IComponent =>
        TypedResults.Content(
            await Renderer.RenderAsync<T>(context.RequestServices, new RouteValueDictionary(parameters).ToDictionary()),
            "text/html; charset=utf-8",
            statusCode: context.Refusal()?.Status ?? status
        );

    public static async Task WriteErrorAsync(HttpContext context, int status, string detail) =>
        await (await RenderAsync<ErrorPage>(context, new { Status = status, Detail = detail }, status)).ExecuteAsync(
            context
        );

    /// <summary>
    /// It needs no token against forgery, since <see cref="Security.BrowserGuard"/> has turned other sites' forms away.
    /// </summary>
    public static async Task<IFormCollection> FormAsync(HttpContext context)
    {
        try
        {
            return context.Request.HasFormContentType
                ? await context.Request.ReadFormAsync(context.RequestAborted)
                : FormCollection.Empty;
        }
        catch (InvalidDataException)
        {
            throw ApiException.BadRequest("The form cannot be read.");
        }
    }

    private static string? Plain(string text) => Query.Text(text.Trim()) is { Length: > 0 } value ? value : null;
}
