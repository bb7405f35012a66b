using System.Security.Claims;
using DxDecision.Core;
using DxDecision.Service.Common;

namespace DxDecision.Service.Access;

/// <summary>
/// What a credential may do. No right includes another, except that an administrator may handle alarms.
/// </summary>
public enum Right
{
    Send,
    ReadPatients,
    ReadQa,
    HandleAlarms,
    Admin,
    CdsHooks,
}

/// <summary>On a route: the rights of which a caller needs one.</summary>
internal sealed record NeededRights(IReadOnlyList<Right> AnyOf);

/// <summary>On a route: a right that a caller needs as well as one of the <see cref="NeededRights"/>.</summary>
internal sealed record AlsoNeededRight(Right Right);

/// <summary>Marks routes with their rights, and reads a caller's.</summary>
internal static class Rights
{
    public const string Scheme = "caller";
    private const string RightClaim = "dxdecision.right";
    private const string SourceClaim = "dxdecision.source";

    /// <summary>For pages that anyone in the console may open, such as a pathway's rules.</summary>
    public static Right[] AnyReader => [Right.ReadQa, Right.ReadPatients, Right.Admin];

    /// <summary>The caller of a service that has no credentials.</summary>
    public static ClaimsPrincipal Anyone => Caller(null, null, Enum.GetValues<Right>());

    /// <param name="name">
    /// As the audit trail shows it. It begins with the kind of credential, so that two kinds cannot share one.
    /// </param>
    public static ClaimsPrincipal Caller(string? name, string? source, IEnumerable<Right> rights) =>
        new(
            new ClaimsIdentity(
                new (string Type, string? Value)[] { (ClaimTypes.Name, name), (SourceClaim, source) }
                    .Concat(rights.Select(right => (Type: RightClaim, Value: (string?)right.Name())))
                    .Where(claim => claim.Value is not null)
                    .Select(claim => new Claim(claim.Type, claim.Value!)),
                Scheme
            )
        );

    public static IEnumerable<Right> Parse(IEnumerable<string> names) =>
        names.Select(DxJson.Parse<Right>).OfType<Right>().Distinct();

    public static bool Has(this ClaimsPrincipal caller, Right right) =>
        caller.HasClaim(RightClaim, right.Name()) || (right == Right.HandleAlarms && caller.Has(Right.Admin));

    /// <summary>The source that the credential names, if it names one.</summary>
    public static string? Source(this ClaimsPrincipal caller) => caller.FindFirstValue(SourceClaim);

    /// <summary>For a right that only some requests to a route need.</summary>
    public static void Demand(this ClaimsPrincipal caller, Right right)
    {
        if (!caller.Has(right))
        {
            throw Lacking([right]);
        }
    }

    public static ApiException Lacking(IEnumerable<Right> anyOf) =>
        new(
            StatusCodes.Status403Forbidden,
            $"This needs the right {string.Join(" or ", anyOf.Select(right => $"`{right.Name()}`"))}."
        );

    /// <summary>
    /// Opens routes to callers with one of the rights. Reads of patient data and administrative acts are audited.
    /// </summary>
    public static T Needs<T>(this T routes, params Right[] anyOf)
        where T : IEndpointConventionBuilder =>
        routes
            .WithMetadata(new NeededRights(anyOf))
            .RequireAuthorization(policy => policy.RequireAssertion(check => anyOf.Any(check.User.Has)))
            .Audited(anyOf);

    /// <summary>Narrows routes that <see cref="Needs"/> has opened to the callers who have this right too.</summary>
    public static T AlsoNeeds<T>(this T routes, Right right)
        where T : IEndpointConventionBuilder =>
        routes
            .WithMetadata(new AlsoNeededRight(right))
            .RequireAuthorization(policy => policy.RequireAssertion(check => check.User.Has(right)));
}
