using DxDecision.Core;
using DxDecision.Service.Common;
using DxDecision.Storage.Queries;

namespace DxDecision.Service.Web;

/// <summary>A form that is sent twice is carried out once, and both clicks lead to the same page.</summary>
internal static class SecondClicks
{
    public const string TokenField = "form-token";

    private const int MostLooks = 300;
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);

    /// <summary>Call it after authorization, so that only a caller with the right can leave a row in the store.</summary>
    public static void UseSecondClicks(this WebApplication app) =>
        app.Use(
            async (context, next) =>
            {
                var isPlainForm =
                    HttpMethods.IsPost(context.Request.Method)
                    && context.IsPage()
                    && context.GetEndpoint() is { } endpoint
                    && endpoint.Metadata.GetMetadata<ReadsOwnForm>() is null
                    && context.Request.ContentType?.StartsWith(
                        "application/x-www-form-urlencoded",
                        StringComparison.OrdinalIgnoreCase
                    ) == true;
                await (
                    isPlainForm && await Page.FormAsync(context) is var form && form.ContainsKey(TokenField)
                        ? OnceAsync(context, form, next)
                        : next(context)
                );
            }
        );

    private static async Task OnceAsync(HttpContext context, IFormCollection form, RequestDelegate next)
    {
        // A browser drops the first request when it sends the second. The first must still run to its end.
        var gone = context.RequestAborted;
        context.RequestAborted = CancellationToken.None;

        var submissions = context.RequestServices.GetRequiredService<Submissions>();
        var id = StableId.Of([context.Request.Path, .. form.Select(field => $"{field.Key}={field.Value}")]);
        for (var look = 0; await submissions.ClaimAsync(id, CancellationToken.None) is { } first; look++)
        {
            if (first.LedTo is { } path)
            {
                context.Response.Redirect(
                    Refusals.PageOf(form) is { } page && page.Split('?')[0] == path ? page : path
                );
                return;
            }

            await (
                look < MostLooks
                    ? Task.Delay(Pause, gone)
                    : throw ApiException.Conflict("This form was sent before, and is still being carried out.")
            );
        }

        string? ledTo = null;
        try
        {
            await next(context);

            // A query may name a patient, so it is not kept. An answer that is no redirect has only asked a question.
            ledTo = context.Response.Headers.Location is [{ } location] ? location.Split('?', '#')[0] : null;
        }
        finally
        {
            await submissions.FinishAsync(id, ledTo, CancellationToken.None);
        }
    }
}

/// <summary>Marks a route that reads its form under limits of its own, and that does no harm when it is sent twice.</summary>
internal sealed class ReadsOwnForm;
