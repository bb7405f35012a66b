using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Fhir.Output;
using DxDecision.Service.Common;
using DxDecision.Storage;
using DxDecision.Storage.Events;
using Microsoft.AspNetCore.WebUtilities;

namespace DxDecision.Service.Web;

/// <summary>
/// Every error is an OperationOutcome under <c>/fhir</c>, a page in the console, and ProblemDetails elsewhere.
/// </summary>
internal static partial class Errors
{
    [SuppressMessage("Design", "CA1031", Justification = "Every failure gets an answer.")]
    public static void UseErrors(this WebApplication app) =>
        app.Use(
            async (context, next) =>
            {
                try
                {
                    await next(context);
                    if (context.Response is { HasStarted: false, StatusCode: >= 400 and var status })
                    {
                        await WriteAsync(context, status, $"{ReasonPhrases.GetReasonPhrase(status)}.");
                    }
                }
                catch (Exception) when (context.RequestAborted.IsCancellationRequested)
                {
                    // The client has gone.
                }
                catch (Exception error) when (!context.Response.HasStarted)
                {
                    var (status, detail) = error switch
                    {
                        ApiException api => (api.Status, api.Message),
                        BadHttpRequestException { InnerException: JsonException json } => (
                            400,
                            $"The JSON body cannot be used: {json.Message}"
                        ),
                        BadHttpRequestException
                            when error.Message.StartsWith("Implicit body", StringComparison.Ordinal) => (
                            400,
                            "This route needs a JSON body; /docs shows its fields."
                        ),
                        BadHttpRequestException bad => (bad.StatusCode, bad.Message),
                        LostCursorException => (410, error.Message),
                        OutageException => (503, error.Message),
                        _ when context.RequestServices.GetRequiredService<Database>().IsOutage(error) => (
                            503,
                            "The database is unavailable."
                        ),
                        _ => (500, "The request failed inside the service. Nothing of it was stored."),
                    };
                    if (status == 500)
                    {
                        LogFailure(
                            app.Logger,
                            (context.GetEndpoint() as RouteEndpoint)?.RoutePattern.RawText,
                            Failures.Redacted(error)
                        );
                    }

                    await WriteAsync(context, status, detail);
                }
            }
        );

    public static Task WriteAsync(HttpContext context, int status, string detail)
    {
        if (status is 429 or 503 && context.Response.Headers.RetryAfter.Count == 0)
        {
            context.Response.Headers.RetryAfter = "5";
        }

        var reason =
            status == 413
                ? Reasons.TooLarge
                : ReasonPhrases.GetReasonPhrase(status).ToLowerInvariant().Replace(' ', '-');
        if (context.Request.Path.StartsWithSegments("/fhir", StringComparison.OrdinalIgnoreCase))
        {
            return new FhirResult(
                status,
                Replies.Error(status, new(reason, detail), FhirResult.WantsXml(context.Request))
            ).ExecuteAsync(context);
        }

        if (context.IsPage())
        {
            return Page.WriteErrorAsync(context, status, detail);
        }

        return Results.Problem(detail, statusCode: status).ExecuteAsync(context);
    }

    [LoggerMessage(LogLevel.Error, "A request to {Route} failed: {Failure}")]
    private static partial void LogFailure(ILogger logger, string? route, string failure);
}
