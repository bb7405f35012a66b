namespace DxDecision.Service.Common;

/// <summary>Ends a request with a status and a sentence that says why.</summary>
internal sealed class ApiException(int status, string detail, Exception? cause = null) : Exception(detail, cause)
{
    public int Status => status;

    /// <summary>The field that is wrong, unless it is the first that the sentence names in backticks.</summary>
    public string? Field { get; init; }

    public static ApiException BadField(string field, string detail) =>
        new(StatusCodes.Status400BadRequest, detail) { Field = field };

    public static ApiException Conflict(string detail) => new(StatusCodes.Status409Conflict, detail);

    public static ApiException BadRequest(string detail) => new(StatusCodes.Status400BadRequest, detail);

    public static ApiException NotFound(string what) => new(StatusCodes.Status404NotFound, $"There is no {what}.");
}
