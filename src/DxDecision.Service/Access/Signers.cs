using System.Security.Claims;
using DxDecision.Service.Common;

namespace DxDecision.Service.Access;

/// <summary>Says who an act is recorded for.</summary>
internal static class Signers
{
    private const int LongestName = 200;
    private const int LongestNote = 2_000;

    /// <summary>The name that was given, with the credential behind it. Null when there is neither.</summary>
    public static string? Signing(this ClaimsPrincipal caller, string? by) =>
        (Limited(by, "by", LongestName), caller.Identity?.Name) switch
        {
            ({ } name, { } credential) => $"{name} ({credential})",
            var (name, credential) => name ?? credential,
        };

    public static string MustSign(this ClaimsPrincipal caller, string? by) =>
        caller.Signing(by) ?? throw ApiException.BadRequest("Give your name as `by`.");

    /// <summary>On one line; null when it is blank.</summary>
    public static string? Note(string? text, string name) => Limited(text?.ReplaceLineEndings(" "), name, LongestNote);

    private static string? Limited(string? text, string name, int longest) =>
        text?.Length > longest ? throw ApiException.BadRequest($"`{name}` may have {longest:N0} characters.")
        : Query.Text(text?.Trim()) is { Length: > 0 } given ? given
        : null;
}
