using DxDecision.Fhir.Output;

namespace DxDecision.Service.Common;

internal sealed class FhirResult(int status, FhirDocument document) : IResult
{
    /// <summary>By <c>_format</c>, else by <c>Accept</c>, else in the format of the request.</summary>
    public static bool WantsXml(HttpRequest request)
    {
        static bool? IsXml(string? type)
        {
            if (type?.Contains("json", StringComparison.OrdinalIgnoreCase) == true)
            {
                return false;
            }

            if (type?.Contains("xml", StringComparison.OrdinalIgnoreCase) == true)
            {
                return true;
            }

            return null;
        }

        var accepted = request
            .GetTypedHeaders()
            .Accept.OrderByDescending(type => type.Quality ?? 1)
            .Select(type => IsXml(type.MediaType.Value));
        return IsXml(request.Query["_format"])
            ?? accepted.FirstOrDefault(xml => xml is not null)
            ?? IsXml(request.ContentType)
            ?? false;
    }

    public async Task ExecuteAsync(HttpContext httpContext)
    {
        httpContext.Response.StatusCode = status;
        httpContext.Response.ContentType = document.MediaType;
        httpContext.Response.ContentLength = document.Body.Length;
        await httpContext.Response.Body.WriteAsync(document.Body, httpContext.RequestAborted);
    }
}
