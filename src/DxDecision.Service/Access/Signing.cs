using DxDecision.Core.Incidents;
using DxDecision.Service.Common;

namespace DxDecision.Service.Access;

/// <summary>Checks who does something, and why. A signed-in caller's own name stands instead of a typed one.</summary>
internal static class Signing
{
    public const int MaxName = 200;
    public const int MaxText = 2_000;

    public static SignOff Sign(this HttpContext context, string? by, string? reason) =>
        new(
            context.Signer(by),
            Prose(reason) is { Length: <= MaxText } why
                ? why
                : throw ApiException.BadRequest("Say why: `reason` (up to 2,000 characters).")
        );

    public static string Signer(this HttpContext context, string? by) =>
        NameOf(context, by) ?? throw ApiException.BadRequest("Say who: `by` (up to 200 characters).");

    /// <summary>Null when it is blank. A database cannot hold a NUL.</summary>
    public static string? Prose(string? text) =>
        text?.Replace('\0', ' ').Trim() is { Length: > 0 } written ? written : null;

    private static string? NameOf(HttpContext context, string? by) =>
        (context.User.Identity?.Name ?? Query.Text(by)?.Trim()) is { Length: > 0 and <= MaxName } name ? name : null;
}
