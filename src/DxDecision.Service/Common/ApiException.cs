namespace DxDecision.Service.Common;

/// <summary>Ends a request with a status and a sentence that says why.</summary>
internal sealed class ApiException(int status, string detail) : Exception(detail)
{
    public int Status => status;

    public static ApiException BadRequest(string detail) => new(StatusCodes.Status400BadRequest, detail);

    public static ApiException NotFound(string what) => new(StatusCodes.Status404NotFound, $"There is no {what}.");
}
