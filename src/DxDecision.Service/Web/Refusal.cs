using System.Text.RegularExpressions;
using DxDecision.Service.Common;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.Primitives;

namespace DxDecision.Service.Web;

/// <summary>Why a form was refused, with what was typed into it.</summary>
/// <param name="Form">The name of a form that was posted; null for the page's query.</param>
/// <param name="Field">Null when no one field is at fault.</param>
/// <param name="Page">The address of the page that had the form.</param>
public sealed record Refusal(
    int Status,
    string Detail,
    string? Form,
    string? Field,
    IReadOnlyDictionary<string, StringValues> Typed,
    string Page
);

/// <summary>Answers a refused form with its own page again, filled in, instead of a bare error.</summary>
internal static partial class Refusals
{
    public const string PageField = "form-page";
    public const string NameField = "form-name";

    /// <summary>Call it before routing, since it sends the request down the pipeline a second time.</summary>
    public static void UseRefusals(this WebApplication app) =>
        app.Use(
            async (context, next) =>
            {
                try
                {
                    await next(context);
                }
                catch (ApiException error)
                    when (!context.Response.HasStarted && RefusalOf(context, error) is { } refusal)
                {
                    if (!await TryShowAsync(context, refusal, next))
                    {
                        throw;
                    }
                }
            }
        );

    /// <summary>Null unless this page is being shown again for a refused form.</summary>
    public static Refusal? Refusal(this HttpContext context) => context.Features.Get<Refusal>();

    /// <summary>The page that a posted form came from; null unless it names one of this site.</summary>
    public static string? PageOf(IFormCollection form) =>
        $"{form[PageField]}" is ['/', ..] and not ['/', '/' or '\\', ..] and var page && !page.Any(char.IsControl)
            ? page
            : null;

    private static Refusal? RefusalOf(HttpContext context, ApiException error)
    {
        if (!context.IsPage() || error.Status is not (400 or 404 or 409 or 422))
        {
            return null;
        }

        var request = context.Request;
        if (context.Features.Get<IFormFeature>()?.Form is { } form && PageOf(form) is { } page)
        {
            var posted = form.ToDictionary();
            return new(
                error.Status,
                error.Message.Replace("`", "", StringComparison.Ordinal),
                form[NameField],
                FieldOf(error, posted),
                posted,
                page
            );
        }

        // A filter that cannot be used is left out, and the page says so.
        var query = request.Query.ToDictionary();
        if (!HttpMethods.IsGet(request.Method) || FieldOf(error, query) is not { } field)
        {
            return null;
        }

        var rest = QueryString.Create(query.Where(pair => pair.Key != field));
        return new(
            error.Status,
            error.Message.Replace("`", "", StringComparison.Ordinal),
            null,
            field,
            query,
            request.Path + rest
        );
    }

    private static string? FieldOf(ApiException error, Dictionary<string, StringValues> typed) =>
        Named()
            .Matches(error.Message)
            .Select(name => name.Groups[1].Value)
            .Prepend(error.Field ?? "")
            .FirstOrDefault(typed.ContainsKey);

    // It is a request of its own, with its own rights and its own entry in the audit trail.
    private static async Task<bool> TryShowAsync(HttpContext context, Refusal refusal, RequestDelegate next)
    {
        var request = context.Request;
        var services = context.RequestServices;
        await using var scope = services.CreateAsyncScope();
        var parts = refusal.Page.Split('?', 2);
        request.Method = HttpMethods.Get;
        request.Path = new(
            Uri.UnescapeDataString(parts[0].Replace("%2F", "%252F", StringComparison.OrdinalIgnoreCase))
        );
        request.QueryString = parts is [_, var query] ? new($"?{query}") : default;
        request.RouteValues.Clear();
        context.SetEndpoint(null);
        context.Features.Set(refusal);
        context.RequestServices = scope.ServiceProvider;
        try
        {
            if (context.IsPage())
            {
                await next(context);
            }

            return context.Response.HasStarted;
        }
        catch (ApiException) when (!context.Response.HasStarted)
        {
            return false;
        }
        finally
        {
            context.Features.Set<Refusal>(null);
            context.RequestServices = services;
        }
    }

    [GeneratedRegex("`([A-Za-z-]+)`")]
    private static partial Regex Named();
}
