using System.Globalization;
using DxDecision.Core;
using DxDecision.Core.Facts;
using DxDecision.Storage.Model;
using DxDecision.Storage.Queries;
using Microsoft.AspNetCore.Http.Metadata;

namespace DxDecision.Service.Common;

/// <summary>Reads query and route values, and says what is wrong with them.</summary>
internal static class Query
{
    // Longer than any stored id with its namespace. At three bytes a character, it still fits in a PostgreSQL index.
    private const int MaxTextLength = 800;

    public static T? Choice<T>(string? text, string name)
        where T : struct, Enum =>
        text is null
            ? null
            : DxJson.Parse<T>(text)
                ?? throw ApiException.BadRequest(
                    $"`{name}` must be one of {DxJson.Choices<T>()}, not {Problem.Quote(text)}."
                );

    public static int Limit(int? limit, int usual, int most) =>
        limit is null or > 0
            ? Math.Min(limit ?? usual, most)
            : throw ApiException.BadRequest("`limit` must be 1 or more.");

    /// <summary>A date, or a time; one without a zone is UTC.</summary>
    public static PeriodEnd Time(string? text, string name)
    {
        // A plus sign that was not escaped arrives as a space.
        string[] formats = ["yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK", "yyyy-MM-dd'T'HH:mmK"];
        if (string.IsNullOrEmpty(text))
        {
            return default;
        }

        if (DateOnly.TryParseExact(text, "yyyy-MM-dd", CultureInfo.InvariantCulture, DateTimeStyles.None, out var day))
        {
            return new(day, null);
        }

        if (
            DateTimeOffset.TryParseExact(
                text.Replace(' ', '+'),
                formats,
                CultureInfo.InvariantCulture,
                DateTimeStyles.AssumeUniversal,
                out var time
            )
        )
        {
            return new(null, time.ToUniversalTime());
        }

        throw ApiException.BadRequest(
            $"`{name}` must be an ISO 8601 date or time, such as 2026-03-01, not {Problem.Quote(text)}."
        );
    }

    public static DateOnly? Day(string? text, string name) =>
        Time(text, name) is { Instant: null } end
            ? end.Day
            : throw ApiException.BadRequest($"`{name}` must be a date, with no time.");

    /// <summary>The first instant of <c>from</c>; a day is UTC's.</summary>
    public static DateTimeOffset? Start(string? from, string name = "from") =>
        Instant(Time(from, name), TimeOnly.MinValue);

    /// <summary>The last instant of <c>to</c>; a day is UTC's.</summary>
    public static DateTimeOffset? End(string? to, string name = "to") => Instant(Time(to, name), TimeOnly.MaxValue);

    /// <summary>
    /// Text that is looked up or kept in the database, which limits its length and takes no control characters.
    /// </summary>
    public static string? Text(string? text)
    {
        if (text?.Length > MaxTextLength)
        {
            throw ApiException.BadRequest($"An id or other value may have {MaxTextLength} characters.");
        }

        return text?.Any(char.IsControl) == true
            ? throw ApiException.BadRequest("A value holds a control character.")
            : text;
    }

    /// <summary>An id from the path. The server decodes all of it but an escaped slash.</summary>
    public static string PathId(string id) => Text(id)!.Replace("%2F", "/", StringComparison.OrdinalIgnoreCase);

    /// <summary>A misspelt filter would otherwise give the unfiltered figures, and they would look right.</summary>
    public static T RefuseUnknownParameters<T>(this T routes)
        where T : IEndpointConventionBuilder =>
        routes.AddEndpointFilter(
            (context, next) =>
            {
                var known = context
                    .HttpContext.GetEndpoint()
                    ?.Metadata.GetOrderedMetadata<IParameterBindingMetadata>()
                    .Where(p => p.HasTryParse || p.ParameterInfo.ParameterType == typeof(string));
                return
                    context
                        .HttpContext.Request.Query.Keys.Except(
                            known?.Select(parameter => parameter.Name) ?? [],
                            StringComparer.OrdinalIgnoreCase
                        )
                        .FirstOrDefault()
                        is { } unknown
                    ? throw ApiException.BadRequest($"This route has no parameter {Problem.Quote(unknown)}.")
                    : next(context);
            }
        );

    private static DateTimeOffset? Instant(PeriodEnd end, TimeOnly time) =>
        end.Day is { } day ? StoredTime.Of(new(day, time, TimeSpan.Zero)) : end.Instant;
}
